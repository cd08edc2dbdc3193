//! Results go to standard output; progress and warnings to standard error.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use understudy_model::Progress;

/// Work that ends sooner than this shows no progress.
const QUIET: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    pub fn report(self, report: &(impl Serialize + Display)) -> Result<()> {
        self.either(report, report)
    }

    pub fn either(self, json: &impl Serialize, text: impl Display) -> Result<()> {
        if self.json { say(serde_json::to_string_pretty(json)? + "\n") } else { say(text) }
    }
}

/// A reader that has gone, as `head` does, is no error.
pub fn say(text: impl Display) -> Result<()> {
    match write!(io::stdout(), "{text}").and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot write the result"),
        _ => Ok(()),
    }
}

pub fn tell(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}

pub fn warn(warnings: &[impl Display]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// Shows a bar on a terminal, and elsewhere a line for each stage.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let (progress, (working, finished)) = (Progress::default(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        let watched = progress.clone();
        scope.spawn(move || {
            let style =
                ProgressStyle::with_template("{spinner} {msg} {bar:24}").unwrap_or(ProgressStyle::default_bar());
            let (bar, mut shown, mut wait) = (ProgressBar::new(1000).with_style(style), String::new(), QUIET);
            while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let (stage, share) = watched.current();
                if !io::stderr().is_terminal() && stage != shown {
                    tell(format_args!("{stage}…"));
                }
                bar.set_message(stage.clone());
                bar.set_position((1000.0 * share) as u64);
                (shown, wait) = (stage, QUIET / 4);
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work(&progress)
    })
}
