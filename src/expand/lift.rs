//! From coefficients modulo one prime to exact ones.

use num_bigint::BigUint;

use super::Job;
use crate::circuit::Bound;
use crate::context::Random;
use crate::error::{Error, Result};
use crate::ring::reconstruct::Remainders;
use crate::ring::{FiniteField, Rational, WordField, integer};

/// Remaindering is quadratic in the size of a coefficient, which is limited to this.
const MAX_BITS: u64 = 1 << 20;

/// A list of coefficients modulo a prime.
pub(super) struct Image {
    prime: BigUint,
    residues: Vec<BigUint>,
}

impl Image {
    /// `None` if a coefficient lies outside the prime field, which shows that it is wrong.
    pub(super) fn new<F: FiniteField>(field: &F, coefficients: &[F::Element]) -> Option<Self> {
        let residues = coefficients.iter().map(|c| field.residue(c)).collect::<Option<_>>()?;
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
            return Ok(Some(first.residues.into_iter().map(integer).collect()));
        }
        let (count, fractions) = (first.residues.len() as u64, self.has_fractions());
        // One unfinished integer is enough to go on, but any one fraction may pass by accident.
        let margin = (12 << self.failures) + if fractions { 8 + Bound::from(count).bits() } else { 0 };
        let enough = self.circuit.height_bound() * 2 + (margin + 4).into();
        let mut remainders = Remainders::new(first.prime, first.residues);
        let (mut next_try, mut passed_over) = (0, 0);
        loop {
            let bits = remainders.bits();
            if bits >= next_try {
                if let Some(exact) = remainders.reconstruct(fractions, margin) {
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
                Some(residues) => remainders.include(&field, &residues),
                None if passed_over > 8 + bits / 64 => return Ok(None),
                None => passed_over += 1,
            }
        }
    }
}
