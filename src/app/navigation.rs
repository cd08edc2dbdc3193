//! The places in the window, and the requests by which one screen sends the user to another.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::shoot::SessionSetup;

/// What the window opens, at launch or in place of what it has open.
pub enum Destination {
    /// The start screen, with no project.
    Start,
    /// The project that was open when the window last closed, or else the start screen.
    LastPlace,
    /// The project in this folder, where the user last was in it.
    Project(PathBuf),
    /// The project in this folder, in the Shoot workspace, with a shooting session started at once.
    Shoot(PathBuf, SessionSetup),
}

/// One of the tabs that an open project has along the top of the window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Workspace {
    Plan,
    Print,
    Inventory,
    Shoot,
}

impl Workspace {
    /// In the order of the work.
    pub const ALL: [Self; 4] = [Self::Plan, Self::Print, Self::Inventory, Self::Shoot];

    pub fn name(self) -> &'static str {
        match self {
            Self::Plan => "Plan",
            Self::Print => "Print",
            Self::Inventory => "Inventory",
            Self::Shoot => "Shoot",
        }
    }

    /// What is done there.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Plan => "Cut the face into parts, and choose how many pieces to make.",
            Self::Print => "See the pieces as solids, and export them for the printer.",
            Self::Inventory => "Keep track of each printed piece, and of where it is kept.",
            Self::Shoot => "Edit the X-sheet, photograph the frames, and export the movie.",
        }
    }
}

/// A screen's request to go elsewhere. The window acts on it after everything has been drawn.
pub enum Navigation {
    /// Closes the open project and the import screen, and opens this.
    Open(Destination),
    /// Opens the project in this folder, with the dialog in which this character is given a kit.
    OpenAtKit { folder: PathBuf, character: String },
    /// Shows the import screen, and adds these files (perhaps none) to its list.
    Import(Vec<PathBuf>),
    /// Closes the open project without asking, because its database is about to be replaced.
    CloseForRestore,
    /// Closes the window.
    Quit,
    /// Shows another workspace of the open project.
    SwitchTo(Workspace),
}

impl Navigation {
    pub fn open_project(folder: PathBuf) -> Self {
        Self::Open(Destination::Project(folder))
    }
}
