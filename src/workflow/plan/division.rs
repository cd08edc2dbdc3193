//! Cuts a head into parts for a new plan, and chooses between the two ways of building them.
//!
//! *Masks* have flat backs and sit on a flat core. *Shells* are thin skins on struts. Masks are preferred; a head that
//! does not suit them gets shells, unless the user's settings demand masks.

use anyhow::{Result, bail};
use understudy_model::{Character, ConstructionKind, Progress};
use understudy_plan::parts::{
    CutSettings, DEFAULT_PART_COUNT, Division, HardwareRoom, Head, UnsuitableForMasks, divide_into_masks,
    divide_into_shells, smooth,
};

use super::{request::PlanRequest, size::Size, subject::Subject};

/// What to try if the user has not asked for shells.
pub enum Attempt {
    /// Try masks, leaving this much room for magnets and the neck's socket.
    Masks(HardwareRoom),
    /// Go straight to shells, because masks have already failed for this reason.
    Shells { reason: String },
}

/// Smooths the character as the request says, and cuts the result.
pub fn divide(
    character: &Character,
    subject: &Subject,
    request: &PlanRequest,
    attempt: Attempt,
    progress: &Progress,
) -> Result<Division> {
    progress.begin_stage("Smoothing the surface")?;
    let smoothed = smooth(character, request.recipe.cut.smoothing_levels)?;
    let mut division = cut(smoothed.character.as_ref().unwrap_or(character), subject, request, attempt, progress)?;
    division.layout.smoothing = smoothed.smoothing;
    division.notes.extend(smoothed.notes);
    Ok(division)
}

fn cut(
    character: &Character,
    subject: &Subject,
    request: &PlanRequest,
    attempt: Attempt,
    progress: &Progress,
) -> Result<Division> {
    progress.begin_stage("Finding the seams")?;
    let settings = &cut_settings(request, subject);
    let head = Head::new(character, &subject.motion, settings)?;
    if settings.build == Some(ConstructionKind::Shells) {
        return divide_into_shells(&head, settings, progress);
    }
    let why_not_masks = match attempt {
        Attempt::Shells { reason } => reason,
        Attempt::Masks(room) => match divide_into_masks(&head, settings, room, progress) {
            Ok(masks) => return Ok(masks),
            // Any other kind of error, such as cancellation, is passed on.
            Err(error) => error.downcast::<UnsuitableForMasks>()?.to_string(),
        },
    };
    if settings.requires_masks() {
        bail!("masks cannot be built, because {why_not_masks}");
    }
    let mut shells = divide_into_shells(&head, settings, progress)?;
    shells.notes.insert(0, format!("Built as shells, because {why_not_masks}.").into());
    Ok(shells)
}

/// The recipe's cut settings, with the number of parts that the request implies.
///
/// A face with a single part calls it `face`. A size that names any other part, such as `top`, therefore asks for the
/// usual number of parts, even for a face whose top never moves. A number that the cut settings ask for comes first.
/// Otherwise a kit of mouths is one part, so that each mouth is one piece.
fn cut_settings(request: &PlanRequest, subject: &Subject) -> CutSettings {
    let cut = &request.recipe.cut;
    let size_implies_split =
        matches!(&request.size, Some(Size::Named(sizes)) if sizes.iter().any(|(name, _)| name != "face"));
    let part_count = cut.requested_part_count().or(size_implies_split.then_some(DEFAULT_PART_COUNT));
    CutSettings { parts: part_count.or(subject.is_only_mouths().then_some(1)), ..cut.clone() }
}
