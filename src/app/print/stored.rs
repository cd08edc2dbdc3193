//! What the Print workspace reads from the project. It is kept until the project's version changes.

use anyhow::Result;
use understudy_model::ConstructionKind;
use understudy_solids::Printer;

use crate::{
    app::open_project::OpenProject,
    project::{CopyState, Generation},
    workflow::printing::{self, PrintChanges, PrintSetup},
};

pub struct Stored {
    /// The project's version when this was read.
    pub version: u64,
    /// The stored choices, with the printer and the prices that they come to.
    pub setup: PrintSetup,
    /// The printers that can be chosen.
    pub printers: Vec<Printer>,
    /// The character's current cut into parts, and whether it is into masks or shells. Both are `None` until a plan
    /// has been applied.
    pub generation: Option<Generation>,
    pub build: Option<ConstructionKind>,
    /// How many copies (physical prints of pieces) are printed or finished, in the whole project.
    pub copies_on_hand: usize,
    /// Whether any copy in the whole project is still only planned.
    pub has_unprinted_copies: bool,
}

impl Stored {
    pub fn read(open: &OpenProject) -> Result<Self> {
        let project = &open.project;
        let copies = project.copies()?;
        let generation = project.current_generation(open.character().id)?;
        let layout = generation.as_ref().map(|generation| project.layout(generation.id)).transpose()?;
        Ok(Self {
            version: open.version,
            setup: PrintSetup::resolve(project, &PrintChanges::default())?,
            printers: printing::read_workshop(Some(project), None)?.printers,
            generation,
            build: layout.map(|layout| layout.construction.kind()),
            copies_on_hand: copies.iter().filter(|copy| copy.state.is_on_hand()).count(),
            has_unprinted_copies: copies.iter().any(|copy| copy.state == CopyState::Planned),
        })
    }
}
