//! Reading and writing `.slp` files, and tables of points.
//!
//! `source` decodes bytes and places errors, `lexer` cuts tokens, `statements` and `expression`
//! build the circuit without recursion, and `writer` prints it back in the core of the format.

mod expression;
mod lexer;
mod names;
mod number;
mod operations;
mod points;
mod source;
mod statements;
mod writer;

use std::str::FromStr;

pub use number::parse_rational;
pub use writer::Listing;

use crate::circuit::Circuit;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::ring::CoefficientField;

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The name that errors give for the file; `<text>` if there is none.
    pub name: Option<String>,
    /// The field to read in, whatever the file says.
    pub field: Option<CoefficientField>,
    /// The field of a file that names none.
    pub default_field: CoefficientField,
}

impl ReadOptions {
    /// The options for a file of this name.
    pub fn named(name: impl Into<String>) -> Self {
        ReadOptions { name: Some(name.into()), ..Self::default() }
    }
}

impl Circuit {
    /// Reads the contents of an `.slp` file. Nothing is expanded.
    ///
    /// ```
    /// use straightline::{Circuit, Context, ReadOptions};
    ///
    /// let text = "vars x\nout f = x + y";
    /// let error = Circuit::read(text.as_bytes(), &ReadOptions::named("f.slp"), &Context::new()).unwrap_err();
    /// assert!(error.to_string().starts_with("f.slp:2:13: `y` is not defined"));
    /// ```
    pub fn read(contents: &[u8], options: &ReadOptions, context: &Context) -> Result<Circuit> {
        let name = options.name.as_deref().unwrap_or("<text>");
        let text = source::decode(contents, name)?;
        statements::read(source::Source { name, text: &text }, options, context)
    }
}

impl FromStr for Circuit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Circuit> {
        Circuit::read(text.as_bytes(), &ReadOptions::default(), &Context::new())
    }
}
