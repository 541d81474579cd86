//! The library through its public interface. One binary, since linking is most of a test's time.

mod circuits;
mod common;
mod evaluation;
mod expansion;
mod factoring;
mod format;
mod free_bases;
mod groebner;
mod intersections;
mod linear_algebra;
mod polynomials;
mod zero_test;
