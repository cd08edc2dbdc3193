//! The second stage of an import: writes a [`PreparedImport`] to the project, all of it or nothing.
//!
//! An imported shot that has the name of an existing one replaces this character's performance in it, or adds the
//! character to it.

use std::path::Path;

use anyhow::Result;
use understudy_model::{FrameRange, Performance};
use understudy_plan::schedule::still_ranges;

use super::{
    clock::SourcePlace,
    placement::PlacedShot,
    prepared::PreparedImport,
    replace::{Replacement, check_fits_cast},
    report::ImportReport,
};
use crate::project::{Project, Shot};

impl PreparedImport {
    /// Stores the import in the project in `folder`, which is made if it does not exist.
    pub fn store(&self, folder: &Path) -> Result<ImportReport> {
        if !Project::exists(folder) {
            return Project::create(folder, |project| self.store_in(project));
        }
        let project = Project::open(folder)?;
        project.transaction(|| self.store_in(&project))
    }

    /// Stores the import in an open project. The caller provides the transaction.
    pub fn store_in(&self, project: &Project) -> Result<ImportReport> {
        let mut report = self.report.clone();
        let row = match &self.existing_character {
            Some(row) => row.clone(),
            None => project.add_character(&report.character, &self.character)?,
        };
        project.claim_revision(&row)?;
        project.extend_basis(row.id, &self.character)?;

        let old_shots = project.shots()?;
        for ((entry, (performance, _)), placed) in report.shots.iter_mut().zip(&self.performances).zip(&self.placements)
        {
            if let Some(old_shot) = old_shots.iter().find(|shot| shot.name == entry.name) {
                let cast = project.characters_in(old_shot.id)?;
                if cast != [row.id] {
                    check_fits_cast(old_shot, entry.frames, report.fps)?;
                }
                if cast.contains(&row.id) {
                    let replacement =
                        Replacement { old_shot, character_id: row.id, character: &self.character, performance };
                    replacement.unassign_changed_frames(project, entry)?;
                }
            }
            let shot = project.shot(project.put_shot(&entry.name, entry.frames, report.fps)?)?;
            project.put_performance(shot.id, row.id, performance)?;

            // The user may have edited the still ranges, so a replacement keeps them unless they could now be wrong.
            let is_replacement = entry.changed_frames.is_some();
            let length_changed = old_shots.iter().any(|old| old.id == shot.id && old.frame_count != entry.frames);
            if !is_replacement || entry.head_moves || length_changed {
                detect_still_ranges(project, &shot, entry.frames)?;
            }
            let sound_seconds = self.store_sound(project, &shot, placed)?;
            SourcePlace { sound_seconds, ..placed.place.clone() }.save(project, shot.id, row.id)?;
        }
        Ok(report)
    }

    /// Gives a shot the import's sound, if there is one. Returns how far into its sound the shot starts when in step.
    ///
    /// A new sound starts with the new animation. A sound that a fixed shot has already keeps its place in the scene.
    fn store_sound(&self, project: &Project, shot: &Shot, placed: &PlacedShot) -> Result<f64> {
        let for_new_sound = placed.place.sound_seconds;
        let for_same_sound = placed.same_sound_seconds.filter(|_| shot.sound.is_some()).unwrap_or(for_new_sound);
        let Some(sound) = &self.sound else { return Ok(for_same_sound) };
        sound.attach_to(project, shot, for_new_sound)?;
        // A sound's file is named after its contents.
        let new_path = project.shot(shot.id)?.sound.map(|sound| sound.path);
        let Some(same) = shot.sound.as_ref().filter(|old| Some(&old.path) == new_path.as_ref()) else {
            return Ok(for_new_sound);
        };
        project.set_sound(shot.id, &same.path, for_same_sound)?;
        Ok(for_same_sound)
    }
}

/// Finds and stores a shot's still ranges: the runs of frames in which no character's head moves as a whole, and which
/// can therefore be shot in any order.
fn detect_still_ranges(project: &Project, shot: &Shot, frame_count: usize) -> Result<()> {
    let cast = project.characters_in(shot.id)?;
    let performances: Vec<Performance> =
        cast.into_iter().map(|character| project.performance(shot, character)).collect::<Result<_>>()?;
    let index_ranges = still_ranges(&performances.iter().collect::<Vec<_>>(), frame_count);
    let ranges: Vec<FrameRange> = index_ranges.into_iter().map(FrameRange::from_indices).collect();
    project.set_still_ranges(shot.id, &ranges)
}
