//! Change of order for a zero-dimensional ideal, by Faugère, Gianni, Lazard and Mora: linear
//! algebra in the quotient ring, on monomials in the rising new order.

use std::collections::BTreeMap;

use super::Standing;
use super::f4::{Engine, Layout, RowField, Run, Shapes, Space, Stop};
use super::lift::{lift, persist, random_field};
use super::strategy::Found;
use super::system::{NewLayout, Packed, System, load, undefined};
use crate::context::Context;
use crate::error::Result;
use crate::poly::{MonomialIndex, MonomialOrder};
use crate::ring::{Rational, WordField, integer};

/// The linear algebra is dense, so beyond this dimension homogenisation is tried instead.
const MAX_DIMENSION: usize = 1 << 13;

/// The new basis in one field: each tail has a coefficient for every earlier standard monomial.
struct Conversion<E> {
    shapes: Shapes,
    tails: Vec<Vec<E>>,
}

struct Problem<'a> {
    old: &'a NewLayout<'a>,
    new: Space,
    basis: Vec<Packed<'a>>,
    staircase: MonomialIndex,
    context: &'a Context,
}

impl System {
    /// For a reduced basis; `None` unless it is that of an ideal with a small finite quotient.
    pub(super) fn fglm(&self, order: &MonomialOrder, context: &Context) -> Result<Option<Found>> {
        if self.space.rank > 1 {
            return Ok(None);
        }
        let mut rng = context.random(self.fingerprint());
        self.with_room(|old| {
            let basis = self.packed(&old())?;
            let Some(staircase) = staircase(&old(), &basis)? else { return Ok(None) };
            let problem =
                Problem { old, new: Space { order: order.clone(), ..self.space.clone() }, basis, staircase, context };
            let exported = |shapes: &Shapes, tails: Vec<Vec<Rational>>| {
                self.unpacked(shapes, &(0..tails.len()).collect::<Vec<_>>(), tails)
            };
            Ok(Some(match (self.field.modulus(), self.field.as_word_field()) {
                (_, Some(word)) => {
                    let Conversion { shapes, tails } = problem.solve(&word)?.ok_or_else(undefined)?;
                    (
                        exported(
                            &shapes,
                            tails.into_iter().map(|tail| tail.into_iter().map(integer).collect()).collect(),
                        ),
                        Standing::PROVED,
                    )
                }
                (Some(_), None) => {
                    let Conversion { shapes, tails } = problem.solve(&self.field)?.ok_or_else(undefined)?;
                    (exported(&shapes, tails), Standing::PROVED)
                }
                (None, None) => persist(|failures| -> Run<_> {
                    let (first, fresh) = (random_field(&mut rng), random_field(&mut rng));
                    let Some(Conversion { shapes, tails }) = problem.solve(&first)? else { return Ok(None) };
                    let leads =
                        |shapes: &Shapes| shapes.elements.iter().map(|shape| shape.lead.clone()).collect::<Vec<_>>();
                    let modulo = |field: &WordField| match problem.solve(field) {
                        Ok(found) => {
                            Ok(found.filter(|found| leads(&found.shapes) == leads(&shapes)).map(|found| found.tails))
                        }
                        Err(Stop::Error(error)) => Err(error),
                        Err(Stop::Overflow) => Ok(None),
                    };
                    let Some(exact) = lift((first, tails), modulo, failures, &mut rng, context)? else {
                        return Ok(None);
                    };
                    let image: Option<Vec<_>> =
                        exact.iter().map(|tail| fresh.images(&tail.iter().collect::<Vec<_>>())).collect();
                    if image.is_none() || image != modulo(&fresh)? {
                        return Ok(None);
                    }
                    // Members of the ideal that leave as few standard monomials are a basis of it.
                    let converted = exported(&shapes, exact);
                    if !context.certifies() {
                        return Ok(Some((converted, Standing::LIFTED)));
                    }
                    let is_inside = self.remainders(&converted, context)?.vectors.iter().all(Vec::is_empty);
                    Ok(is_inside.then_some((converted, Standing::PROVED)))
                })?,
            }))
        })
    }
}

