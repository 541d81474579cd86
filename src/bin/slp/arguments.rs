//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use straightline::{CoefficientField, Context, ExpandMethod, Form, Rational, parse_rational};

const STATUSES: &str = "Exit status: 0 done, or yes; 1 a definite no; 2 bad input or usage; 3 a limit was reached.";

/// Exact polynomial algebra on straight-line programs.
#[derive(Parser)]
#[command(name = "slp", version, after_help = STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// Expand the result into sums of terms
    #[arg(long, global = true)]
    pub dense: bool,
    /// Write the result to this file
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Q or a prime, whatever the input says
    #[arg(long, global = true)]
    pub field: Option<CoefficientField>,
    /// The seed of all random choices
    #[arg(long, global = true, default_value_t = 0)]
    seed: u64,
    /// Let a randomised answer be wrong with probability at most 2^-BITS
    #[arg(long, global = true, default_value_t = 128, value_name = "BITS")]
    error_bits: u32,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// Stop with status 3 after this time
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop with status 3 above this memory: bytes, or as in 500M or 4G
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<u64>,
    /// Evaluate without vector instructions; results are the same
    #[arg(long, global = true)]
    portable: bool,
}

impl Options {
    pub fn context(&self) -> straightline::Result<Context> {
        let mut context = Context::new()
            .with_seed(self.seed)
            .with_portable_kernels(self.portable)
            .with_error_bits(self.error_bits)?;
        if let Some(threads) = self.threads {
            context = context.with_threads(threads)?;
        }
        if let Some(timeout) = self.timeout {
            context = context.with_timeout(timeout);
        }
        if let Some(bytes) = self.max_memory {
            context = context.with_max_memory(bytes);
        }
        Ok(context)
    }
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Input {
    /// An .slp file, or - for standard input
    pub file: Option<PathBuf>,
    /// The text of the input, in the place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
}

#[derive(Args)]
pub struct MatrixInput {
    #[command(flatten)]
    pub input: Input,
    /// Build the circuit of depth O(log² n), not that of least size
    #[arg(long)]
    parallel: bool,
}

impl MatrixInput {
    pub fn form(&self) -> Form {
        if self.parallel { Form::Parallel } else { Form::Small }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Size, depth, width, and bounds on degree and height
    #[command(after_help = "Example: slp stats --json -e '(x + y)^100'")]
    Stats {
        #[command(flatten)]
        input: Input,
        /// Report as JSON
        #[arg(long)]
        json: bool,
    },
    /// Put in values, exactly
    #[command(after_help = "Example: slp eval --at x=1,y=2/3 -e '(x + y)^2'")]
    Eval {
        #[command(flatten)]
        input: Input,
        /// Values for some or all of the variables
        #[arg(long, value_name = "x=1,y=2/3", value_delimiter = ',', value_parser = assignment)]
        at: Vec<(String, Rational)>,
        /// A CSV file whose header names the variables and whose rows are points
        #[arg(long, value_name = "FILE.csv", conflicts_with = "at")]
        points: Option<PathBuf>,
    },
    /// Test each entry for zero; status 0 when all are
    #[command(after_help = "Example: slp zero -e '(x + y)^2 - x^2 - 2x*y - y^2'")]
    Zero {
        #[command(flatten)]
        input: Input,
        /// Evaluate on a random correct test sequence (Heintz-Schnorr); for small circuits
        #[arg(long)]
        test_sequence: bool,
    },
    /// Test two inputs for equality; status 0 when all entries agree
    #[command(after_help = "Example: slp equal -e '(x + 1)^2' -e 'x^2 + 2x + 1'")]
    Equal {
        /// Two .slp files; one may be - for standard input
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The text of an input, in the place of a file; texts come before files
        #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
        texts: Vec<String>,
    },
    /// Write the outputs as sums of terms
    #[command(after_help = "Example: slp expand -e '(x + y)^5'")]
    Expand {
        #[command(flatten)]
        input: Input,
        /// How to find the terms
        #[arg(long, value_enum, default_value_t = Expansion::Auto)]
        method: Expansion,
    },
    /// The gradient of each entry
    #[command(after_help = "Example: slp diff --dense -e 'x^2*y + y'")]
    Diff {
        #[command(flatten)]
        input: Input,
        /// The variables to differentiate by [default: all]
        #[arg(long = "in", visible_alias = "var", value_name = "x,y", value_delimiter = ',', value_parser = name)]
        variables: Vec<String>,
    },
    /// Coefficients in some variables, as circuits in the others
    #[command(after_help = "Example: slp coefficients --in x -e '(a*x + b)^3'")]
    Coefficients {
        #[command(flatten)]
        input: Input,
        /// The variables to expand in
        #[arg(long = "in", required = true, value_name = "x,y", value_delimiter = ',', value_parser = name)]
        variables: Vec<String>,
    },
    /// The homogeneous parts of each entry, from degree 0 up
    #[command(after_help = "Example: slp homogeneous --dense -e '(1 + x + y)^3'")]
    Homogeneous {
        #[command(flatten)]
        input: Input,
        /// Only the part of this degree
        #[arg(long)]
        degree: Option<u64>,
    },
    /// The determinant of the first output
    #[command(after_help = "Example: slp det --dense -e '[[a, b], [c, d]]'")]
    Det(MatrixInput),
    /// The coefficients of det(zI - A), leading one first
    #[command(after_help = "Example: slp charpoly --dense -e '[[a, b], [c, d]]'")]
    Charpoly(MatrixInput),
    /// The adjugate of the first output
    #[command(after_help = "Example: slp adjugate -e '[[a, b], [c, d]]'")]
    Adjugate(MatrixInput),
    /// The inverse of the first output; status 1 unless its entries are polynomials
    #[command(after_help = "Example: slp inverse --dense -e '[[1, x], [y, x*y + 2]]'")]
    Inverse(MatrixInput),
    /// The rank of the first output, and a nonzero minor of that size
    #[command(after_help = "Example: slp rank -e '[[x, y], [x*z, y*z]]'")]
    Rank {
        #[command(flatten)]
        input: Input,
        /// Use Mulmuley's division-free method, not elimination
        #[arg(long)]
        mulmuley: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Expansion {
    /// Whichever of the others finishes first
    Auto,
    /// Multiply out gate by gate
    Terms,
    /// Interpolate on a grid
    Dense,
    /// Interpolate from a few values for each term
    Sparse,
}

impl From<Expansion> for ExpandMethod {
    fn from(method: Expansion) -> Self {
        match method {
            Expansion::Auto => ExpandMethod::Auto,
            Expansion::Terms => ExpandMethod::Terms,
            Expansion::Dense => ExpandMethod::Dense,
            Expansion::Sparse => ExpandMethod::Sparse,
        }
    }
}

fn name(text: &str) -> Result<String, String> {
    Ok(text.trim().to_owned())
}

fn assignment(text: &str) -> Result<(String, Rational), String> {
    let (variable, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in x=2/3")?;
    Ok((name(variable)?, parse_rational(value).map_err(|error| error.to_string())?))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, as in 2.5".to_owned())
}

fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == prefix);
    let size =
        number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * (1u64 << (10 * power)) as f64);
    size.filter(|size| *size >= 1.0)
        .map(|size| size as u64)
        .ok_or_else(|| "expected a size, as in 500M or 4G".to_owned())
}
