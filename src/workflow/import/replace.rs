//! What happens to an existing shot when a new version of its animation is imported.
//!
//! The shot keeps its edits, its pictures and the still ranges that the user has set. The frames whose shape has
//! changed lose the pieces that a plan gave them, so that the next plan chooses again. A *source* frame is one of the
//! animation, which edits of the X-sheet may have repeated or left out.

use anyhow::{Result, ensure};
use understudy_model::{
    Character, Frame, FrameRange, Performance, numeric::vector::squared_distance, text::count_noun,
};

use super::report::ImportedShot;
use crate::{
    fix::Fix,
    project::{CharacterId, PartId, Project, Shot},
};

/// A frame has changed if its vertices moved farther than this, as a root mean square. With no tolerance, rounding
/// would make every frame of a second export count as changed.
const CHANGE_THRESHOLD_MM: f32 = 0.002;

/// The greatest squared distance between the coordinates of two frames that count as the same.
pub fn max_unchanged_squared_distance(character: &Character) -> f32 {
    // The basis is orthonormal, so a squared distance of coordinates is the sum over the vertices.
    CHANGE_THRESHOLD_MM.powi(2) * character.mesh.vertex_count() as f32
}

/// Checks that an animation has the length and the rate of a shot that other characters are in.
pub fn check_fits_cast(shot: &Shot, frame_count: usize, fps: f64) -> Result<()> {
    ensure!(
        shot.source_count == frame_count && shot.fps == fps,
        Fix::MatchCast.after(format!(
            "the shot {} has another character in it, with {} at {} fps where this has {frame_count} at {fps}",
            shot.name,
            count_noun(shot.source_count, "frame"),
            shot.fps
        ))
    );
    Ok(())
}

/// Checks that a shot can take another rate. Its pictures and edits would then stand at other times.
pub fn check_rate(project: &Project, shot: &Shot, fps: f64) -> Result<()> {
    if shot.fps == fps {
        return Ok(());
    }
    let mut has_pictures = false;
    for take in project.takes(shot.id)? {
        has_pictures = has_pictures || project.captured_frame_count(shot, Some(take.id))? > 0;
    }
    let what = if has_pictures { "pictures" } else { "frames added or removed" };
    ensure!(
        !has_pictures && !has_edits(project, shot)?,
        "{} has {what} at {} fps, which would stand at other times at {fps} fps; \
         keep its rate, or import this under another name",
        shot.name,
        shot.fps
    );
    Ok(())
}

/// Whether the user has added frames to a shot, or removed any.
fn has_edits(project: &Project, shot: &Shot) -> Result<bool> {
    let frames = project.frames(shot.id)?;
    let imported_count = frames.iter().filter(|frame| !frame.is_added && frame.source < shot.source_count).count();
    Ok(imported_count < shot.source_count || frames.iter().any(|frame| frame.is_added))
}

/// A character's new performance in a shot.
pub struct Replacement {
    old_shot: Shot,
    character: CharacterId,
    /// The source frames whose shape differs between the two versions, and those that only one has, in order.
    changed_sources: Vec<usize>,
}

impl Replacement {
    /// Compares the new performance with the old one, which the project must still hold.
    pub fn new(
        project: &Project,
        old_shot: &Shot,
        id: CharacterId,
        character: &Character,
        performance: &Performance,
    ) -> Result<Self> {
        let rank = character.space.rank();
        let old = project.imported_performance(old_shot, id)?.coordinates.with_columns(rank);
        let new = performance.coordinates.with_columns(rank);
        let max_squared_distance = max_unchanged_squared_distance(character);
        let shared_length = old.rows().min(new.rows());
        let has_changed = |&frame: &usize| {
            frame >= shared_length || squared_distance(&old[frame], &new[frame]) > max_squared_distance
        };
        let changed_sources = (0..old.rows().max(new.rows())).filter(has_changed).collect();
        Ok(Self { old_shot: old_shot.clone(), character: id, changed_sources })
    }

    /// Takes the planned pieces away from the frames that changed, and says in `entry` what differs. `shot` has the new
    /// performance. A frame keeps a piece that it was photographed with, or that the user has pinned to it.
    pub fn finish(&self, project: &Project, shot: &Shot, entry: &mut ImportedShot) -> Result<()> {
        let generations = project.generations(self.character)?;
        let parts: Vec<PartId> =
            generations.iter().flat_map(|generation| &generation.parts).map(|part| part.id).collect();
        project.unassign_source_frames(shot.id, &self.changed_sources, &parts)?;

        let frames = project.frames(shot.id)?;
        let is_shot = project.captured_frames(shot)?;
        let frames_where =
            |holds: &dyn Fn(usize) -> bool| (0..frames.len()).filter(|&index| holds(index)).collect::<Vec<_>>();
        let as_ranges = |indices: Vec<usize>| FrameRange::runs(indices.into_iter().map(Frame::from_index));
        let has_changed = |index: usize| self.changed_sources.binary_search(&frames[index].source).is_ok();
        let is_past_end = |index: usize| frames[index].source >= shot.source_count;

        let mut changed = frames_where(&has_changed);
        changed.extend(frames.len()..self.old_shot.frame_count);
        entry.changed_frames = Some(as_ranges(changed));
        entry.changed_but_shot =
            as_ranges(frames_where(&|index| has_changed(index) && is_shot[index] && !is_past_end(index)));
        entry.kept_past_end = as_ranges(frames_where(&is_past_end));
        entry.edited_frames = has_edits(project, shot)?.then_some(shot.frame_count);
        Ok(())
    }
}
