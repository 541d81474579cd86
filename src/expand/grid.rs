//! Newton interpolation on the points of a staircase.
//!
//! Monomial x^e stands for the point with coordinates g^eᵢ. Along each axis, values turn into
//! Newton coefficients by a lower triangular map and those into coefficients by an upper triangular
//! one, so neither leaves a set of monomials that is closed under division.

use crate::context::{Context, Random};
use crate::error::Result;
use crate::poly::{Packing, Univariate};
use crate::ring::{FiniteField, invert_all, powers, random_unit};

/// Shorter lines are transformed by dot products, longer ones by one fast product.
const FAST_FROM: usize = 256;

/// The nodes 1, g, g², … and what makes both maps convolutions (Bostan and Schost). With
/// uₖ = (g − 1)⋯(g^k − 1), both use the kernel (−1)^k · g^C(k,2)/uₖ.
pub(super) struct Axis<'a, F: FiniteField> {
    field: &'a F,
    pub(super) nodes: Vec<F::Element>,
    inverse_factorials: Vec<F::Element>,
    kernel: Vec<F::Element>,
    /// uₖ/g^C(k,2), between the two convolutions.
    middle: Vec<F::Element>,
}

impl<'a, F: FiniteField> Axis<'a, F> {
    /// For a field with more than `degree` + 1 elements.
    pub(super) fn new(field: &'a F, degree: usize, rng: &mut Random) -> Self {
        loop {
            if let Some(axis) = Self::with_ratio(field, &random_unit(field, rng), degree) {
                return axis;
            }
        }
    }

    fn with_ratio(field: &'a F, ratio: &F::Element, degree: usize) -> Option<Self> {
        let nodes = powers(field, ratio, degree + 1);
        let mut factorials = vec![field.one()];
        for (k, node) in nodes[1..].iter().enumerate() {
            factorials.push(field.mul(&factorials[k], &field.sub(node, &field.one())));
        }
        let inverse_factorials = invert_all(field, &factorials)?;
        let times =
            |a: &[F::Element], b: &[F::Element]| a.iter().zip(b).map(|(x, y)| field.mul(x, y)).collect::<Vec<_>>();
        let mut kernel = times(&Univariate(field).triangular_powers(ratio, degree + 1), &inverse_factorials);
        let middle = invert_all(field, &kernel)?;
        kernel.iter_mut().skip(1).step_by(2).for_each(|odd| *odd = field.neg(odd));
        Some(Axis { field, nodes, inverse_factorials, kernel, middle })
    }

    /// Each Newton coefficient comes out times its uₖ.
    pub(super) fn values_to_newton(&self, line: &mut Vec<F::Element>) {
        self.scale(line, &self.inverse_factorials);
        self.convolve(line);
        self.scale(line, &self.middle);
    }

    fn newton_to_coefficients(&self, line: &mut Vec<F::Element>) {
        line.reverse();
        self.convolve(line);
        line.reverse();
        self.scale(line, &self.inverse_factorials);
    }

    fn scale(&self, line: &mut [F::Element], factors: &[F::Element]) {
        line.iter_mut().zip(factors).skip(1).for_each(|(x, factor)| *x = self.field.mul(x, factor));
    }

    fn convolve(&self, line: &mut Vec<F::Element>) {
        if line.len() >= FAST_FROM {
            *line = Univariate(self.field).low_product(line, &self.kernel, line.len());
            return;
        }
        for k in (1..line.len()).rev() {
            line[k] = self.field.dot(line[..=k].iter().rev().zip(&self.kernel));
        }
    }
}

/// The monomials within a degree for each variable and a total degree, by rising lex order.
pub(super) struct Grid {
    pub(super) packing: Packing,
    monomials: Vec<u64>,
    degrees: Vec<u64>,
}

