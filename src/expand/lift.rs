//! From coefficients modulo one prime to exact ones.

use num_bigint::BigUint;
use rayon::prelude::*;

use super::Job;
use crate::circuit::Bound;
use crate::context::Random;
use crate::error::{Error, Result};
use crate::ring::reconstruct::Remainders;
use crate::ring::{FiniteField, Rational, WordField, integer};

/// Remaindering is quadratic in the size of a coefficient, which is limited to this.
const MAX_BITS: u64 = 1 << 20;

/// So many coefficients are one piece of work.
const PIECE: usize = 1 << 12;

/// A list of coefficients modulo a prime.
pub(super) struct Image {
    prime: BigUint,
    /// In pieces.
    residues: Vec<Vec<BigUint>>,
}

impl Image {
    /// `None` if a coefficient lies outside the prime field, which shows that it is wrong.
    pub(super) fn new<F: FiniteField>(field: &F, coefficients: &[F::Element]) -> Option<Self> {
        let residues = coefficients
            .chunks(PIECE)
            .map(|piece| piece.iter().map(|c| field.residue(c)).collect())
            .collect::<Option<_>>()?;
        Some(Image { prime: field.characteristic(), residues })
    }
}

impl Job<'_> {
    /// The exact coefficients, or `None` if the images belong to no list within the height bound.
    /// Over Q, `modulo` gives the same list modulo another prime, or passes that prime over.
    pub(super) fn lift(
        &self,
        first: Image,
        rng: &mut Random,
        modulo: impl Fn(&WordField, &mut Random) -> Result<Option<Vec<u64>>>,
    ) -> Result<Option<Vec<Rational>>> {
        if self.circuit.field.modulus().is_some() {
            return Ok(Some(first.residues.into_iter().flatten().map(integer).collect()));
        }
        let (count, fractions) = (first.residues.iter().map(Vec::len).sum::<usize>() as u64, self.has_fractions());
        // One unfinished integer is enough to go on, but any one fraction may pass by accident.
        let margin = (12 << self.failures) + if fractions { 8 + Bound::from(count).bits() } else { 0 };
        let enough = self.subject.height * 2 + (margin + 4).into();
        let mut pieces: Vec<Remainders> =
            first.residues.into_iter().map(|piece| Remainders::new(first.prime.clone(), piece)).collect();
        let (mut next_try, mut passed_over) = (0, 0);
        loop {
            let bits = pieces.first().map_or(0, Remainders::bits);
            if bits >= next_try {
                // The longest coefficients tend to lie in the middle, so a try that must fail ends there.
                let exact = |piece: &Remainders| piece.reconstruct(fractions, margin);
                let is_promising = pieces.len() < 4 || exact(&pieces[pieces.len() / 2]).is_some();
                let lists = is_promising
                    .then(|| self.context.in_parallel(|| pieces.par_iter().map(exact).collect::<Option<Vec<_>>>()));
                if let Some(lists) = lists.flatten() {
                    self.context.in_parallel(|| pieces.into_par_iter().for_each(drop));
                    let mut exact = Vec::with_capacity(count as usize);
                    lists.into_iter().for_each(|mut list| exact.append(&mut list));
                    return Ok(Some(exact));
                }
                if Bound::from(bits) > enough {
                    return Ok(None);
                }
                next_try = bits + bits / 8;
            }
            if bits > MAX_BITS {
                return Err(Error::limit(format!(
                    "a coefficient has more than {MAX_BITS} bits; expand modulo a prime instead"
                )));
            }
            self.context.reserve(count, bits / 4, "the coefficients")?;
            let field = self.next_prime(rng);
            match modulo(&field, rng)? {
                Some(residues) => self.context.in_parallel(|| {
                    pieces
                        .par_iter_mut()
                        .zip(residues.par_chunks(PIECE))
                        .for_each(|(piece, residues)| piece.include(&field, residues));
                }),
                None if passed_over > 8 + bits / 64 => return Ok(None),
                None => passed_over += 1,
            }
        }
    }
}
