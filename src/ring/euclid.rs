//! Euclid's algorithm on long integers, by Lehmer's method: many quotients from the leading words.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

type Steps = [[i64; 2]; 2];

/// The product of the quotient steps on a ≥ b ≥ 0 that their leading 62 bits decide, if any.
fn leading_steps(a: &BigInt, b: &BigInt) -> Option<Steps> {
    let shift = a.bits().saturating_sub(62);
    let (mut x, mut y) = ((a >> shift).to_i64()?, (b >> shift).to_i64()?);
    let [mut upper, mut lower] = [[1, 0], [0, 1]];
    while y + lower[0] > 0 && y + lower[1] > 0 {
        // The true quotient lies between these two.
        let quotient = (x + upper[0]) / (y + lower[0]);
        if quotient != (x + upper[1]) / (y + lower[1]) {
            break;
        }
        (upper, lower) = (lower, [upper[0] - quotient * lower[0], upper[1] - quotient * lower[1]]);
        (x, y) = (y, x - quotient * y);
    }
    (upper[1] != 0).then_some([upper, lower])
}

fn apply(steps: Steps, [a, b]: &[BigInt; 2]) -> [BigInt; 2] {
    steps.map(|[s, t]| a * s + b * t)
}

/// The non-negative greatest common divisor.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.magnitude(), b.magnitude());
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    let mut pair = [a.max(b), a.min(b)].map(|x| BigInt::from(x.clone()));
    while !pair[1].is_zero() {
        if let Some(word) = pair[1].to_u64() {
            return (&pair[0] % word).to_u64().map_or(word, |rest| word.gcd(&rest)).into();
        }
        pair = match leading_steps(&pair[0], &pair[1]) {
            Some(steps) => apply(steps, &pair),
            None => [pair[1].clone(), &pair[0] % &pair[1]],
        };
    }
    std::mem::take(&mut pair[0])
}

/// The least common multiple of positive numbers.
pub(crate) fn lcm(a: BigInt, b: &BigInt) -> BigInt {
    if b.is_one() || a == *b { a } else { b / gcd(&a, b) * a }
}

/// Divides by the gcd, with the sign that makes the last value positive, and returns the divisor.
pub(crate) fn remove_content(values: &mut [BigInt]) -> BigInt {
    let content = values.iter().fold(BigInt::ZERO, |content, value| gcd(&content, value));
    let content = if values.last().is_some_and(Signed::is_negative) { -content } else { content };
    if !content.is_one() && !content.is_zero() {
        values.iter_mut().for_each(|value| *value /= &content);
    }
    content
}

/// The first remainder r of at most `bits` bits in Euclid's sequence from `modulus` and a
/// smaller `value`, with its cofactor t: r ≡ t · value.
pub(crate) fn first_remainder_within(modulus: &BigUint, value: &BigUint, bits: u64) -> (BigInt, BigInt) {
    let mut pair = [modulus, value].map(|x| BigInt::from(x.clone()));
    let mut cofactors = [BigInt::zero(), BigInt::one()];
    while pair[1].bits() > bits {
        // A batch takes off at most a word, so this far from the goal it cannot pass it.
        let batch = (pair[1].bits() > bits + 64).then(|| leading_steps(&pair[0], &pair[1])).flatten();
        if let Some(steps) = batch {
            (pair, cofactors) = (apply(steps, &pair), apply(steps, &cofactors));
        } else {
            let (quotient, rest) = pair[0].div_rem(&pair[1]);
            pair[0] = rest;
            cofactors[0] -= quotient * &cofactors[1];
            pair.swap(0, 1);
            cofactors.swap(0, 1);
        }
    }
    let ([_, remainder], [_, cofactor]) = (pair, cofactors);
    (remainder, cofactor)
}
