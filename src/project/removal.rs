//! Removes shots and characters that were imported by mistake.
//!
//! A shot cannot be changed in this way once it has any photograph, and a character stays once it has been planned,
//! because its pieces may have been printed. Each removal is one transaction, and deletes no file but the
//! records of empty takes.

use anyhow::{Result, ensure};

use super::{
    characters::CharacterRow,
    database::Project,
    ids::{CharacterId, MeshId, ShotId},
    locks::TakeLock,
    shots::Shot,
};
use crate::fix::Fix;

impl Project {
    /// Takes one character out of a shot, or all of them if none is given. A shot with nobody left is removed too.
    pub fn remove_from_shot(&self, shot: &Shot, character: Option<CharacterId>) -> Result<()> {
        self.transaction(|| {
            let takes = self.takes(shot.id)?;
            // A take is one attempt at the shot. Holding the takes' locks keeps another program from photographing the
            // shot meanwhile.
            let _locks: Vec<TakeLock> = takes.iter().map(|take| self.lock_take(take)).collect::<Result<_>>()?;
            for take in &takes {
                let has_no_pictures =
                    self.captures(take.id, None)?.is_empty() && self.stray_files(&take.folder)?.is_empty();
                ensure!(has_no_pictures, "{} has pictures in {}, so it stays", shot.name, take.folder);
            }

            for member in self.characters_in(shot.id)? {
                if character.is_none_or(|only| only == member) {
                    self.delete_performance(shot.id, member)?;
                }
            }
            // The shooting order was worked out for the pieces of all the shot's characters.
            self.execute("UPDATE frame SET step = NULL, repeats = 0 WHERE shot = ?", [shot.id])?;
            if self.characters_in(shot.id)?.is_empty() {
                self.delete_empty_shot(shot.id)?;
            }
            Ok(())
        })
    }

    /// Removes a character that has never been planned, and takes it out of all its shots.
    pub fn remove_character(&self, character: &CharacterRow) -> Result<()> {
        self.transaction(|| {
            ensure!(
                self.generations(character.id)?.is_empty(),
                Fix::RemoveFromShot.after(format!("{} has pieces in the catalogue, so it stays", character.name))
            );
            for shot in self.shots_of(character.id)? {
                self.remove_from_shot(&shot, Some(character.id))?;
            }
            let mesh: MeshId = self.query_value("SELECT mesh FROM character WHERE id = ?", [character.id])?;
            self.execute("DELETE FROM basis_vector WHERE character = ?", [character.id])?;
            self.execute("DELETE FROM texture WHERE character = ?", [character.id])?;
            self.execute("DELETE FROM character WHERE id = ?", [character.id])?;
            self.execute("DELETE FROM mesh WHERE id = ?", [mesh])
        })
    }

    /// Deletes a character's acting in a shot, and the record of which of its pieces each frame shows.
    fn delete_performance(&self, shot: ShotId, character: CharacterId) -> Result<()> {
        self.increment_revision(character)?;
        self.execute("DELETE FROM performance WHERE shot = ? AND character = ?", (shot, character))?;
        self.execute(
            "DELETE FROM assignment WHERE frame IN (SELECT id FROM frame WHERE shot = ?) AND part IN
                    (SELECT part.id FROM part JOIN generation ON generation.id = generation WHERE character = ?)",
            (shot, character),
        )
    }

    /// Deletes a shot that has no characters and no photographs, with the rows that refer to it.
    fn delete_empty_shot(&self, shot: ShotId) -> Result<()> {
        // A shot and its current take refer to each other, so that link is cut first.
        self.execute("UPDATE shot SET take = NULL WHERE id = ?", [shot])?;
        self.forget_edits_of(shot)?;
        self.execute("DELETE FROM assignment WHERE frame IN (SELECT id FROM frame WHERE shot = ?)", [shot])?;
        for table in ["take", "frame", "dialogue"] {
            self.execute(&format!("DELETE FROM {table} WHERE shot = ?"), [shot])?;
        }
        self.execute("DELETE FROM shot WHERE id = ?", [shot])
    }
}
