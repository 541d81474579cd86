//! The values of written-out polynomials at points of a finite field.

use rayon::prelude::*;

use super::{Factors, Polynomial};
use crate::ring::{FiniteField, powers};

/// Higher powers of a coordinate are worked out as they come.
const TABULATED: u64 = 255;
const PIECE: usize = 1 << 12;

impl Polynomial {
    /// The value at each point; `None` if a denominator is zero in the field.
    pub(crate) fn values<F: FiniteField>(&self, field: &F, points: &[&[F::Element]]) -> Option<Vec<F::Element>> {
        let factors = Factors::new(&self.packing);
        let length =
            |variable: usize| self.packing.capacity(variable).min(TABULATED).min(self.term_count() as u64) as usize + 1;
        let table =
            |point: &&[F::Element]| point.iter().enumerate().map(|(v, x)| powers(field, x, length(v))).collect();
        let tables: Vec<Vec<Vec<F::Element>>> = points.iter().map(table).collect();
        let piece = |(index, coefficients): (usize, &[_])| {
            let coefficients = coefficients.iter().map(|c| field.constant(c)).collect::<Option<Vec<_>>>()?;
            let value = |(point, table): (&&[F::Element], &Vec<Vec<F::Element>>)| {
                // Neighbours in lex order share their first factors, and so the products of those.
                let (mut known, mut previous) = (vec![(0, field.one()); point.len() + 1], None);
                let mut depth = 0;
                let monomial = |term: usize| {
                    let monomial = self.monomial(index * PIECE + term);
                    let first = previous.replace(monomial).map_or(0, |other| factors.first_difference(other, monomial));
                    while depth > 0 && known[depth].0 >= first {
                        depth -= 1;
                    }
                    factors.each_since(first, monomial, |variable, exponent| {
                        let product = match table[variable].get(exponent as usize) {
                            Some(power) => field.mul(&known[depth].1, power),
                            None => field.mul(&known[depth].1, &field.pow(&point[variable], exponent)),
                        };
                        depth += 1;
                        known[depth] = (variable, product);
                    });
                    known[depth].1.clone()
                };
                field.dot(coefficients.iter().zip(&(0..coefficients.len()).map(monomial).collect::<Vec<_>>()))
            };
            Some(points.iter().zip(&tables).map(value).collect::<Vec<_>>())
        };
        let pieces: Vec<Vec<F::Element>> =
            self.sparse.coefficients.par_chunks(PIECE).enumerate().map(piece).collect::<Option<_>>()?;
        Some((0..points.len()).map(|point| field.sum(pieces.iter().map(|piece| &piece[point]))).collect())
    }
}