impl Grid {
    /// How many monomials there are, roughly, if the degrees are low enough to count them.
    pub(super) fn count(degrees: &[u64], total: u64) -> Option<f64> {
        let total = total.min(degrees.iter().fold(0, |sum, degree| degree.saturating_add(sum)));
        if total.saturating_mul(degrees.len() as u64) > 1 << 26 {
            return None;
        }
        // At each total degree, how many monomials in the variables so far reach at most that.
        let mut within = vec![1.0; total as usize + 1];
        for &degree in degrees.iter().filter(|&&degree| degree > 0) {
            let mut window = 0.0;
            let leaving = std::iter::repeat_n(&0.0, degree.min(total) as usize + 1).chain(&within);
            let sums = within.iter().zip(leaving).map(|(entering, leaving)| {
                window += entering - leaving;
                window
            });
            within = sums.collect();
            if within[total as usize] > f64::from(u32::MAX) {
                return None;
            }
        }
        within.pop()
    }

    pub(super) fn new(degrees: Vec<u64>, total: u64) -> Self {
        let packing = Packing::new(degrees.iter().copied());
        let (mut monomials, mut exponents, mut sum) = (Vec::new(), vec![0; degrees.len()], 0);
        'monomials: loop {
            packing.pack(exponents.iter().copied(), &mut monomials);
            for (exponent, degree) in exponents.iter_mut().zip(&degrees).rev() {
                if *exponent < *degree && sum < total {
                    (*exponent, sum) = (*exponent + 1, sum + 1);
                    continue 'monomials;
                }
                sum -= std::mem::take(exponent);
            }
            return Grid { packing, monomials, degrees };
        }
    }

    pub(super) fn monomials(&self) -> std::slice::ChunksExact<'_, u64> {
        self.monomials.chunks_exact(self.packing.words())
    }

    pub(super) fn greatest_degree(&self) -> usize {
        self.degrees.iter().copied().max().unwrap_or(0) as usize
    }

    /// Turns each column of values at the points into the coefficients of the monomials.
    pub(super) fn interpolate<F: FiniteField>(
        &self,
        axis: &Axis<F>,
        columns: &mut [Vec<F::Element>],
        context: &Context,
    ) -> Result<()> {
        let mut line = Vec::new();
        for transform in [Axis::values_to_newton, Axis::newton_to_coefficients] {
            for variable in (0..self.degrees.len()).filter(|&variable| self.degrees[variable] > 0) {
                let next = self.successors(variable);
                let walk =
                    |start: usize| std::iter::successors(Some(start), |&i| Some(next[i] as usize).filter(|&i| i > 0));
                let starts = self
                    .monomials()
                    .enumerate()
                    .filter(|(i, m)| next[*i] > 0 && self.packing.exponent(m, variable) == 0);
                for (count, (start, _)) in starts.enumerate() {
                    if count % 64 == 0 {
                        context.check()?;
                    }
                    for column in &mut *columns {
                        line.extend(walk(start).map(|i| column[i].clone()));
                        transform(axis, &mut line);
                        walk(start).zip(line.drain(..)).for_each(|(i, value)| column[i] = value);
                    }
                }
            }
        }
        Ok(())
    }

    /// For each monomial the index of its multiple by `variable`, or 0. The multiples rise as the
    /// monomials do, so one merge finds them.
    fn successors(&self, variable: usize) -> Vec<u32> {
        let mut unit = Vec::new();
        self.packing.pack((0..=variable).map(|i| u64::from(i == variable)), &mut unit);
        let mut multiple = unit.clone();
        let mut later = self.monomials().zip(0..).peekable();
        let successor = |monomial: &[u64]| {
            if !self.packing.multiply(monomial, &unit, &mut multiple) {
                return 0;
            }
            while later.next_if(|(other, _)| **other < *multiple).is_some() {}
            later.next_if(|(other, _)| other.iter().eq(&multiple)).map_or(0, |(_, index)| index)
        };
        self.monomials().map(successor).collect()
    }
}