/// The monomials that no leading monomial divides, if they are few enough.
fn staircase(layout: &Layout, basis: &[Packed]) -> Run<Option<MonomialIndex>> {
    let (words, n) = (layout.words(), layout.space.variables);
    let leads: Vec<&[u64]> = basis.iter().map(|(monomials, _)| &monomials[monomials.len() - words..]).collect();
    let is_pure_power =
        |lead: &[u64], variable: usize| layout.exponents(lead).enumerate().all(|(v, e)| v == variable || e == 0);
    if !(0..n).all(|variable| leads.iter().any(|lead| is_pure_power(lead, variable))) {
        return Ok(None);
    }
    let (mut standard, mut pending) = (MonomialIndex::new(words), vec![vec![0; words]]);
    while let Some(monomial) = pending.pop() {
        if !leads.iter().any(|lead| layout.packing.divides(lead, &monomial)) && standard.find(&monomial).is_none() {
            if standard.insert(&monomial) >= MAX_DIMENSION {
                return Ok(None);
            }
            for variable in 0..n {
                pending.push(times_variable(layout, &monomial, variable)?);
            }
        }
    }
    Ok(Some(standard))
}

fn times_variable(layout: &Layout, monomial: &[u64], variable: usize) -> Run<Vec<u64>> {
    let (mut exponents, mut product) = (layout.exponents(monomial).collect::<Vec<_>>(), Vec::new());
    exponents[variable] += 1;
    layout.pack(&exponents, 0, &mut product).ok_or(Stop::Overflow)?;
    Ok(product)
}

impl Problem<'_> {
    /// `None` if the field's prime divides a denominator.
    fn solve<F: RowField>(&self, field: &F) -> Run<Option<Conversion<F::Element>>> {
        let (dimension, n) = (self.staircase.len(), self.new.variables);
        self.context.reserve(
            (dimension * dimension) as u64,
            4 * size_of::<F::Element>() as u64,
            "the change of order",
        )?;
        let mut engine = Engine::new(field, (self.old)(), self.context);
        let Some(basis) = load(&mut engine, field, &self.basis, true) else { return Ok(None) };
        let mut quotient =
            Quotient { field, engine, basis, staircase: &self.staircase, products: vec![vec![None; dimension]; n] };
        let mut result =
            Conversion { shapes: Shapes::new(Layout::new(&self.new, dimension as u64 + 1)), tails: Vec::new() };
        let (mut standard, mut vectors, mut span) =
            (Vec::new(), Vec::<Vec<F::Element>>::new(), Span::new(field, dimension));
        let one = vec![0; result.shapes.layout.words()];
        // By rising new order: a monomial, and the standard one and the variable that it is made of.
        let mut candidates = BTreeMap::from([(result.shapes.layout.key(&one), (one, None::<(usize, usize)>))]);
        while let Some((_, (monomial, origin))) = candidates.pop_first() {
            self.context.check()?;
            let layout = &result.shapes.layout;
            if result.shapes.elements.iter().any(|shape| layout.packing.divides(&shape.lead, &monomial)) {
                continue;
            }
            let vector = match origin {
                Some((earlier, variable)) => quotient.multiply(&vectors[earlier], variable)?,
                None => (0..dimension).map(|i| if i == 0 { field.one() } else { field.zero() }).collect(),
            };
            if let Some(combination) = span.express_or_extend(&vector) {
                result.tails.push(combination.iter().map(|c| field.neg(c)).collect());
                result.shapes.push(monomial, standard.clone());
                continue;
            }
            for variable in 0..n {
                let multiple = times_variable(layout, &monomial, variable)?;
                // The least variable's products are needed anyway, so it is the one to prefer.
                candidates.insert(layout.key(&multiple), (multiple, Some((vectors.len(), variable))));
            }
            standard.extend(monomial);
            vectors.push(vector);
        }
        Ok(Some(result))
    }
}

