//! The second stage of an import: writes a [`PreparedImport`] to the project, all of it or nothing.
//!
//! An imported shot that has the name of an existing one replaces this character's performance in it, or adds the
//! character to it.

use std::path::Path;

use anyhow::Result;
use understudy_model::{Frame, Message, Performance, Progress, text::comma_list};

use super::{
    clock::SourcePlace,
    kept_stillness::{UserRanges, store_still_ranges},
    placement::PlacedShot,
    prepared::PreparedImport,
    replace::{Replacement, check_fits_cast, check_rate},
    report::{ImportReport, ImportedShot},
};
use crate::{
    project::{CharacterId, Dialogue, Project, Shot},
    workflow::schedule::reschedule_shot,
};

impl PreparedImport {
    /// Stores the import in the project in `folder`, which is made if it does not exist.
    pub fn store(&self, folder: &Path) -> Result<ImportReport> {
        Project::change_or_create(folder, |project| self.store_in(project))
    }

    /// As [`Self::store`], but stores nothing if the work is cancelled before it ends.
    pub fn store_unless_cancelled(&self, folder: &Path, progress: &Progress) -> Result<ImportReport> {
        Project::change_or_create(folder, |project| {
            let report = self.store_in(project)?;
            progress.check_cancelled()?;
            Ok(report)
        })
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
            let old_shot = old_shots.iter().find(|shot| shot.name == entry.name);
            let shot = self.store_shot(project, old_shot, row.id, performance, entry)?;
            store_dialogue(project, &shot, &placed.dialogue)?;
            let sound_seconds = self.store_sound(project, &shot, placed)?;
            SourcePlace { sound_seconds, ..placed.place.clone() }.save(project, shot.id, row.id)?;
        }
        report.notes.extend(self.leftover_shots_note(&project.shots_of(row.id)?));
        Ok(report)
    }

    /// Stores one performance, in a new shot or in `old_shot`, and says in `entry` what differs.
    fn store_shot(
        &self,
        project: &Project,
        old_shot: Option<&Shot>,
        character: CharacterId,
        performance: &Performance,
        entry: &mut ImportedShot,
    ) -> Result<Shot> {
        let fps = self.report.fps;
        let mut replacement = None;
        let mut user_ranges = None;
        if let Some(old_shot) = old_shot {
            let cast = project.characters_in(old_shot.id)?;
            if cast.iter().any(|&member| member != character) {
                check_fits_cast(old_shot, entry.frames, fps)?;
            }
            check_rate(project, old_shot, fps)?;
            user_ranges = UserRanges::of(project, old_shot)?;
            if cast.contains(&character) {
                replacement = Some(Replacement::new(project, old_shot, character, &self.character, performance)?);
            }
        }
        let shot = project.shot(project.put_shot(&entry.name, entry.frames, fps)?)?;
        project.put_performance(shot.id, character, performance)?;
        if let Some(replacement) = replacement {
            replacement.finish(project, &shot, entry)?;
        }
        store_still_ranges(project, &shot, user_ranges, entry)?;
        reschedule_shot(project, shot.id)?;
        Ok(shot)
    }

    /// Names the shots that earlier cuts made of this import's animations, and that these cuts do not.
    fn leftover_shots_note(&self, shots: &[Shot]) -> Option<Message> {
        let is_cut_from = |name: &str, animation: &String| {
            let number = name.strip_prefix(animation.as_str()).and_then(|rest| rest.strip_prefix('_'));
            name == animation || number.is_some_and(|number| number.parse::<u32>().is_ok())
        };
        let is_left_over = |name: &&str| {
            self.animation_names.iter().any(|animation| is_cut_from(name, animation))
                && self.report.shots.iter().all(|imported| imported.name != *name)
        };
        let names: Vec<&str> = shots.iter().map(|shot| shot.name.as_str()).filter(is_left_over).collect();
        let list = comma_list(&names);
        let note = format!(
            "Still in the film from an earlier import, and not part of this one: {list}. Remove what you no longer need."
        );
        (!names.is_empty()).then(|| note.into())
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

/// Writes the phonemes and words of imported cues beside a shot's frames. Words that the cues lack are kept, and so are
/// another character's phonemes.
fn store_dialogue(project: &Project, shot: &Shot, dialogue: &[Dialogue]) -> Result<()> {
    let is_shared = project.characters_in(shot.id)?.len() > 1;
    let replaces_words = !is_shared && dialogue.iter().any(|heard| !heard.word.is_empty());
    let stored = project.dialogue(shot.id)?;
    for (index, heard) in dialogue.iter().enumerate() {
        let frame = Frame::from_index(index);
        let mut merged = stored.get(&frame).cloned().unwrap_or_default();
        if replaces_words || !heard.word.is_empty() {
            merged.word.clone_from(&heard.word);
        }
        if !is_shared || !heard.phoneme.is_empty() {
            merged.phoneme.clone_from(&heard.phoneme);
        }
        project.set_dialogue(shot.id, frame, &merged)?;
    }
    Ok(())
}
