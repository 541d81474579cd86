//! Prints a benchmark input: `cargo run --release --example families -- matrix 16 16 3 2`.

#[path = "../benches/families/mod.rs"]
mod families;

use std::io::Write;
use std::process::ExitCode;

fn main() -> ExitCode {
    let description = std::env::args().skip(1).collect::<Vec<_>>().join(" ");
    let (description, seed) = description.split_once(" --seed ").unwrap_or((&description, "1"));
    match seed.parse().ok().and_then(|seed| families::text(description, seed)) {
        Some(text) if std::io::stdout().write_all(text.as_bytes()).is_ok() => ExitCode::SUCCESS,
        Some(_) => ExitCode::FAILURE,
        None => {
            eprintln!("give one of these families, and optionally --seed N:\n{}", families::USAGE);
            ExitCode::from(2)
        }
    }
}
