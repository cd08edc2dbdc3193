//! The animator's changes to a take, other than capturing: deleting and restoring pictures, and checking and replacing
//! pieces.
//!
//! A deleted picture goes to the *bin*: its file stays where it is, and its frame is due again. Each change is written
//! to the project only, so the caller must read the take again afterwards.

use anyhow::{Context, Result, bail, ensure};
use understudy_devices::serial::ShootStatus;
use understudy_model::{Frame, PieceId, text::comma_list};

use super::{devices::Devices, feedback::Feedback, guidance::Guidance, showing::Showing, take_state::TakeState};
use crate::{
    project::{CaptureId, CopyState, Direction, FrameId, Project, RecordedEdit},
    workflow::{
        inventory::{self, Breakage},
        takes,
    },
};

/// What one delete put in the bin.
struct Deletion {
    frames: Vec<FrameId>,
    capture: CaptureId,
    /// The edit that was next to be undone at the time. While it still is, this delete is the later of the two.
    earlier_edit: Option<RecordedEdit>,
}

impl Deletion {
    /// Those of its frames that the shot still has.
    fn frames_in(&self, take: &TakeState) -> Vec<Frame> {
        self.frames.iter().filter_map(|&id| take.sheet().frame_with_id(id)).collect()
    }
}

#[derive(Default)]
pub struct Editor {
    /// The deletes that can be undone, latest last.
    deletions: Vec<Deletion>,
    /// The pieces of the step that is due whose labels have been scanned.
    confirmed_pieces: Vec<PieceId>,
    /// A broken piece that has no spare, with its possible substitutes, until the animator chooses one or cancels.
    breakage: Option<Breakage>,
}

impl Editor {
    pub fn confirmed_pieces(&self) -> &[PieceId] {
        &self.confirmed_pieces
    }

    pub fn breakage(&self) -> Option<&Breakage> {
        self.breakage.as_ref()
    }

    pub fn dismiss_breakage(&mut self) {
        self.breakage = None;
    }

    /// Puts in the bin the picture of the frame on show, or else the latest capture.
    pub fn delete(
        &mut self,
        project: &Project,
        take: &TakeState,
        showing: Showing,
        devices: &Devices,
        feedback: &mut Feedback,
    ) -> Result<()> {
        ensure!(
            !matches!(showing, Showing::Test(_)),
            "test shots belong to no frame, and are kept; press 3 for live view"
        );
        let frames = selected_frames(take, showing)?;
        let capture =
            take.chosen(frames[0]).with_context(|| format!("frame {} has no picture to delete", frames[0]))?;
        let earlier_edit = project.next_edit(Direction::Undo)?;
        let sheet = take.sheet();
        let photographed: Vec<FrameId> =
            frames.iter().filter(|&&frame| !sheet.is_hold(frame)).map(|&frame| sheet.frame_id(frame)).collect();
        project.transaction(|| {
            for &frame in &photographed {
                project.bin_capture(take.take().id, frame)?;
            }
            Ok(())
        })?;
        devices.tell_box(ShootStatus::Deleted);
        // Any warning about the picture goes with it.
        feedback.clear_notices();
        feedback.confirm(format!("Frame {} is in the bin, and due again. Z brings it back.", comma_list(&frames)));
        self.deletions.push(Deletion { frames: photographed, capture: capture.id, earlier_edit });
        Ok(())
    }

    /// Brings back from the bin the latest picture of the frame on show if that frame has none, or else whatever was
    /// deleted last.
    pub fn restore(
        &mut self,
        project: &Project,
        take: &TakeState,
        showing: Showing,
        feedback: &mut Feedback,
    ) -> Result<()> {
        let empty_frame_on_show = showing.frame().filter(|&frame| take.chosen(frame).is_none());
        let (frames, capture) = match empty_frame_on_show {
            Some(frame) => (vec![frame], None),
            None => {
                let deletion = self.deletions.pop().context("step to a deleted frame to restore it")?;
                let frames = deletion.frames_in(take);
                ensure!(!frames.is_empty(), "the frame of that picture has been removed; undo that first");
                (frames, Some(deletion.capture))
            }
        };
        project.transaction(|| {
            for &frame in &frames {
                takes::restore(project, take.take(), frame, capture)?;
            }
            Ok(())
        })?;
        feedback.confirm(format!("Frame {} is back.", comma_list(&frames)));
        Ok(())
    }

