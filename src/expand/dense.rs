//! Dense interpolation.

use num_traits::Zero;

use super::grid::{Axis, Grid};
use super::lift::Image;
use super::{Candidate, Degrees, Job, Outcome};
use crate::circuit::Bound;
use crate::context::Random;
use crate::error::Result;
use crate::poly::{Packing, Sparse};
use crate::ring::{FieldChoice, FieldTask, FiniteField, VECTOR_PRIME_BITS};

impl Degrees {
    /// For homogeneous entries, a variable to set to 1: its exponents follow from the others.
    fn implied_variable(&self) -> Option<usize> {
        self.homogeneous.as_ref()?;
        (0..self.each.len()).max_by_key(|&variable| self.each[variable])
    }

    fn on_grid(&self) -> Vec<u64> {
        let implied = self.implied_variable();
        self.each.iter().enumerate().map(|(i, &degree)| if Some(i) == implied { 0 } else { degree }).collect()
    }
}

impl Job<'_> {
    /// Rough nanoseconds, or `None` if the grid does not fit in memory.
    pub(super) fn dense_cost(&self, degrees: &Degrees) -> Option<f64> {
        let axes = degrees.on_grid();
        let points = Grid::count(&axes, degrees.total)?;
        let bytes = 8 * Packing::new(axes.iter().copied()).words() + 160 * self.entries();
        if !self.context.has_room(points as u64, bytes as u64) {
            return None;
        }
        let greatest = axes.iter().copied().max().unwrap_or(0);
        let (primes, choice) = match self.circuit.field.modulus() {
            Some(p) => (1, FieldChoice::with_bits(p, Bound::from(greatest + 1).bits())),
            // The height bound can be far too high, so it is believed only up to a point.
            None => {
                let primes = self.circuit.height_bound().saturated() / u64::from(VECTOR_PRIME_BITS) + 1;
                (primes.min(64), FieldChoice::prime(2u8))
            }
        };
        let (alone, batched) = choice.costs();
        let transforms = self.entries() as f64 * (8.0 * axes.len() as f64 + degrees.total.min(200) as f64 + 20.0);
        Some(primes as f64 * points * (self.circuit.gates.len() as f64 * batched + transforms * alone))
    }

    pub(super) fn dense(&self, degrees: &Degrees, rng: &mut Random) -> Result<Outcome<Candidate>> {
        let grid = Grid::new(degrees.on_grid(), degrees.total);
        let choice = self.field_with_bits(Bound::from(grid.greatest_degree() as u64 + 1).bits(), rng);
        let Some(image) = choice.run(OnGrid { job: self, grid: &grid, rng }, self.context)? else {
            return Ok(Outcome::Unlucky);
        };
        let Some(coefficients) = self.lift(image, rng, |field, rng| self.on_grid(field, &grid, rng).map(Some))? else {
            return Ok(Outcome::Unlucky);
        };

        let (implied, packing) = (degrees.implied_variable(), Packing::new(degrees.each.iter().copied()));
        let mut coefficients = coefficients.into_iter();
        let mut entries = Vec::new();
        for entry in 0..self.entries() {
            let mut polynomial = Sparse::default();
            for (monomial, coefficient) in grid.monomials().zip(coefficients.by_ref()).filter(|(_, c)| !c.is_zero()) {
                let mut exponents: smallvec::SmallVec<[u64; 16]> = grid.packing.exponents(monomial).collect();
                if let (Some(variable), Some(totals)) = (implied, &degrees.homogeneous) {
                    match totals[entry].checked_sub(exponents.iter().sum()) {
                        Some(rest) if rest <= degrees.each[variable] => exponents[variable] = rest,
                        _ => return Ok(Outcome::Unlucky),
                    }
                }
                packing.pack(exponents, &mut polynomial.monomials);
                polynomial.coefficients.push(coefficient);
            }
            entries.push(polynomial.sorted(&packing));
        }
        Ok(Outcome::Found(Candidate { packing, entries }))
    }

    /// The coefficient of every monomial of the grid, entry by entry.
    fn on_grid<F: FiniteField>(&self, field: &F, grid: &Grid, rng: &mut Random) -> Result<Vec<F::Element>> {
        let axis = Axis::new(field, grid.greatest_degree(), rng);
        let mut monomials = grid.monomials();
        let mut columns = self.evaluator.sample(field, monomials.len(), self.context, |point| {
            if let Some(monomial) = monomials.next() {
                point.extend(grid.packing.exponents(monomial).map(|exponent| axis.nodes[exponent as usize].clone()));
            }
        })?;
        grid.interpolate(&axis, &mut columns, self.context)?;
        Ok(columns.concat())
    }
}

struct OnGrid<'a> {
    job: &'a Job<'a>,
    grid: &'a Grid,
    rng: &'a mut Random,
}

impl FieldTask for OnGrid<'_> {
    type Output = Option<Image>;

    fn run<F: FiniteField>(self, field: &F) -> Result<Option<Image>> {
        Ok(Image::new(field, &self.job.on_grid(field, self.grid, self.rng)?))
    }
}
