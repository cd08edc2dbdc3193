//! Keeps the closures of the lips in a film that is planned on twos or threes.
//!
//! One piece serves all the frames of a pose. Left alone, the solver would give a pose that is partly closed a mouth
//! that is half open. So each closure's pose is given the closed face throughout.

use anyhow::Result;
use understudy_model::Film;

use crate::{
    project::{CharacterId, Project, Shot, ShotId},
    workflow::closures::closures,
};

/// `hold` is the recipe's frames to a pose. It applies to every shot whose X-sheet is not on that number already, and
/// to those of `changing_cadence`, whose holds are about to be replaced.
pub fn keep_closures(
    project: &Project,
    character: CharacterId,
    shots: &[Shot],
    hold: usize,
    changing_cadence: &[ShotId],
    film: &mut Film,
) -> Result<()> {
    for (shot, rows) in shots.iter().zip(&film.shots) {
        let frames = project.frames(shot.id)?;
        let is_changing = changing_cadence.contains(&shot.id);
        let solver_hold = if shot.frames_per_pose == Some(hold) && !is_changing { 1 } else { hold.max(1) };
        let starts_pose =
            |index: usize| index.is_multiple_of(solver_hold) && (is_changing || frames[index].hold.is_none());
        let mut closures = closures(project, shot.id, &frames, starts_pose)?;
        closures.retain(|closure| closure.pose.len() > 1);
        if closures.is_empty() {
            continue;
        }
        let faces = project.performance(shot, character)?.coordinates.with_columns(film.coordinates.columns());
        // Another program may have edited the shot, in which case the plan will not be stored.
        let frame_count = rows.len().min(faces.rows());
        for closure in closures.iter().filter(|closure| closure.pose.end <= frame_count) {
            for index in closure.pose.clone() {
                film.coordinates[rows.start + index].copy_from_slice(&faces[closure.closed_frame]);
            }
        }
    }
    Ok(())
}
