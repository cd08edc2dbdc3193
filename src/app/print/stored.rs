//! What the Print workspace reads from the project and from the file of printers. It is kept until either changes.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::Result;
use understudy_model::{ConstructionKind, PieceId};
use understudy_solids::Printer;

use crate::{
    app::open_project::OpenProject,
    project::{CopyState, Generation, Project},
    workflow::printing::{self, PrintChanges, PrintSetup},
};

pub struct Stored {
    /// The project's version when this was read.
    pub version: u64,
    /// The file that holds the user's own printers, or would, and when it had last been changed.
    pub printers_file: PathBuf,
    printers_file_time: Option<SystemTime>,
    /// The stored choices, with the printer and the prices that they come to.
    pub setup: PrintSetup,
    /// The printers that can be chosen, and the names of those that are the user's own.
    pub printers: Vec<Printer>,
    pub own_printers: Vec<String>,
    /// The character's current cut into parts, and whether it is into masks or shells. Both are `None` until a plan
    /// has been applied.
    pub generation: Option<Generation>,
    pub build: Option<ConstructionKind>,
    /// The pieces of each of that generation's parts.
    pub pieces_by_part: Vec<Vec<PieceId>>,
    /// How many copies (physical prints) of those pieces are printed or finished.
    pub copies_on_hand: usize,
    /// Whether any copy of them is still only planned.
    pub has_unprinted_copies: bool,
}

impl Stored {
    pub fn read(open: &OpenProject) -> Result<Self> {
        let project = &open.project;
        let printers_file = printing::workshop_file(project)?;
        let printers_file_time = modified_time(&printers_file);
        let generation = project.current_generation(open.character().id)?;
        let layout = generation.as_ref().map(|generation| project.layout(generation.id)).transpose()?;
        let pieces_by_part = pieces_by_part(project, generation.as_ref())?;
        let mut copies = project.copies()?;
        copies.retain(|copy| pieces_by_part.iter().any(|pieces| pieces.binary_search(&copy.piece).is_ok()));
        Ok(Self {
            version: open.version,
            printers_file,
            printers_file_time,
            setup: PrintSetup::resolve(project, &PrintChanges::default())?,
            printers: printing::read_workshop(Some(project), None)?.printers,
            own_printers: printing::own_printer_names(project)?,
            generation,
            build: layout.map(|layout| layout.construction.kind()),
            pieces_by_part,
            copies_on_hand: copies.iter().filter(|copy| copy.state.is_on_hand()).count(),
            has_unprinted_copies: copies.iter().any(|copy| copy.state == CopyState::Planned),
        })
    }

    /// Whether both have the same pieces, settings, printer and prices.
    pub fn prints_as(&self, other: &Self) -> bool {
        self.setup == other.setup && self.pieces_by_part == other.pieces_by_part
    }

    pub fn is_current(&self, open: &OpenProject) -> bool {
        self.version == open.version && self.printers_file_time == modified_time(&self.printers_file)
    }
}

fn pieces_by_part(project: &Project, generation: Option<&Generation>) -> Result<Vec<Vec<PieceId>>> {
    generation.iter().flat_map(|generation| &generation.parts).map(|part| project.piece_ids(part.id)).collect()
}

fn modified_time(file: &Path) -> Option<SystemTime> {
    file.metadata().ok()?.modified().ok()
}
