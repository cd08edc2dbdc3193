//! Finds out, before a fresh plan is stored, whether its pieces can be printed at all.
//!
//! A part may be too small for its wall or its magnets, and a piece may be too large for the printer. *Masks* are
//! pieces with flat backs, which sit on a flat *core*. *Shells* are thin skins on struts.

use anyhow::Result;
use understudy_model::{Bounds, ConstructionKind, Message, Progress};
use understudy_solids::{GenerationBuilder, NoRoom, PlatePacker, Printer, pose_for_printing, posed_size_mm};

use super::{part_study::PartStudy, study::Study};

/// The ID that is engraved on a trial solid.
const TRIAL_ID: &str = "X00";

impl Study {
    /// Why the pieces cannot be printed, if they cannot. A resumed study has no new cut, and is not tried.
    pub fn print_fault(&self, progress: &Progress) -> Result<Option<Message>> {
        if self.generation.is_some() {
            return Ok(None);
        }
        let trial = match self.lack_of_room.clone() {
            Some(shortage) => Err(shortage.into()),
            None => self.try_printing(progress),
        };
        progress.check_cancelled()?;
        let Err(error) = trial else { return Ok(None) };
        let remedy = match error.downcast_ref::<NoRoom>() {
            Some(shortage) => shortage.remedy(),
            None => error.downcast_ref::<Message>().and_then(|message| message.remedy),
        };
        Ok(Some(Message { text: format!("These pieces cannot be printed as they are, because {error}."), remedy }))
    }

    /// Masks had their magnets placed when they were cut, so solids are built only for shells and for large parts.
    fn try_printing(&self, progress: &Progress) -> Result<()> {
        let is_large = |&position: &usize| {
            self.printer.as_ref().is_some_and(|printer| !self.fits_in_any_pose(&self.parts[position], printer))
        };
        let large_parts: Vec<usize> = (0..self.parts.len()).filter(is_large).collect();
        if large_parts.is_empty() && self.layout.construction.kind() == ConstructionKind::Masks {
            return Ok(());
        }
        let builder = self.trial_builder(progress)?;
        let Some(printer) = &self.printer else { return Ok(()) };
        for position in large_parts {
            progress.begin_stage("Trying the pieces on the printer")?;
            self.try_on_plate(&builder, position, printer, progress)?;
        }
        Ok(())
    }

    /// However a part is turned, it is no longer than the diagonal of its bounds.
    fn fits_in_any_pose(&self, part: &PartStudy, printer: &Printer) -> bool {
        let diagonal_mm = Bounds::of(part.space.shape(&self.layout.anchor)).size().norm();
        PlatePacker::new(printer).add(&part.name, [diagonal_mm; 3]).is_ok()
    }

    fn try_on_plate(
        &self,
        builder: &GenerationBuilder,
        position: usize,
        printer: &Printer,
        progress: &Progress,
    ) -> Result<()> {
        let part = &self.parts[position];
        let assembly = builder.assembly();
        let solid = builder.build_piece(position, &part.space.shape(&self.layout.anchor), TRIAL_ID, progress)?;
        let pull_direction = (!part.is_core()).then(|| assembly.pulls[position]);
        let posed = pose_for_printing(&solid, assembly.build, pull_direction, printer);
        PlatePacker::new(printer).add(&format!("a {} piece", part.name), posed_size_mm(&posed))?;
        Ok(())
    }
}
