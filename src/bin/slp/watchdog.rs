//! Ends the process at a limit, even inside one long multiplication or a blocked read.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use straightline::{Context, Error};

use crate::Failure;

const INTERVAL: Duration = Duration::from_millis(20);

pub struct Watchdog {
    running: Sender<()>,
    thread: JoinHandle<()>,
}

impl Watchdog {
    pub fn start(context: &Context, max_memory: Option<u64>) -> Self {
        let (running, stopped) = mpsc::channel();
        let context = context.clone();
        let thread = thread::spawn(move || {
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = context.check().and_then(|()| max_memory.map_or(Ok(()), check_memory)) {
                    let failure = Failure::from(error);
                    failure.print();
                    std::process::exit(failure.status as i32);
                }
            }
        });
        Watchdog { running, thread }
    }

    pub fn stop(self) {
        drop(self.running);
        let _ = self.thread.join();
    }
}

fn check_memory(limit: u64) -> straightline::Result<()> {
    if memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem as u64 > limit) {
        return Err(Error::Limit(format!(
            "the memory limit of {:.1} MiB was reached",
            limit as f64 / f64::from(1 << 20)
        )));
    }
    Ok(())
}
