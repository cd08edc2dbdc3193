//! The places in the window, and the requests by which one screen sends the user to another.

use std::path::PathBuf;

use crate::shoot::SessionSetup;

/// What the window opens, at launch or in place of what it has open.
pub enum Destination {
    /// The start screen, with no project.
    Start,
    /// The project in this folder, in the workspace in which its work begins.
    Project(PathBuf),
    /// The project in this folder, in the Shoot workspace, with a shooting session started at once.
    Shoot(PathBuf, SessionSetup),
}

/// One of the tabs that an open project has along the top of the window.
#[derive(Clone, Copy, PartialEq)]
pub enum Workspace {
    Plan,
    Print,
    Inventory,
    Shoot,
}

/// A screen's request to go elsewhere. The window acts on it after everything has been drawn.
pub enum Navigation {
    /// Closes the open project and the import screen, and opens this.
    Open(Destination),
    /// Opens the project in this folder, with the dialog in which this character is given a kit.
    OpenAtKit { folder: PathBuf, character: String },
    /// Shows the import screen, and adds these files (perhaps none) to its list.
    Import(Vec<PathBuf>),
    /// Shows the dialog that checks, restores and mirrors the project in this folder.
    Safety(PathBuf),
    /// Shows another workspace of the open project.
    SwitchTo(Workspace),
}

impl Navigation {
    pub fn open_project(folder: PathBuf) -> Self {
        Self::Open(Destination::Project(folder))
    }
}
