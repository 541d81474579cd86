use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_traits::{One, Signed, Zero};

use super::{Criterion, MonomialOrder, Packing, Sparse};
use crate::context::mix;
use crate::error::Result;
use crate::ring::{CoefficientField, Rational};

/// A polynomial as a sum of terms, with its field and the names of its variables.
///
/// It prints in `.slp` syntax, greatest term first. Methods that take several polynomials need one
/// field, and match variables by name.
///
/// ```
/// use straightline::{Circuit, Context};
///
/// let circuit: Circuit = "(x + 2y)^2".parse()?;
/// let f = &circuit.expand(&Context::new())?.into_entries()[0];
/// assert_eq!(f.to_string(), "x^2 + 4*x*y + 4*y^2");
/// assert_eq!(f.coefficient(&[1, 1]).to_string(), "4");
/// assert_eq!((f.term_count(), f.degree()), (3, Some(2)));
/// # Ok::<(), straightline::Error>(())
/// ```
#[derive(Clone)]
pub struct Polynomial {
    pub(crate) field: CoefficientField,
    pub(crate) variables: Arc<[String]>,
    pub(crate) packing: Arc<Packing>,
    pub(crate) order: MonomialOrder,
    pub(crate) sparse: Sparse<Rational>,
}

impl Polynomial {
    /// The field of the coefficients.
    pub fn field(&self) -> &CoefficientField {
        &self.field
    }

    /// The variables, greatest first.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The order of the terms; at first, [`MonomialOrder::GrevLex`].
    pub fn order(&self) -> &MonomialOrder {
        &self.order
    }

    /// The same polynomial with its terms in another order.
    pub fn with_order(self, order: MonomialOrder) -> Result<Self> {
        order.require_variables(self.variables.len())?;
        Ok(Polynomial { order, ..self })
    }

    /// The coefficient and the exponents of the greatest term, or `None` for zero.
    pub fn leading_term(&self) -> Option<(&Rational, Vec<u64>)> {
        let criteria = self.order.criteria(0..self.variables.len());
        let leading =
            self.sparse.terms(&self.packing).max_by(|a, b| Criterion::compare(&criteria, &self.packing, a.0, b.0));
        leading.map(|(monomial, coefficient)| (coefficient, self.packing.exponents(monomial).collect()))
    }

    /// The number of nonzero terms.
    pub fn term_count(&self) -> usize {
        self.sparse.len()
    }

    /// Whether there is no term.
    pub fn is_zero(&self) -> bool {
        self.term_count() == 0
    }

    /// The total degree, or `None` for zero.
    pub fn degree(&self) -> Option<u128> {
        self.sparse.terms(&self.packing).map(|(monomial, _)| self.degree_of(monomial)).max()
    }

    /// The coefficient and the exponents of each term, greatest term first.
    pub fn terms(&self) -> impl Iterator<Item = (&Rational, Vec<u64>)> {
        self.ordered_terms().map(|(coefficient, exponents)| (coefficient, exponents.collect()))
    }

    /// The coefficient of the monomial with these exponents. Missing exponents are 0.
    pub fn coefficient(&self, exponents: &[u64]) -> Rational {
        let length = exponents.len().max(self.variables.len());
        let padded = |list: &mut dyn Iterator<Item = u64>| list.chain(std::iter::repeat(0)).take(length).collect();
        let wanted: Vec<u64> = padded(&mut exponents.iter().copied());
        let (mut low, mut high) = (0, self.term_count());
        while low < high {
            let middle = low.midpoint(high);
            match padded(&mut self.packing.exponents(&self.sparse.monomials[middle * self.packing.words()..]))
                .cmp(&wanted)
            {
                Ordering::Equal => return self.sparse.coefficients[middle].clone(),
                Ordering::Greater => low = middle + 1,
                Ordering::Less => high = middle,
            }
        }
        Rational::zero()
    }

    /// The degree in each variable.
    pub(crate) fn degrees(&self) -> Vec<u64> {
        self.sparse.degrees(&self.packing)
    }

    /// Whether the leading coefficient in a variable is a nonzero constant.
    pub(crate) fn is_monic_in(&self, variable: usize) -> bool {
        let degree = self.sparse.degrees(&self.packing)[variable];
        let mut leading = self
            .sparse
            .terms(&self.packing)
            .filter(|(monomial, _)| self.packing.exponent(monomial, variable) == degree);
        !self.is_zero() && leading.all(|(monomial, _)| self.degree_of(monomial) == degree.into())
    }

    fn degree_of(&self, monomial: &[u64]) -> u128 {
        self.packing.exponents(monomial).map(u128::from).sum()
    }

    pub(crate) fn ordered_terms(&self) -> impl Iterator<Item = (&Rational, impl Iterator<Item = u64>)> {
        let criteria = self.order.criteria(0..self.variables.len());
        let (first, later) = criteria.split_at(criteria.len().min(1));
        // The first criterion sums many exponents, so it is worked out once for each term.
        let key = |monomial: &[u64]| first.first().map_or(0, |criterion| criterion.weight(&self.packing, monomial));
        let mut terms: Vec<_> = self.sparse.terms(&self.packing).map(|(m, c)| (key(m), m, c)).collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| Criterion::compare(later, &self.packing, b.1, a.1)));
        terms.into_iter().map(|(_, monomial, coefficient)| (coefficient, self.packing.exponents(monomial)))
    }
}

/// Writes a sum of terms. With a `width`, a line that has passed it ends after the next sign.
fn write_sum(out: &mut impl fmt::Write, polynomial: &Polynomial, width: Option<usize>) -> fmt::Result {
    use fmt::Write;
    if polynomial.degree().unwrap_or(0) == 0 {
        return write!(out, "{}", polynomial.coefficient(&[]));
    }
    let (mut term, mut column) = (String::new(), 0);
    for (index, (coefficient, exponents)) in polynomial.ordered_terms().enumerate() {
        let coefficient = polynomial.field.signed(coefficient);
        let sign = if coefficient.is_negative() { '-' } else { '+' };
        if width.is_some_and(|width| column > width) {
            write!(out, " {sign}\n    ")?;
            column = 0;
        } else if index > 0 {
            write!(out, " {sign} ")?;
        } else if sign == '-' {
            out.write_char(sign)?;
        }
        term.clear();
        if !(coefficient.is_integer() && coefficient.numer().magnitude().is_one()) {
            write!(term, "{}*", coefficient.abs())?;
        }
        for (name, exponent) in polynomial.variables.iter().zip(exponents).filter(|(_, exponent)| *exponent > 0) {
            term.push_str(name);
            if exponent > 1 {
                write!(term, "^{exponent}")?;
            }
            term.push('*');
        }
        out.write_str(term.strip_suffix('*').unwrap_or("1"))?;
        column += term.len() + 2;
    }
    Ok(())
}

/// With `{:#}`, a long sum is broken into lines.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = f.alternate().then_some(88);
        write_sum(f, self, width)
    }
}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} over {}", self.field.name())
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        let same_monomials = || {
            let mut pairs = self.sparse.terms(&self.packing).zip(other.sparse.terms(&other.packing));
            pairs.all(|((a, _), (b, _))| self.packing.exponents(a).eq(other.packing.exponents(b)))
        };
        self.field == other.field
            && self.variables == other.variables
            && self.sparse.coefficients == other.sparse.coefficients
            && same_monomials()
    }
}

impl Eq for Polynomial {}

impl Hash for Polynomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(super::fingerprint(&self.sparse.coefficients));
        for (monomial, _) in self.sparse.terms(&self.packing) {
            state.write_u64(self.packing.exponents(monomial).fold(0, mix));
        }
    }
}