/// Multiplication in the quotient ring, in the coordinates of the old standard monomials.
struct Quotient<'a, F: RowField> {
    field: &'a F,
    engine: Engine<'a, F>,
    basis: Vec<usize>,
    staircase: &'a MonomialIndex,
    /// For a variable and a standard monomial, the coordinates and coefficients of their product.
    #[allow(clippy::type_complexity)]
    products: Vec<Vec<Option<(Vec<u32>, Vec<F::Element>)>>>,
}

impl<F: RowField> Quotient<'_, F> {
    fn multiply(&mut self, vector: &[F::Element], variable: usize) -> Run<Vec<F::Element>> {
        let (field, products) = (self.field, &mut self.products[variable]);
        let used = || vector.iter().enumerate().filter(|(_, c)| !field.is_zero(c));
        let missing: Vec<usize> = used().map(|(i, _)| i).filter(|&i| products[i].is_none()).collect();
        if !missing.is_empty() {
            let mut monomials = Vec::new();
            for &i in &missing {
                let product = times_variable(&self.engine.shapes.layout, self.staircase.get(i), variable)?;
                monomials.push(self.engine.insert(product, vec![field.one()], false));
            }
            for (i, element) in missing.into_iter().zip(self.engine.remainders(&monomials, &self.basis)?) {
                let coordinates = self.engine.shapes.tail(element).filter_map(|monomial| self.staircase.find(monomial));
                products[i] =
                    Some((coordinates.map(|j| j as u32).collect(), std::mem::take(&mut self.engine.tails[element])));
            }
        }
        let mut product = vec![field.zero(); vector.len()];
        for (c, (coordinates, coefficients)) in used().filter_map(|(i, c)| Some((c, products[i].as_ref()?))) {
            for (&j, coefficient) in coordinates.iter().zip(coefficients) {
                product[j as usize] = field.add(&product[j as usize], &field.mul(c, coefficient));
            }
        }
        Ok(product)
    }
}

/// Independent vectors as a product LU, kept so that every step is a dot product.
struct Span<'a, F: RowField> {
    field: &'a F,
    pivots: Vec<usize>,
    /// For each coordinate, its entries in the echelon rows, whose pivots are 1.
    upper: Vec<Vec<F::Element>>,
    /// For each echelon row, the inverse of its weight in its own vector, and its weights in the later ones.
    lower: Vec<(F::Element, Vec<F::Element>)>,
}

impl<'a, F: RowField> Span<'a, F> {
    fn new(field: &'a F, dimension: usize) -> Self {
        Span { field, pivots: Vec::new(), upper: vec![Vec::new(); dimension], lower: Vec::new() }
    }

    /// The vector as a combination of the earlier ones; or `None`, and it joins them.
    fn express_or_extend(&mut self, vector: &[F::Element]) -> Option<Vec<F::Element>> {
        let field = self.field;
        let rest =
            |j: usize, weights: &[F::Element]| field.sub(&vector[j], &field.dot(weights.iter().zip(&self.upper[j])));
        let mut weights = Vec::new();
        for &j in &self.pivots {
            weights.push(rest(j, &weights));
        }
        let mut reduced = vec![Some(field.zero()); vector.len()];
        self.pivots.iter().for_each(|&j| reduced[j] = None);
        reduced.iter_mut().enumerate().for_each(|(j, entry)| *entry = entry.take().map(|_| rest(j, &weights)));
        let Some((pivot, scale)) =
            reduced.iter().enumerate().find_map(|(j, entry)| Some((j, field.inverse(entry.as_ref()?)?)))
        else {
            for (i, (scale, later)) in self.lower.iter().enumerate().rev() {
                weights[i] = field.mul(&field.sub(&weights[i], &field.dot(later.iter().zip(&weights[i + 1..]))), scale);
            }
            return Some(weights);
        };
        for (column, entry) in self.upper.iter_mut().zip(&reduced) {
            column.extend(entry.as_ref().map(|entry| field.mul(entry, &scale)));
        }
        self.lower.iter_mut().zip(weights).for_each(|((_, later), weight)| later.push(weight));
        self.lower.push((scale, Vec::new()));
        self.pivots.push(pivot);
        None
    }
}
