//! The animator's edits of a shot's X-sheet: adding, holding and removing frames, and choosing their pieces.
//!
//! Each edit is one step of the history, so it can be undone. It changes only the frames that it names, and no plan is
//! solved again. The shooting order follows at once. In every take, a picture stays with its frame, and a frame that is
//! photographed keeps the pieces that it was shot with.
//!
//! A *hold* is a frame that shows the photograph of the frame before. A *pose* is a frame that is no hold, together
//! with the holds that follow it.

mod cadence;
mod edit;
mod listing;
mod piece_names;
mod pieces;
mod read;
mod report;
mod structure;

use anyhow::Result;
use understudy_model::Frame;

pub use self::{
    cadence::{holds_of_poses, put_on},
    edit::SheetEdit,
    listing::list,
    piece_names::{find_piece, find_pieces},
    pieces::{PieceChoice, set_pieces},
    read::{ReadRequest, read},
    report::{SheetReport, SheetState},
    structure::ShownPieces,
};
pub use super::stillness::BodyMotion;
use super::{nearest::give_nearest_pieces, schedule::reschedule_shot, stillness};
use crate::project::{Dialogue, Project, Shot, ShotId};

/// Makes an edit, and reports what it did.
pub fn edit(project: &Project, shot: ShotId, edit: &SheetEdit) -> Result<SheetReport> {
    project.transaction(|| {
        let shot = project.shot(shot)?;
        edit.check(&shot)?;
        let description = edit.describe(project, &shot)?;
        match edit {
            SheetEdit::Note { frame, text } => {
                annotate(project, &shot, &description, || project.set_note(project.frame_id(shot.id, *frame)?, text))
            }
            SheetEdit::Word { frame, text } => {
                annotate(project, &shot, &description, || set_word(project, &shot, *frame, text))
            }
            SheetEdit::Set { frames, pieces, reshoot } => change_sheet(project, &shot, &description, || {
                pieces::set_range(project, &shot, *frames, pieces, *reshoot)
            }),
            _ => change_sheet(project, &shot, &description, || {
                project.keeping_pictures(shot.id, || change_frames(project, &shot, edit))
            }),
        }
    })
}

/// Runs any change of a shot's frames or pieces as one edit, and then orders the frames again.
///
/// `description` is a command in lower case, as in "read line.tsv into hello". `change` returns warnings.
pub fn change_sheet(
    project: &Project,
    shot: &Shot,
    description: &str,
    change: impl FnOnce() -> Result<Vec<String>>,
) -> Result<SheetReport> {
    project.undoable(description, || {
        let before = SheetState::read(project, shot.id)?;
        let warnings = change()?;
        // A plan that is being worked out has the frames as they were, so it must not be stored.
        for character in project.characters_in(shot.id)? {
            project.increment_revision(character)?;
        }
        reschedule_shot(project, shot.id)?;
        Ok(SheetReport::new(description, &before, &SheetState::read(project, shot.id)?, warnings))
    })
}

/// Runs a change of text, which bears on no plan and no order, as one edit.
fn annotate(
    project: &Project,
    shot: &Shot,
    description: &str,
    change: impl FnOnce() -> Result<()>,
) -> Result<SheetReport> {
    project.undoable(description, change)?;
    let state = SheetState::read(project, shot.id)?;
    Ok(SheetReport::new(description, &state, &state, Vec::new()))
}

fn set_word(project: &Project, shot: &Shot, frame: Frame, word: &str) -> Result<()> {
    let stored = project.dialogue(shot.id)?.remove(&frame).unwrap_or_default();
    project.set_dialogue(shot.id, frame, &Dialogue { word: word.to_owned(), ..stored })
}

/// Returns warnings.
fn change_frames(project: &Project, shot: &Shot, edit: &SheetEdit) -> Result<Vec<String>> {
    match *edit {
        SheetEdit::Insert { after, count } => structure::insert(project, shot, after, count)?,
        SheetEdit::Hold { frame, count } => structure::hold(project, shot, frame, count)?,
        SheetEdit::Remove(frames) => structure::remove(project, shot, frames)?,
        SheetEdit::On { frames_per_pose, frames } => {
            let was_planned = project.xsheet_if_planned(shot)?.is_some();
            let warnings = put_on(project, shot, frames_per_pose, frames)?;
            // No plan has chosen pieces for a frame that has always been a hold.
            if was_planned {
                give_nearest_pieces(project, shot)?;
            }
            return Ok(warnings);
        }
        SheetEdit::Still { frames, is_still } => stillness::mark(project, shot, frames, is_still)?,
        SheetEdit::Body(motion) => stillness::state_motion(project, shot, motion)?,
        SheetEdit::Set { .. } | SheetEdit::Note { .. } | SheetEdit::Word { .. } => {}
    }
    Ok(Vec::new())
}
