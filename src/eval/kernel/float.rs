//! Primes below 2^50 in doubles, with fused multiply-add.
//!
//! A lane holds an integer x with |x| ≤ 0.6p. Every operation below is exact on integers: the
//! only roundings are in quotients, where they move the result within its stated range.

#![allow(unsafe_code)]

use super::{Block, Kernel, Sum};
use crate::ring::{VECTOR_PRIME_BITS, WordField};

/// Adding 1.5 · 2^52 rounds a number below 2^51 to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Adding 1.5 · 2^103 rounds a number below 2^102 to a multiple of 2^51.
const SPLITTER: f64 = (3u128 << 102) as f64;

/// How many products fit the two accumulators of `add_products`.
const PRODUCTS_AT_ONCE: usize = 8;

/// How many lanes can be added to one before the sum could pass 2^53.
const SINGLES_AT_ONCE: usize = 12;

/// Holding one proves that the processor has the instructions that `run` enables.
#[derive(Clone, Copy)]
pub(super) struct Float {
    prime: f64,
    reciprocal: f64,
}

impl Float {
    pub(super) fn detect(field: &WordField) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        #[cfg(not(target_arch = "x86_64"))]
        let supported = cfg!(target_arch = "aarch64");
        let prime = field.prime() as f64;
        (supported && field.prime() >> VECTOR_PRIME_BITS == 0).then_some(Float { prime, reciprocal: 1.0 / prime })
    }

    /// In: an integer with |x| < 2^51 · p. Out: x mod p, at most p/2 + |x| · 2^-53 in size.
    ///
    /// The reciprocal is off by a factor within 2^-53 and the rounding by at most 1/2, so that
    /// bounds x − qp, which is therefore representable and comes out of the FMA exactly.
    #[inline(always)]
    fn reduce(self, x: f64) -> f64 {
        let quotient = x.mul_add(self.reciprocal, ROUNDER) - ROUNDER;
        (-quotient).mul_add(self.prime, x)
    }

    /// In: |total| ≤ 0.6p, and at most 8 products. Out: at most 0.6p.
    ///
    /// The products add up to less than 8 · 0.36 · 2^100 < 2^102, so `high` stays in the binade of
    /// the splitter and takes a multiple of 2^51 from each. The FMA gives what is left exactly, at
    /// most 2^50 each, so `low` stays within 2^53. The quotient of `high` is too large for
    /// `reduce`; rounded directly it leaves at most p/2 + |high| · 2^-52 < 1.3p + 2.
    #[inline(always)]
    fn add_products<const L: usize, const NEGATE: bool>(
        self,
        total: &mut [f64; L],
        products: &[[u32; 2]],
        load: &impl Fn(u32) -> [f64; L],
    ) {
        let (mut high, mut low) = ([SPLITTER; L], [0.0; L]);
        for &[a, b] in products {
            let (x, y) = (load(a), load(b));
            for lane in 0..L {
                let next = x[lane].mul_add(y[lane], high[lane]);
                low[lane] += x[lane].mul_add(y[lane], high[lane] - next);
                high[lane] = next;
            }
        }
        for lane in 0..L {
            let high = high[lane] - SPLITTER;
            let quotient = (high * self.reciprocal).round_ties_even();
            let sum = (-quotient).mul_add(self.prime, high) + self.reduce(low[lane]);
            total[lane] = self.reduce(if NEGATE { total[lane] - sum } else { total[lane] + sum });
        }
    }

    /// In: |total| ≤ 0.6p, and at most 12 lanes: 13 · 0.6 · 2^50 < 2^53. Out: at most 0.6p.
    #[inline(always)]
    fn add_singles<const L: usize>(
        self,
        total: &mut [f64; L],
        sign: f64,
        singles: &[u32],
        load: &impl Fn(u32) -> [f64; L],
    ) {
        for &a in singles {
            let x = load(a);
            for lane in 0..L {
                total[lane] = sign.mul_add(x[lane], total[lane]);
            }
        }
        for lane in total {
            *lane = self.reduce(*lane);
        }
    }
}

impl Kernel for Float {
    type Lane = f64;

    #[inline(always)]
    fn encode(self, residue: u64) -> f64 {
        self.reduce(residue as i64 as f64)
    }

    #[inline(always)]
    fn decode(self, lane: f64) -> u64 {
        let signed = lane as i64;
        (signed + (signed >> 63 & self.prime as i64)) as u64
    }

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        self.reduce(a + b)
    }

    #[inline(always)]
    fn sub(self, a: f64, b: f64) -> f64 {
        self.reduce(a - b)
    }

    /// a · b is high + low exactly, with |high| ≤ 0.36p² and |low| ≤ |high| · 2^-53. So the result
    /// is at most p/2 + 2 · 0.36p² · 2^-53 ≤ 0.59p.
    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        let high = a * b;
        self.reduce(high) + a.mul_add(b, -high)
    }

    #[inline(always)]
    fn sum<const L: usize>(self, sum: &Sum, load: impl Fn(u32) -> [f64; L]) -> [f64; L] {
        let mut total = [0.0; L];
        for products in sum.products[0].chunks(PRODUCTS_AT_ONCE) {
            self.add_products::<L, false>(&mut total, products, &load);
        }
        for products in sum.products[1].chunks(PRODUCTS_AT_ONCE) {
            self.add_products::<L, true>(&mut total, products, &load);
        }
        for (list, sign) in sum.singles.iter().zip([1.0, -1.0]) {
            for singles in list.chunks(SINGLES_AT_ONCE) {
                self.add_singles(&mut total, sign, singles, &load);
            }
        }
        total
    }

    #[cfg(target_arch = "x86_64")]
    fn run<const L: usize, const C: usize>(self, block: Block<f64, L, C>) {
        #[target_feature(enable = "avx2,fma")]
        fn with_avx2<const L: usize, const C: usize>(kernel: Float, block: Block<f64, L, C>) {
            block.run(kernel);
        }
        // SAFETY: a `Float` is made only by `detect`, which has found AVX2 and FMA.
        unsafe { with_avx2(self, block) }
    }
}
