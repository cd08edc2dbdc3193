//! Makes sure, before a plan is stored, that its masks have room for their magnets and the core for its socket.

use anyhow::Result;
use understudy_model::{Build, CORE, Message, Progress, numeric::vector::linspace};
use understudy_plan::parts::Room;
use understudy_solids::{Detail, GenerationBuilder, GenerationSurfaces, NoRoom};

use super::{PartStudy, PlanRequest, Study, division::Attempt, study::TRIAL_FOUNDERS};
use crate::{project::Project, workflow::printing::PrintChoices};

/// A cut that lacks room is made again, so many times, each time leaving this much more for what did not fit.
const RETRIES: usize = 2;
const GROWTH: f32 = 1.4;

impl Study {
    /// A fresh study of a head that is too small for masks becomes one of shells, unless masks were asked for.
    pub fn new(project: &Project, request: &PlanRequest, progress: &Progress) -> Result<Self> {
        let solids = request.solids.map_or_else(|| PrintChoices::of(project).map(|choices| choices.solids), Ok)?;
        let mut room = Room::USUAL;
        let mut study = Self::set_up(project, request, Attempt::Masks(room), progress)?;
        if study.generation.is_some() || study.layout.construction.build() == Build::Shells {
            return Ok(study);
        }
        let Some(first_lack) = study.lack_of_room(solids, progress)? else { return Ok(study) };
        let mut lack = first_lack.clone();
        for _ in 0..RETRIES {
            match lack {
                NoRoom::Magnet { .. } => room.magnet *= GROWTH,
                NoRoom::Socket(_) => room.socket *= GROWTH,
                NoRoom::Wall { .. } | NoRoom::SocketThere { .. } => break,
            }
            let roomier = Self::set_up(project, request, Attempt::Masks(room), progress);
            progress.check()?;
            let Some(roomier) = roomier.ok().filter(|study| study.layout.construction.build() == Build::Masks) else {
                break;
            };
            match roomier.lack_of_room(solids, progress)? {
                Some(still_lacking) => lack = still_lacking,
                None => return Ok(roomier),
            }
        }
        if !request.recipe.cut.demands_masks() {
            return Self::set_up(project, request, Attempt::Shells(first_lack.cause()), progress);
        }
        let text = format!("These masks cannot be exported as they are, because {first_lack}.");
        study.room_warning = Some(Message { text, remedy: first_lack.remedy() });
        Ok(study)
    }

    /// Tries to place the magnets and the socket, with some frames standing in for the pieces.
    fn lack_of_room(&self, solids: understudy_solids::SolidSettings, progress: &Progress) -> Result<Option<NoRoom>> {
        let frames = self.film.coordinates.select(linspace(self.film.coordinates.rows(), TRIAL_FOUNDERS));
        let shapes = |part: &PartStudy| match part.name == CORE {
            true => vec![part.space.shape(&self.layout.anchor)],
            false => frames.iter().map(|frame| part.space.shape(frame)).collect(),
        };
        let blank = GenerationSurfaces { founders: self.parts.iter().map(shapes).collect(), ..self.blank(&[]) };
        GenerationBuilder::new(blank, solids, Detail::Draft, progress).err().map(anyhow::Error::downcast).transpose()
    }
}
