//! Understudy plans, catalogues and shoots stop-motion with 3D-printed replacement faces.
//!
//! The interface that other programs can rely on is the command line, with its JSON and its
//! exports. [`run`] is that command line as a function.

mod advice;
mod app;
mod cli;
mod export;
mod fix;
mod local_time;
mod project;
mod shoot;
mod stage;
mod workflow;

use std::{ffi::OsString, process::ExitCode};

/// Runs one command. The first argument is the program's name.
///
/// The code is 0 on success, 2 for a usage error and 1 for any other failure. Commands that use a
/// camera start the current executable again, so it must pass its own arguments to this function.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    cli::run(arguments.into_iter().map(Into::into).collect())
}

/// What the tests and benchmarks reach for. None of it is part of the interface, and any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::{
        app::{App, Destination, Settings as WindowSettings, Task, put_drawing_first, remedy_text as window_advisor},
        export::npy::Array as NpyArray,
        project::{
            CapturePurpose, CaptureState, Dialogue, Direction, Drive, PieceCopy, Project, Shot, XSheet, list_backups,
            restore,
        },
        shoot::{Command, NoticeLevel, OnionMode, OnionSettings, Session, SessionSetup, Showing, Speaker, Waveform},
        workflow::export,
        workflow::{cast, history, import, inventory, kit, new_shot, plan, printing::PrintChoices, sheet, takes},
        workflow::{check, demo, exposures, mirror},
    };
}
