//! Newton interpolation on the points of a staircase.
//!
//! Monomial x^e stands for the point whose coordinate i is node eᵢ of axis i. Along each axis, values turn into
//! Newton coefficients by a lower triangular map and those into coefficients by an upper triangular
//! one, so neither leaves a set of monomials that is closed under division.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::axis::{Axis, Stage};
use crate::context::Context;
use crate::error::Result;
use crate::poly::Packing;
use crate::ring::FiniteField;

/// Fewer points than this stay with one thread.
const PIECE: usize = 1 << 14;

/// The monomials within a degree for each variable and a total degree, by rising lex order.
pub(super) struct Grid {
    pub(super) packing: Packing,
    monomials: Vec<u64>,
    /// The total degree of each monomial.
    totals: Vec<u32>,
    pub(super) degrees: Vec<u64>,
    /// The variables of positive degree.
    active: Vec<usize>,
    /// For each of those, how many monomials in the later ones stay within each total degree.
    sizes: Vec<Vec<usize>>,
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
        let (packing, total) = (Packing::new(degrees.iter().copied()), total.min(degrees.iter().sum()));
        let active: Vec<usize> = (0..degrees.len()).filter(|&variable| degrees[variable] > 0).collect();
        let mut sizes = vec![vec![1; total as usize + 1]];
        for &variable in active.iter().skip(1).rev() {
            let (later, width, mut window) = (&sizes[sizes.len() - 1], degrees[variable] as usize + 1, 0);
            let size = |room: usize| {
                window = window + later[room] - room.checked_sub(width).map_or(0, |leaving| later[leaving]);
                window
            };
            sizes.push((0..later.len()).map(size).collect());
        }
        sizes.reverse();
        let (mut monomials, mut totals, mut monomial, mut sum) = (Vec::new(), Vec::new(), vec![0; packing.words()], 0);
        'monomials: loop {
            monomials.extend(monomial.iter().copied());
            totals.push(sum as u32);
            for &variable in active.iter().rev() {
                let exponent = packing.exponent(&monomial, variable);
                let rises = exponent < degrees[variable] && sum < total;
                packing.set(&mut monomial, variable, if rises { exponent + 1 } else { 0 });
                if rises {
                    sum += 1;
                    continue 'monomials;
                }
                sum -= exponent;
            }
            return Grid { packing, monomials, totals, degrees, active, sizes };
        }
    }

    pub(super) fn len(&self) -> usize {
        self.totals.len()
    }

    pub(super) fn total(&self, index: usize) -> u64 {
        self.totals[index].into()
    }

    pub(super) fn greatest_total(&self) -> usize {
        self.sizes[0].len() - 1
    }

    pub(super) fn monomial(&self, index: usize) -> &[u64] {
        &self.monomials[index * self.packing.words()..][..self.packing.words()]
    }

    /// Turns the values at the points into the coefficients of the monomials.
    pub(super) fn interpolate<F: FiniteField>(
        &self,
        axes: &[Axis<F>],
        values: &mut [F::Element],
        context: &Context,
    ) -> Result<()> {
        for stage in [Stage::ValuesToNewton, Stage::NewtonToCoefficients] {
            Sweep { grid: self, axes, stage, context }.node(
                0,
                self.greatest_total(),
                values,
                &self.totals,
                &mut Vec::new(),
            )?;
        }
        Ok(())
    }
}

/// One stage along every axis. In lex order the monomials are a tree: a node holds a block for each
/// power of its variable, and each block lists, in order, some of the first block's monomials.
struct Sweep<'a, F: FiniteField> {
    grid: &'a Grid,
    axes: &'a [Axis<'a, F>],
    stage: Stage,
    context: &'a Context,
}

type Blocks<'v, E> = SmallVec<[&'v mut [E]; 16]>;

