//! Questions that are answered at random points: zero, equality, rank, true degrees, divisibility.
//!
//! A "nonzero" rests on a [`Witness`] and is certain. A "zero" carries an [`ErrorBound`], which
//! `trials` proves from bounds on degree and height.

mod agreement;
mod division;
mod rank;
mod resultant;
mod sequence;
mod sweep;
mod trials;
mod witness;
mod zero;

pub use rank::{Rank, RankMethod};
pub use sequence::TestSequence;
pub use trials::ErrorBound;
pub use witness::Witness;
pub use zero::Verdict;
