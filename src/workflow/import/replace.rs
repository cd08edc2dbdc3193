//! What happens to an existing shot when a new version of its animation is imported.
//!
//! The frames whose shape has changed lose the pieces that were assigned to them, so that the next plan chooses
//! again. The other frames keep theirs.

use anyhow::{Result, ensure};
use understudy_model::{
    Character, Frame, FrameRange, Performance, numeric::vector::squared_distance, text::count_noun,
};

use super::report::ImportedShot;
use crate::project::{CharacterId, Project, Shot};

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
        shot.frame_count == frame_count && shot.fps == fps,
        "the shot {} has another character in it, with {} at {} fps where this has {frame_count} at {fps}; \
         match them, or take the other out with `understudy remove DIR --shot NAME --character NAME`",
        shot.name,
        count_noun(shot.frame_count, "frame"),
        shot.fps,
    );
    Ok(())
}

/// A character's new performance in a shot, while the project still holds the old one.
pub struct Replacement<'a> {
    pub old_shot: &'a Shot,
    pub character_id: CharacterId,
    pub character: &'a Character,
    pub performance: &'a Performance,
}

impl Replacement<'_> {
    /// Takes the current plan's pieces away from the frames that changed, and lists those frames in `entry`.
    /// A frame keeps a piece that it was photographed with, or that the user has pinned to it.
    pub fn unassign_changed_frames(&self, project: &Project, entry: &mut ImportedShot) -> Result<()> {
        let changed = self.changed_frames(project)?;
        let is_shot = project.captured_frames(self.old_shot)?;
        let (photographed, unphotographed): (Vec<Frame>, Vec<Frame>) =
            changed.iter().partition(|frame| is_shot.get(frame.index()) == Some(&true));

        let current_generation = project.current_generation(self.character_id)?;
        let take_generation = project.generation_for_shot(self.old_shot, self.character_id)?;
        if let Some(current) = current_generation {
            // A take that was begun with an older generation has photographed none of the current one's pieces.
            let take_uses_current = take_generation.is_some_and(|generation| generation.id == current.id);
            let frames = if take_uses_current { &unphotographed } else { &changed };
            for part in &current.parts {
                for &frame in frames {
                    project.unassign(self.old_shot.id, part.id, frame)?;
                }
            }
        }
        entry.changed_frames = Some(FrameRange::runs(changed));
        entry.changed_but_shot = FrameRange::runs(photographed);
        Ok(())
    }

    /// The frames whose shape differs between the two versions, and those that only one version has.
    fn changed_frames(&self, project: &Project) -> Result<Vec<Frame>> {
        let rank = self.character.space.rank();
        let old = project.performance(self.old_shot, self.character_id)?.coordinates.with_columns(rank);
        let new = self.performance.coordinates.with_columns(rank);
        let max_squared_distance = max_unchanged_squared_distance(self.character);
        let shared_length = old.rows().min(new.rows());
        let has_changed = |&frame: &usize| {
            frame >= shared_length || squared_distance(&old[frame], &new[frame]) > max_squared_distance
        };
        Ok((0..old.rows().max(new.rows())).filter(has_changed).map(Frame::from_index).collect())
    }
}
