//! From residues modulo several primes back to rational numbers.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, Zero};

use super::euclid::{first_remainder_within, gcd, lcm};
use super::{Field, Rational, Ring, WideSum, WordField, powers};

/// A list of numbers known modulo a growing product of primes.
pub(crate) struct Remainders {
    modulus: BigUint,
    values: Vec<BigUint>,
}

impl Remainders {
    pub(crate) fn new(modulus: BigUint, values: Vec<BigUint>) -> Self {
        Remainders { modulus, values }
    }

    pub(crate) fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    /// So many numbers, before any prime.
    pub(crate) fn unknown(count: usize) -> Self {
        Self::new(BigUint::one(), vec![BigUint::ZERO; count])
    }

    /// Takes in the residues modulo one more prime, unless that prime is in already.
    pub(crate) fn include(&mut self, field: &WordField, residues: &[u64]) {
        let Some(scale) = field.inverse(&field.reduce_natural(&self.modulus)) else { return };
        // A dot product with the weights of the words has no chain of reductions to wait for.
        let weights = powers(field, &field.reduce(1 << 64), self.modulus.iter_u64_digits().len());
        for (value, residue) in self.values.iter_mut().zip(residues) {
            let known = value.iter_u64_digits().zip(&weights).fold(WideSum::default(), |sum, (a, b)| sum.plus(a, *b));
            let digit = field.mul(&field.sub(residue, &known.reduce(field)), &scale);
            *value += &self.modulus * digit;
        }
        self.modulus *= field.prime();
    }

    /// Numbers with these residues that leave `margin` bits of the modulus unused, if all have
    /// such. An unfinished value passes with a chance near 2^-margin, so callers check the result.
    pub(crate) fn reconstruct(&self, fractions: bool, margin: u64) -> Option<Vec<Rational>> {
        let room = self.bits().checked_sub(margin)?;
        // Neighbouring coefficients tend to share a denominator, which spares most of the gcd runs.
        let mut shared = BigInt::one();
        let mut lift = |value: &BigUint| {
            let scaled = if shared.is_one() {
                self.signed(value)
            } else {
                self.signed(&(value * shared.magnitude() % &self.modulus))
            };
            if scaled.bits() <= room {
                let common = gcd(&scaled, &shared);
                return Some(Rational::new_raw(scaled / &common, &shared / common));
            }
            let fraction = fractions.then(|| self.fraction(value, room))??;
            let multiple = lcm(shared.clone(), fraction.denom());
            shared = if multiple.bits() <= room { multiple } else { fraction.denom().clone() };
            Some(fraction)
        };
        self.values.iter().map(&mut lift).collect()
    }

    fn signed(&self, value: &BigUint) -> BigInt {
        let complement = &self.modulus - value;
        if complement < *value { -BigInt::from(complement) } else { value.clone().into() }
    }

    /// Wang's reconstruction, with half of `room` bits for each of numerator and denominator.
    fn fraction(&self, value: &BigUint, room: u64) -> Option<Rational> {
        let (numerator, denominator) = first_remainder_within(&self.modulus, value, room / 2);
        let fits = denominator.bits() <= room / 2 && !denominator.is_zero() && gcd(&numerator, &denominator).is_one();
        fits.then(|| Rational::new_raw(numerator * denominator.signum(), denominator.abs()))
    }
}
