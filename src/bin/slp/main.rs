//! `slp`: arguments in, one library call, a report out.

mod arguments;
mod commands;
mod families;
mod files;
mod plot;
mod report;
mod solutions;
mod stats;
mod watchdog;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use straightline::Error;

use arguments::Arguments;

/// The exit statuses other than 0.
#[derive(Clone, Copy)]
enum Status {
    No = 1,
    BadInput = 2,
    Limit = 3,
}

/// Why a command gave no result.
struct Failure {
    status: Status,
    message: String,
}

impl Failure {
    fn bad_input(message: impl Into<String>) -> Self {
        Failure { status: Status::BadInput, message: message.into() }
    }

    fn print(&self) {
        // With standard error closed, the status is all that can be said.
        let _ = writeln!(std::io::stderr(), "error: {}", self.message);
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = if matches!(error, Error::Limit(_)) { Status::Limit } else { Status::BadInput };
        Failure { status, message: error.to_string() }
    }
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(Status::No as u8),
        Err(failure) => {
            failure.print();
            ExitCode::from(failure.status as u8)
        }
    }
}

/// Whether the answer was not a definite no.
fn run(Arguments { command, options }: &Arguments) -> Result<bool, Failure> {
    let context = options.context()?;
    let destination = files::Destination::new(options.output.as_deref())?;
    let watchdog = watchdog::Watchdog::start(&context, options.max_memory);
    let answer = commands::run(command, options, &context);
    // From here on nothing interrupts, so that a result is written whole or not at all.
    watchdog.stop();
    let answer = answer?;
    destination.write(&answer)?;
    // The process is about to end, and freeing millions of terms one by one takes time.
    Ok(std::mem::ManuallyDrop::new(answer).affirmative)
}