    /// The index of the latest delete whose frames have not been shot again or restored.
    fn standing_deletion(&self, take: &TakeState) -> Option<usize> {
        self.deletions.iter().rposition(|deletion| {
            let frames = deletion.frames_in(take);
            !frames.is_empty() && frames.iter().all(|&frame| take.chosen(frame).is_none())
        })
    }

    /// The frames of the latest delete that still stands, unless an edit has been made since.
    pub fn frames_to_undelete(&self, project: &Project, take: &TakeState) -> Option<Vec<Frame>> {
        let deletion = &self.deletions[self.standing_deletion(take)?];
        let is_latest = project.next_edit(Direction::Undo).is_ok_and(|edit| edit == deletion.earlier_edit);
        is_latest.then(|| deletion.frames_in(take))
    }

    /// Undoes the latest delete that still stands.
    pub fn undelete(&mut self, project: &Project, take: &TakeState, feedback: &mut Feedback) -> Result<()> {
        let index = self.standing_deletion(take).context("there is nothing to undo")?;
        self.deletions.truncate(index + 1);
        self.restore(project, take, Showing::Live, feedback)
    }

    /// Confirms the piece whose label was scanned if the step needs it. If not, it fails, and names the right piece.
    pub fn check_label(
        &mut self,
        project: &Project,
        guidance: &Guidance,
        code: &str,
        feedback: &mut Feedback,
    ) -> Result<()> {
        feedback.clear_notices();
        let (piece, _) = inventory::identify(project, code)?
            .with_context(|| format!("\"{code}\" is not a label of this project"))?;
        let title = project.piece_title(piece)?;
        if !guidance.uses(piece) {
            let part = project.part_of(piece)?.title;
            let advice = match guidance.mounts.iter().find(|mount| mount.part == part) {
                Some(mount) => format!(": this frame needs {} ({})", mount.copy.title(), mount.copy.describe_place()),
                None => String::new(),
            };
            bail!("{title} is the wrong piece{advice}");
        }
        self.confirmed_pieces.push(piece);
        feedback.confirm(format!("{title} is right."));
        Ok(())
    }

    /// Forgets the scanned pieces that the new step does not use. Those that stay on the puppet stay confirmed.
    pub fn keep_confirmations_for(&mut self, guidance: &Guidance) {
        self.confirmed_pieces.retain(|&piece| guidance.uses(piece));
    }

    /// Marks as damaged the printed copy of a piece that the guidance would name. It then names a spare copy if there
    /// is one, and otherwise finds substitutes, which are other pieces of the same part.
    pub fn mark_broken(&mut self, project: &Project, piece: PieceId, feedback: &mut Feedback) -> Result<()> {
        inventory::mark(project, inventory::Selection::Piece(piece), CopyState::Damaged, None)?;
        let spare = project.best_copy(piece)?;
        if spare.state.is_on_hand() {
            feedback.confirm(format!("Use the spare {}: {}.", spare.title(), spare.describe_place()));
        } else {
            self.breakage = Some(inventory::breakage(project, piece)?);
        }
        Ok(())
    }

    /// Uses `substitute` in place of `piece`, in the frames of the take's shot that are still to be photographed.
    pub fn substitute(
        &mut self,
        project: &Project,
        take: &TakeState,
        piece: PieceId,
        substitute: PieceId,
        feedback: &mut Feedback,
    ) -> Result<()> {
        let substitution = inventory::substitute(project, piece, Some(substitute), Some(take.shot().id))?;
        self.breakage = None;
        let title = project.piece_title(piece)?;
        feedback.confirm(format!("{} stands in for {title} in this shot.", substitution.with));
        Ok(())
    }
}

/// The frames that a delete or a retake means: the frame on show with the others that show its photograph as holds, or
/// else those of the latest capture. The list is never empty.
pub fn selected_frames(take: &TakeState, showing: Showing) -> Result<Vec<Frame>> {
    if let Some(frame) = showing.frame() {
        return Ok(take.sheet().pose_of(frame).indices().map(Frame::from_index).collect());
    }
    let latest = take.latest_capture().context("no frame has been shot yet")?;
    let chosen = take.records().chosen.iter().flatten();
    Ok(chosen.filter(|capture| capture.id == latest.id).filter_map(|capture| capture.frame).collect())
}
