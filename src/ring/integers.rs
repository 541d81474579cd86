use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::{Rational, Ring, convolution, ntt};

/// The ring Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Integers;

impl Ring for Integers {
    type Element = BigInt;

    fn constant(&self, value: &Rational) -> Option<BigInt> {
        value.is_integer().then(|| value.numer().clone())
    }

    fn zero(&self) -> BigInt {
        BigInt::ZERO
    }

    fn one(&self) -> BigInt {
        BigInt::one()
    }

    fn is_zero(&self, a: &BigInt) -> bool {
        a.is_zero()
    }

    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }

    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }

    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a BigInt, &'a BigInt)>) -> BigInt {
        pairs.map(|(a, b)| a * b).sum()
    }

    fn convolve(&self, a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
        ntt::convolve_integers(a, b).unwrap_or_else(|| convolution::schoolbook(self, a, b))
    }

    fn words(&self, a: &BigInt) -> u64 {
        a.bits() / 64 + 1
    }
}