impl<F: FiniteField> Sweep<'_, F> {
    /// The monomials of degree at most `room` in the active variables from `depth` on.
    fn node(
        &self,
        depth: usize,
        room: usize,
        mut values: &mut [F::Element],
        totals: &[u32],
        line: &mut Vec<F::Element>,
    ) -> Result<()> {
        // The first block is taken by this loop, so that many variables make no deep recursion.
        for (depth, &variable) in self.grid.active.iter().enumerate().skip(depth) {
            let (axis, sizes) = (&self.axes[variable], &self.grid.sizes[depth]);
            if depth + 1 == self.grid.active.len() {
                axis.transform(self.stage, values);
                break;
            }
            let (length, is_large) = (axis.nodes.len().min(room + 1), values.len() > PIECE);
            self.lines(
                axis,
                split(values, (0..length).map(|e| sizes[room - e])),
                &totals[..sizes[room]],
                totals[0] + room as u32,
                line,
            )?;
            let (first, rest) = values.split_at_mut(sizes[room]);
            let mut start = first.len();
            let later = split(rest, (1..length).map(|e| sizes[room - e])).into_iter().zip(1..).map(|(block, e)| {
                start += block.len();
                (room - e, &totals[start - block.len()..], block)
            });
            let mut later = later.filter(|(.., block)| block.len() > 1);
            if is_large {
                later
                    .collect::<Vec<_>>()
                    .into_par_iter()
                    .try_for_each(|(room, totals, block)| self.node(depth + 1, room, block, totals, &mut Vec::new()))?;
            } else {
                later.try_for_each(|(room, totals, block)| self.node(depth + 1, room, block, totals, line))?;
            }
            values = first;
        }
        Ok(())
    }

    /// A monomial of the first block recurs in as many blocks as its degree leaves room for, up to `limit`.
    fn lines(
        &self,
        axis: &Axis<F>,
        mut blocks: Blocks<F::Element>,
        totals: &[u32],
        limit: u32,
        line: &mut Vec<F::Element>,
    ) -> Result<()> {
        let length = |total: u32, blocks: usize| blocks.min((limit - total) as usize + 1);
        if totals.len() > 1 && blocks.iter().map(|block| block.len()).sum::<usize>() > PIECE {
            self.context.check()?;
            let ((early, late), mut reach) = (totals.split_at(totals.len() / 2), vec![0; blocks.len() + 1]);
            early.iter().for_each(|&total| reach[length(total, blocks.len()) - 1] += 1);
            (0..blocks.len()).rev().for_each(|e| reach[e] += reach[e + 1]);
            let (first, second): (Blocks<_>, Blocks<_>) =
                blocks.into_iter().zip(reach).map(|(block, count)| block.split_at_mut(count)).unzip();
            let (a, b) = rayon::join(
                || self.lines(axis, first, early, limit, line),
                || self.lines(axis, second, late, limit, &mut Vec::new()),
            );
            return a.and(b);
        }
        let Some((first, later)) = blocks.split_first_mut() else { return Ok(()) };
        if line.len() <= later.len() {
            line.resize(later.len() + 1, axis.nodes[0].clone());
        }
        for (value, &total) in first.iter_mut().zip(totals).filter(|(_, total)| **total < limit) {
            let reached = length(total, later.len() + 1) - 1;
            match reached {
                1 => self.line(axis, value, &mut later[..1], line),
                2 => self.line(axis, value, &mut later[..2], line),
                3 => self.line(axis, value, &mut later[..3], line),
                _ => self.line(axis, value, &mut later[..reached], line),
            }
        }
        Ok(())
    }

    /// Transforms `first` and the next value of each later block, which then moves on.
    #[inline(always)]
    fn line(&self, axis: &Axis<F>, first: &mut F::Element, later: &mut [&mut [F::Element]], line: &mut [F::Element]) {
        let line = &mut line[..later.len() + 1];
        line[0] = first.clone();
        line[1..].iter_mut().zip(&*later).for_each(|(value, block)| *value = block[0].clone());
        axis.transform(self.stage, line);
        std::mem::swap(first, &mut line[0]);
        for (block, new) in later.iter_mut().zip(&mut line[1..]) {
            block.split_off_first_mut().into_iter().for_each(|old| std::mem::swap(old, new));
        }
    }
}

fn split<E>(mut values: &mut [E], lengths: impl Iterator<Item = usize>) -> Blocks<'_, E> {
    lengths.filter_map(|length| values.split_off_mut(..length)).collect()
}
