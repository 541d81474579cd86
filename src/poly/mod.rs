//! Polynomials written out in terms.
//!
//! [`Polynomial`] is what users see. Behind it, `SparseRing` computes on packed monomials over
//! any ring, and `Univariate` on coefficient lists.

mod packing;
mod polynomial;
mod sparse;
pub(crate) mod univariate;

pub use polynomial::Polynomial;

pub(crate) use packing::{MAX_EXPONENT, Packing, exponent_overflow};
pub(crate) use polynomial::write_sum;
pub(crate) use sparse::{Sparse, SparseRing};
pub(crate) use univariate::Univariate;
