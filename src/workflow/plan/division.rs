//! Cuts a head for a new generation: into masks where they can serve, and into shells elsewhere.

use anyhow::{Result, bail};
use understudy_model::{Build, Character, Film, Progress};
use understudy_plan::parts::{
    CutSettings, Division, Head, Room, USUAL_PARTS, Unsuitable, divide_into_masks, divide_into_shells,
};

use super::{PlanRequest, Size};

/// What is to be tried, where the user allows masks.
pub enum Attempt {
    Masks(Room),
    /// With the reason why masks cannot serve.
    Shells(String),
}

pub fn divide(
    character: &Character,
    film: &Film,
    request: &PlanRequest,
    attempt: Attempt,
    progress: &Progress,
) -> Result<Division> {
    progress.stage("Finding the seams")?;
    let settings = &settings_of(request);
    let head = Head::new(character, film, settings)?;
    if settings.build == Some(Build::Shells) {
        return divide_into_shells(&head, settings, progress);
    }
    let obstacle = match attempt {
        Attempt::Shells(reason) => reason,
        Attempt::Masks(room) => match divide_into_masks(&head, settings, room, progress) {
            Ok(masks) => return Ok(masks),
            Err(error) => error.downcast::<Unsuitable>()?.to_string(),
        },
    };
    if settings.demands_masks() {
        bail!("masks cannot be built, because {obstacle}");
    }
    let mut shells = divide_into_shells(&head, settings, progress)?;
    shells.notes.insert(0, format!("Built as shells, because {obstacle}.").into());
    Ok(shells)
}

/// Sizes that name a top or a bottom ask for both, even of a face whose top never moves.
fn settings_of(request: &PlanRequest) -> CutSettings {
    let cut = &request.recipe.cut;
    let names_halves =
        matches!(&request.size, Some(Size::Named(sizes)) if sizes.iter().any(|(name, _)| name != "face"));
    CutSettings { parts: cut.part_count().or(names_halves.then_some(USUAL_PARTS)), ..cut.clone() }
}
