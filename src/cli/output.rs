//! Everything that the command line prints. Results go to standard output, as text or as JSON. Progress, warnings and
//! errors go to standard error, so that a script can read the results alone.

use std::{
    fmt::Display,
    io::{self, IsTerminal, Write},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    time::Duration,
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use understudy_model::Progress;

/// Work that ends sooner than this shows no progress, so that a quick command does not flash a bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);
/// After that delay, progress is shown this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The number of steps from an empty progress bar to a full one.
const PROGRESS_BAR_STEPS: u64 = 1000;

/// The form in which the user wants results.
#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints a report that has both forms.
    pub fn report(self, report: &(impl Serialize + Display)) -> Result<()> {
        self.json_or_text(report, report)
    }

    /// Prints whichever form of a result the user wants. The text must supply its own last newline.
    pub fn json_or_text(self, json: &impl Serialize, text: impl Display) -> Result<()> {
        if self.json { print_to_stdout(serde_json::to_string_pretty(json)? + "\n") } else { print_to_stdout(text) }
    }
}

/// Prints text at once, adding no newline. It is no error if the reader has closed the pipe, as `head` does.
pub fn print_to_stdout(text: impl Display) -> Result<()> {
    match write!(io::stdout(), "{text}").and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error).context("cannot write the result"),
        _ => Ok(()),
    }
}

/// Prints a line. A failure is ignored, because there is nowhere left to report it.
pub fn print_to_stderr(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}

pub fn print_warnings(warnings: &[impl Display]) {
    for warning in warnings {
        print_to_stderr(format_args!("warning: {warning}"));
    }
}

/// Prints those of the current warnings that were not among the previous ones, so that a lasting one appears once.
pub fn print_new_warnings(current: &[String], previous: &[String]) {
    let new: Vec<&String> = current.iter().filter(|warning| !previous.contains(warning)).collect();
    print_warnings(&new);
}

/// Runs `work` on this thread, while another thread shows its progress.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    // Nothing is ever sent. Dropping the sender, even in a panic, tells the other thread that the work is over.
    let (sender, receiver) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let watched = progress.clone();
        scope.spawn(move || show_progress(&watched, &receiver));
        let _held_while_working = sender;
        work(&progress)
    })
}

/// Shows a bar on a terminal, and elsewhere a line for each stage, until the channel `work_ended` is closed.
fn show_progress(progress: &Progress, work_ended: &Receiver<()>) {
    let style = ProgressStyle::with_template("{spinner} {msg} {bar:24}").unwrap_or(ProgressStyle::default_bar());
    // The bar hides itself if standard error is not a terminal.
    let bar = ProgressBar::new(PROGRESS_BAR_STEPS).with_style(style);
    let mut shown_stage = String::new();
    let mut wait = PROGRESS_DELAY;
    while work_ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        let (stage, share_done) = progress.current();
        if !io::stderr().is_terminal() && stage != shown_stage {
            print_to_stderr(format_args!("{stage}…"));
        }
        bar.set_message(stage.clone());
        bar.set_position((PROGRESS_BAR_STEPS as f32 * share_done) as u64);
        shown_stage = stage;
        wait = PROGRESS_INTERVAL;
    }
    bar.finish_and_clear();
}
