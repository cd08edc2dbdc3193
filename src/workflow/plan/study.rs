//! A [`Study`]: one character's cut head and animation, held in memory and ready to be solved at any library size.
//!
//! The *film* is all of the character's shots end to end, with a *row* for each frame. A *generation* is one set of
//! seams together with the pieces that fit them. A *fresh* study will become a new generation, and a *resumed* one
//! adds to the current generation. The *core* is the part of the head that is never swapped.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use understudy_model::{Character, Film, Frame, Layout, Message, ShapeSpace, UsageError, text::find_by_name};
use understudy_plan::library::Solution;
use understudy_solids::{GenerationSurfaces, NoRoom, Printer, SolidSettings};

use super::{
    damping::Damping,
    part_study::PartStudy,
    request::{Edit, FrameSelection, Recipe},
    sheet_rows::SheetRow,
    stored_plan::StoredPlan,
    subject::Subject,
};
use crate::project::{CharacterRow, Generation, Shot, ShotId};

/// At most this many shapes stand for a part's library when its magnets are placed on trial. More would be slower,
/// and fewer could miss the shape that has least room.
pub const TRIAL_SHAPE_COUNT: usize = 64;

#[derive(Clone)]
pub struct Study {
    /// The project's record of the character, as it was when the study began.
    pub character_row: CharacterRow,
    pub character: Arc<Character>,
    /// The shots that the character is in, in the order of the film.
    pub shots: Vec<Shot>,
    /// Its first shots are `shots`. If the character has no animation, the kit's shapes follow them.
    pub film: Film,
    /// The X-sheet's frame for each row of the shots.
    pub sheet: Vec<SheetRow>,
    /// The character's named shapes, and what kind of film it has.
    pub subject: Subject,
    pub recipe: Recipe,
    /// The generation that is resumed. It is `None` in a fresh study.
    pub generation: Option<Generation>,
    /// The cut mesh, and the part that each of its triangles belongs to.
    pub layout: Arc<Layout>,
    /// The cut mesh's shapes as they were animated.
    pub source_space: Arc<ShapeSpace>,
    /// The same shapes with the seams held still, so that all pieces meet exactly.
    pub fixed_seam_space: Arc<ShapeSpace>,
    /// How much of the motion was lost by holding the seams still.
    pub damping: Arc<Damping>,
    /// The swapped parts, and then the core if there is one.
    pub parts: Vec<PartStudy>,
    /// What the user should know about how the head was cut.
    pub notes: Vec<Message>,
    /// The saliency of each vertex of the cut mesh: a factor on how much an error there counts. In a resumed study it is
    /// the one that the generation was made with.
    pub saliency: Vec<f32>,
    /// Present if a fresh study has no part for some of the pieces that the user chose for frames.
    pub(super) lost_pins_warning: Option<Message>,
    /// Present if the user insisted on masks that have no room for their magnets or socket.
    pub(super) lack_of_room: Option<NoRoom>,
    /// The wall, the magnets and the socket that the pieces need room for.
    pub(super) solids: SolidSettings,
    /// The printer that they must fit, if one is known.
    pub(super) printer: Option<Printer>,
    /// The character's current plan, as it was when the study began.
    pub(super) stored: Option<StoredPlan>,
    /// Whether a fresh study has cut the head exactly as that plan does.
    pub(super) has_stored_layout: bool,
    /// Hand-painted saliency for the character's vertices, which is stored with the plan.
    pub(super) painted: Option<Vec<f32>>,
    /// The edits that have been applied to the parts.
    pub(super) edits: Vec<Edit>,
    /// The shots whose X-sheets are put on the recipe's hold when the plan is stored.
    pub(super) shots_changing_cadence: Vec<ShotId>,
    /// Whether the request has every frame's piece chosen again.
    pub(super) reassigns_frames: bool,
}

impl Study {
    /// All parts but the core.
    pub fn swapped_parts(&self) -> &[PartStudy] {
        &self.parts[..self.layout.swapped_part_count()]
    }

    /// The number of frames in all of the character's shots.
    pub fn shot_frame_count(&self) -> usize {
        self.film.shots[..self.shots.len()].last().map_or(0, |rows| rows.end)
    }

    /// The number of rows in the film.
    pub fn frame_count(&self) -> usize {
        self.film.coordinates.rows()
    }

    /// The surfaces from which trial solids of some libraries can be built, as if they were a generation that nothing
    /// has been printed from. `solutions` has a library for each part, or is empty if the caller supplies
    /// `first_pieces` itself.
    pub fn trial_surfaces(&self, solutions: &[Solution]) -> GenerationSurfaces<'_> {
        let shapes = self.parts.iter().zip(solutions).map(|(part, solution)| part.shapes(solution, TRIAL_SHAPE_COUNT));
        GenerationSurfaces {
            layout: &self.layout,
            anchor: self.source_space.shape(&self.layout.anchor),
            first_pieces: shapes.collect(),
            fittings: None,
            socket_at: None,
        }
    }

    /// The shot and the frame of a row of the film, which must be in one of the shots.
    pub fn locate(&self, row: usize) -> (&Shot, Frame) {
        let shot_index = self.film.shots.partition_point(|rows| rows.end <= row);
        let first_row = self.film.shots[shot_index].start;
        (&self.shots[shot_index], Frame::from_index(row - first_row))
    }

    /// The rows of the film that hold some frames. It is an error if the character has no such shot or frames.
    pub(super) fn rows_of(&self, frames: &FrameSelection) -> Result<Range<usize>> {
        let no_such_shot = || UsageError::new(format!("{} is in no shot \"{}\"", self.character_row.name, frames.shot));
        let shot = find_by_name(&self.shots, &frames.shot, |shot| &shot.name).ok_or_else(no_such_shot)?;
        shot.check_frame(frames.range.last)?;
        let earlier_shots = self.shots.iter().take_while(|other| other.id != shot.id);
        let first_row: usize = earlier_shots.map(|other| other.frame_count).sum();
        Ok(first_row + frames.range.first.index()..first_row + frames.range.last.index() + 1)
    }
}
