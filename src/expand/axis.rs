//! Newton interpolation in one variable, on the nodes s, s·g, s·g², …

use crate::context::Random;
use crate::poly::Univariate;
use crate::ring::{FiniteField, invert_all, powers, random_unit};

/// Shorter lines are transformed by a triangular matrix, longer ones by one fast product.
const FAST_FROM: usize = 256;

/// The two halves of an interpolation: a lower triangular map, then an upper triangular one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    ValuesToNewton,
    NewtonToCoefficients,
}

/// What makes both maps convolutions (Bostan and Schost). With uₖ = (g − 1)⋯(g^k − 1), both use
/// the kernel (−1)^k · g^C(k,2)/uₖ. Newton coefficients are kept times their uₖ.
pub(super) struct Axis<'a, F: FiniteField> {
    field: &'a F,
    pub(super) nodes: Vec<F::Element>,
    inverse_factorials: Vec<F::Element>,
    kernel: Vec<F::Element>,
    /// uₖ/g^C(k,2), between the two convolutions.
    middle: Vec<F::Element>,
    /// 1/(uₖ · s^k), after them.
    last: Vec<F::Element>,
    /// The rows of each stage's matrix: up to the diagonal, and from it on.
    rows: [Vec<Vec<F::Element>>; 2],
}

impl<'a, F: FiniteField> Axis<'a, F> {
    /// For a field with more than `degree` + 1 elements. With degree 0 the one node is 1. Otherwise
    /// s is random, so that the points of a grid satisfy no equation that is not meant.
    pub(super) fn new(field: &'a F, degree: usize, rng: &mut Random) -> Self {
        loop {
            let start = if degree == 0 { field.one() } else { random_unit(field, rng) };
            if let Some(axis) = Self::with_nodes(field, &start, &random_unit(field, rng), degree) {
                return axis;
            }
        }
    }

    fn with_nodes(field: &'a F, start: &F::Element, ratio: &F::Element, degree: usize) -> Option<Self> {
        let steps = powers(field, ratio, degree + 1);
        let mut factorials = vec![field.one()];
        for (k, step) in steps[1..].iter().enumerate() {
            factorials.push(field.mul(&factorials[k], &field.sub(step, &field.one())));
        }
        let inverse_factorials = invert_all(field, &factorials)?;
        let times =
            |a: &[F::Element], b: &[F::Element]| a.iter().zip(b).map(|(x, y)| field.mul(x, y)).collect::<Vec<_>>();
        let mut kernel = times(&Univariate(field).triangular_powers(ratio, degree + 1), &inverse_factorials);
        let middle = invert_all(field, &kernel)?;
        kernel.iter_mut().skip(1).step_by(2).for_each(|odd| *odd = field.neg(odd));
        let last = times(&inverse_factorials, &powers(field, &field.inverse(start)?, degree + 1));
        let short = (degree + 1).min(FAST_FROM);
        let lower = |k: usize| {
            (0..=k).map(|j| field.mul(&field.mul(&middle[k], &kernel[k - j]), &inverse_factorials[j])).collect()
        };
        let upper = |j: usize| kernel[..short - j].iter().map(|c| field.mul(c, &last[j])).collect();
        let rows = [(0..short).map(lower).collect(), (0..short).map(upper).collect()];
        let nodes = steps.iter().map(|step| field.mul(step, start)).collect();
        Some(Axis { field, nodes, inverse_factorials, kernel, middle, last, rows })
    }

    /// Most lines of a grid in many variables are short, and with their length known no loop is left to mispredict.
    #[inline(always)]
    pub(super) fn transform(&self, stage: Stage, line: &mut [F::Element]) {
        match line.len() {
            2 => self.transform_short(stage, &mut line[..2]),
            3 => self.transform_short(stage, &mut line[..3]),
            4 => self.transform_short(stage, &mut line[..4]),
            5 => self.transform_short(stage, &mut line[..5]),
            ..=FAST_FROM => self.transform_short(stage, line),
            _ => self.transform_long(stage, line),
        }
    }

    #[inline(always)]
    fn transform_short(&self, stage: Stage, line: &mut [F::Element]) {
        let length = line.len();
        if stage == Stage::ValuesToNewton {
            for k in (1..length).rev() {
                line[k] = self.field.dot(line[..k + 1].iter().zip(&self.rows[0][k][..k + 1]));
            }
        } else {
            for j in 0..length {
                line[j] = self.field.dot(line[j..].iter().zip(&self.rows[1][j][..length - j]));
            }
        }
    }

    fn transform_long(&self, stage: Stage, line: &mut [F::Element]) {
        let scale = |line: &mut [F::Element], factors: &[F::Element]| {
            line.iter_mut().zip(factors).for_each(|(x, factor)| *x = self.field.mul(x, factor))
        };
        let convolve = |line: &mut [F::Element]| {
            line.clone_from_slice(&Univariate(self.field).low_product(line, &self.kernel, line.len()))
        };
        if stage == Stage::ValuesToNewton {
            scale(line, &self.inverse_factorials);
            convolve(line);
            scale(line, &self.middle);
        } else {
            line.reverse();
            convolve(line);
            line.reverse();
            scale(line, &self.last);
        }
    }
}
