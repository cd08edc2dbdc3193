//! The `texture` table, which holds the pictures that a character's materials name.
//!
//! A character's own mesh and the cut meshes of all its generations share these. So a picture that is supplied after
//! planning shows on the pieces that exist already.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use anyhow::Result;
use understudy_model::{Mesh, Texture};

use super::{database::Project, ids::CharacterId};

/// The textures that are in memory, by the checksums of their files. Decoding one is slow, and several threads read the
/// same meshes through connections of their own.
static LOADED: Mutex<BTreeMap<String, Weak<Texture>>> = Mutex::new(BTreeMap::new());

impl Project {
    /// Stores the pictures that a character's mesh has. Each replaces a different one of the same name.
    pub(super) fn put_textures(&self, character: CharacterId, mesh: &Mesh) -> Result<()> {
        let textures = mesh.materials.iter().filter_map(|material| material.texture.as_ref());
        let pictures: BTreeMap<&String, &Arc<Texture>> =
            textures.filter_map(|texture| Some((&texture.name, texture.picture.as_ref()?))).collect();
        for (name, picture) in pictures {
            let checksum = blake3::hash(picture.file()).to_string();
            let is_as_stored = self.has_row(
                "SELECT 1 FROM texture WHERE character = ? AND name = ? AND file = ?",
                (character, name, picture.file()),
            )?;
            // Comparing the files, and not their checksums, mends a damaged picture and never makes one pass as sound.
            if !is_as_stored {
                let sql = "INSERT OR REPLACE INTO texture VALUES (?, ?, ?, ?)";
                self.execute(sql, (character, name, checksum, picture.file()))?;
            }
        }
        Ok(())
    }

    /// Gives each material of a mesh the character's picture that it names, if there is one.
    pub(super) fn attach_textures(&self, character: CharacterId, mesh: &mut Mesh) -> Result<()> {
        let checksums = self.texture_checksums(character)?;
        for texture in mesh.materials.iter_mut().filter_map(|material| material.texture.as_mut()) {
            if let Some(checksum) = checksums.get(&texture.name) {
                texture.picture = Some(self.shared_texture(character, &texture.name, checksum)?);
            }
        }
        Ok(())
    }

    /// The names of a character's pictures that no longer match their checksums.
    pub fn altered_textures(&self, character: CharacterId) -> Result<Vec<String>> {
        let sql = "SELECT name, blake3, file FROM texture WHERE character = ? ORDER BY name";
        let names = self.query_rows(sql, [character], |row| {
            let is_intact = blake3::hash(row.get_ref(2)?.as_blob()?).to_hex().as_str() == row.get_ref(1)?.as_str()?;
            if is_intact { Ok(None) } else { row.get(0) }
        })?;
        Ok(names.into_iter().flatten().collect())
    }

    /// The checksum of each of a character's pictures, by name.
    fn texture_checksums(&self, character: CharacterId) -> Result<BTreeMap<String, String>> {
        let sql = "SELECT name, blake3 FROM texture WHERE character = ?";
        let rows = self.query_rows(sql, [character], |row| Ok((row.get(0)?, row.get(1)?)))?;
        Ok(rows.into_iter().collect())
    }

    /// Reads a texture, unless it is in memory already.
    fn shared_texture(&self, character: CharacterId, name: &str, checksum: &str) -> Result<Arc<Texture>> {
        let loaded = || LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(texture) = loaded().get(checksum).and_then(Weak::upgrade) {
            return Ok(texture);
        }
        let file = self.query_value("SELECT file FROM texture WHERE character = ? AND name = ?", (character, name))?;
        let texture = Arc::new(Texture::from_stored(file));
        loaded().insert(checksum.to_owned(), Arc::downgrade(&texture));
        Ok(texture)
    }
}
