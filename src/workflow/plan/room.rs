//! Begins a [`Study`], and checks that its masks have room for their magnets and its core for the neck's socket.
//!
//! *Masks* are pieces with flat backs, which sit on a flat *core*. Whether a cut has room is known only by trying to
//! place the magnets and the socket. A cut that lacks it is made again with more to spare. If that fails too, the head
//! is built as *shells*, which are thin skins on struts, unless the user demands masks.

use anyhow::Result;
use understudy_model::{ConstructionKind, Progress, numeric::vector::linspace};
use understudy_plan::parts::HardwareRoom;
use understudy_solids::{Detail, GenerationBuilder, GenerationSurfaces, NoRoom};

use super::{
    division::Attempt,
    part_study::PartStudy,
    request::PlanRequest,
    study::{Study, TRIAL_SHAPE_COUNT},
};
use crate::project::Project;

/// A cut that lacks room is made again at most this many times. Each retry takes about as long as the first cut did.
const MAX_RETRIES: usize = 2;
/// Each retry multiplies by this the room that is left for whatever did not fit.
const ROOM_GROWTH: f32 = 1.4;

impl Study {
    /// Sets up a study for a request. If the head is too small for masks it gets shells, unless the request demands
    /// masks: then it keeps them, and [`Self::print_fault`] says what is wrong.
    pub fn new(project: &Project, request: &PlanRequest, progress: &Progress) -> Result<Self> {
        let mut study = Self::set_up(project, request, Attempt::Masks(HardwareRoom::DEFAULT), progress)?;
        let is_resumed = study.generation.is_some();
        if is_resumed || study.layout.construction.kind() == ConstructionKind::Shells {
            return Ok(study);
        }
        let Some(shortage) = study.find_shortage_of_room(progress)? else { return Ok(study) };
        if let Some(roomier) = Self::retry_with_more_room(project, request, shortage.clone(), progress)? {
            return Ok(roomier);
        }
        if !request.recipe.cut.requires_masks() {
            return Self::set_up(project, request, Attempt::Shells { reason: shortage.cause() }, progress);
        }
        study.lack_of_room = Some(shortage);
        Ok(study)
    }

    /// Cuts masks again with more room for whatever did not fit. Returns `None` if no retry has enough.
    fn retry_with_more_room(
        project: &Project,
        request: &PlanRequest,
        mut shortage: NoRoom,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let mut room = HardwareRoom::DEFAULT;
        for _ in 0..MAX_RETRIES {
            match shortage {
                NoRoom::Magnet { .. } => room.magnet_scale *= ROOM_GROWTH,
                NoRoom::Socket(_) => room.socket_scale *= ROOM_GROWTH,
                NoRoom::Wall { .. } | NoRoom::SocketThere { .. } => break,
            }
            let retry = Self::set_up(project, request, Attempt::Masks(room), progress);
            // Cancellation is passed on. Any other failure only means that this cut is no better than the first.
            progress.check_cancelled()?;
            let study = match retry {
                Ok(study) if study.layout.construction.kind() == ConstructionKind::Masks => study,
                _ => break,
            };
            match study.find_shortage_of_room(progress)? {
                Some(remaining) => shortage = remaining,
                None => return Ok(Some(study)),
            }
        }
        Ok(None)
    }

    /// Tries to place the magnets and the socket, and returns what did not fit, if anything.
    fn find_shortage_of_room(&self, progress: &Progress) -> Result<Option<NoRoom>> {
        match self.trial_builder(progress) {
            Ok(_) => Ok(None),
            Err(error) => Ok(Some(error.downcast::<NoRoom>()?)),
        }
    }

    /// A builder of coarse solids. No library has been solved yet, so a sample of the frames stands in for the pieces.
    pub(super) fn trial_builder(&self, progress: &Progress) -> Result<GenerationBuilder> {
        let faces = &self.subject.motion.coordinates;
        let frames = faces.select_rows(linspace(faces.rows(), TRIAL_SHAPE_COUNT));
        let shapes_of = |part: &PartStudy| {
            if part.is_core() {
                vec![part.space.shape(&self.layout.anchor)]
            } else {
                frames.iter().map(|frame| part.space.shape(frame)).collect()
            }
        };
        let shapes = self.parts.iter().map(shapes_of).collect();
        let surfaces = GenerationSurfaces { first_pieces: shapes, ..self.trial_surfaces(&[]) };
        GenerationBuilder::new(surfaces, self.solids, Detail::Draft, progress)
    }
}
