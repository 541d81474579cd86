//! What the solutions of a system are: its components, regular chains and points.
//!
//! `primes` finds the minimal primes, and all else but `labatie` and the arithmetic of `chains`
//! rests on them: `primary` thickens them, `triangularize` writes each as a chain, and `solve`
//! counts and locates their points. A `Bench` holds the ring and the standing while they work.

mod bench;
mod chains;
mod labatie;
mod primary;
mod primes;
mod solve;
mod triangularize;

pub use chains::{Branch, Fraction, RegularChain, TriangularSet};
pub use labatie::{Labatie, PointSet, TriangularSystem};
pub use primary::{Component, DecomposeMethod, DecomposeOptions};
pub use solve::{Interval, Point, RealPoint, Representation, Solutions};
