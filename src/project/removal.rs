//! Takes back what an import added by mistake. Nothing that has been shot or catalogued can go.

use anyhow::{Result, ensure};

use super::{CharacterId, CharacterRow, Project, Shot};

impl Project {
    /// Takes a character out of a shot, or with none given all of them. A shot with nobody in it goes too.
    pub fn remove_from_shot(&self, shot: &Shot, character: Option<CharacterId>) -> Result<()> {
        self.write(|| {
            let takes = self.takes(shot.id)?;
            let _locks: Vec<_> = takes.iter().map(|take| self.lock(take)).collect::<Result<_>>()?;
            for take in &takes {
                let is_empty = self.captures(take.id, None)?.is_empty() && self.strays(&take.folder)?.is_empty();
                ensure!(is_empty, "{} has pictures in {}, so it stays", shot.name, take.folder);
            }
            for id in self.cast(shot.id)?.into_iter().filter(|&id| character.is_none_or(|only| only == id)) {
                self.run("UPDATE character SET revision = revision + 1 WHERE id = ?", [id])?;
                self.run("DELETE FROM performance WHERE shot = ? AND character = ?", (shot.id, id))?;
                self.run(
                    "DELETE FROM assignment WHERE shot = ? AND part IN
                    (SELECT part.id FROM part JOIN generation ON generation.id = generation WHERE character = ?)",
                    (shot.id, id),
                )?;
            }
            self.run("DELETE FROM step WHERE shot = ?", [shot.id])?;
            if self.cast(shot.id)?.is_empty() {
                self.run("UPDATE shot SET take = NULL WHERE id = ?", [shot.id])?;
                for table in ["take", "frame_weight", "still_range", "note"] {
                    self.run(&format!("DELETE FROM {table} WHERE shot = ?"), [shot.id])?;
                }
                self.run("DELETE FROM shot WHERE id = ?", [shot.id])?;
            }
            Ok(())
        })
    }

    pub fn remove_character(&self, row: &CharacterRow) -> Result<()> {
        self.write(|| {
            ensure!(
                self.current_generation(row.id)?.is_none(),
                "{} has pieces in the catalogue, so it stays; with --shot it leaves one shot",
                row.name
            );
            self.shots_of(row.id)?.iter().try_for_each(|shot| self.remove_from_shot(shot, Some(row.id)))?;
            let mesh: i64 = self.one("SELECT mesh FROM character WHERE id = ?", [row.id])?;
            self.run("DELETE FROM basis_vector WHERE character = ?", [row.id])?;
            self.run("DELETE FROM character WHERE id = ?", [row.id])?;
            self.run("DELETE FROM mesh WHERE id = ?", [mesh])
        })
    }
}
