//! Critical pairs, thinned by the criteria of Gebauer and Möller.

use super::{Shapes, Stop};

pub(super) struct Pair {
    pub(super) elements: [usize; 2],
    pub(super) lcm: Vec<u64>,
    /// Pairs are taken by rising priority: those of tags last, then by degree.
    priority: (bool, u128),
}

#[derive(Default)]
pub(super) struct Pairs {
    waiting: Vec<Pair>,
    /// The elements whose leading monomials no later one divides, oldest first.
    pub(super) active: Vec<usize>,
}

impl Pairs {
    /// Takes in a new element. `is_ideal` says that coprime leading monomials need no pair.
    pub(super) fn update(&mut self, shapes: &Shapes, new: usize, is_ideal: bool) -> Result<(), Stop> {
        let (layout, lead) = (&shapes.layout, shapes.lead(new));
        let divides = |a: &[u64], b: &[u64]| layout.packing.divides(a, b);
        let (component, degree) = (layout.component(lead), layout.degree(lead));
        let keeps_degree = |pair: &Pair, old: usize| {
            let exponents = layout.exponents(shapes.lead(old)).zip(layout.exponents(lead)).map(|(a, b)| a.max(b));
            exponents.eq(layout.exponents(&pair.lcm))
        };
        // An old pair that the new element splits into two smaller ones.
        self.waiting
            .retain(|pair| !divides(lead, &pair.lcm) || pair.elements.iter().any(|&old| keeps_degree(pair, old)));

        let (mut candidates, mut exponents) = (Vec::new(), Vec::new());
        for &old in self.active.iter().filter(|&&old| layout.component(shapes.lead(old)) == component) {
            exponents.clear();
            exponents.extend(layout.exponents(shapes.lead(old)).zip(layout.exponents(lead)).map(|(a, b)| a.max(b)));
            let mut lcm = Vec::new();
            layout.pack(&exponents, component, &mut lcm).ok_or(Stop::Overflow)?;
            let priority = (layout.is_tag(lead), layout.degree(&lcm));
            let is_coprime = is_ideal && priority.1 == degree + layout.degree(shapes.lead(old));
            candidates.push((Pair { elements: [old, new], lcm, priority }, is_coprime));
        }
        // Of the new pairs only those with minimal lcms stay, one for each, and none if it is coprime.
        candidates.sort_by_key(|(pair, is_coprime)| (pair.priority, !is_coprime));
        let mut minimal: Vec<(Pair, bool)> = Vec::new();
        for candidate in candidates {
            if !minimal.iter().any(|(kept, _)| divides(&kept.lcm, &candidate.0.lcm)) {
                minimal.push(candidate);
            }
        }
        self.waiting.extend(minimal.into_iter().filter(|(_, is_coprime)| !is_coprime).map(|(pair, _)| pair));
        self.activate(shapes, new);
        if is_ideal && degree == 0 {
            self.waiting.clear();
        }
        Ok(())
    }

    pub(super) fn activate(&mut self, shapes: &Shapes, new: usize) {
        self.active.retain(|&old| !shapes.layout.packing.divides(shapes.lead(new), shapes.lead(old)));
        self.active.push(new);
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Removes and returns all pairs of the least priority.
    pub(super) fn select(&mut self) -> Vec<Pair> {
        let least = self.waiting.iter().map(|pair| pair.priority).min();
        self.waiting.extract_if(.., |pair| Some(pair.priority) == least).collect()
    }
}
