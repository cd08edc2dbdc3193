//! Stores *fittings*: the places of the magnets and other mounts that hold a head's printed pieces on.
//!
//! Pieces that are printed months apart must fit one another. So the first export of prints stores its fittings, and
//! later ones reuse them. They are stored for each generation (one way of cutting a head into parts), wall thickness
//! and size of magnet.

use anyhow::{Result, ensure};
use understudy_solids::{Fittings, SolidSettings};

use super::{columns::read_json, database::Project, errors::Damaged, ids::GenerationId};

impl Project {
    /// The fittings of earlier prints with this wall and magnet, if there were any.
    pub fn fittings(&self, generation: GenerationId, settings: SolidSettings) -> Result<Option<Fittings>> {
        let sql = "SELECT places FROM fittings
            WHERE generation = ? AND wall_mm = ? AND magnet_diameter_mm = ? AND magnet_thickness_mm = ?";
        let [diameter_mm, thickness_mm] = settings.magnet_mm;
        let key = (generation, settings.wall_mm, diameter_mm, thickness_mm);
        let mut found: Vec<Fittings> = self.query_rows(sql, key, |row| read_json(row, 0))?;
        let Some(fittings) = found.pop() else { return Ok(None) };

        let layout = self.layout(generation)?;
        ensure!(
            fittings.is_valid_for(&layout.construction, layout.parts.len()),
            Damaged("the mounts do not fit their parts")
        );
        Ok(Some(fittings))
    }

    /// Stores fittings, unless some are stored already for this generation, wall and magnet.
    pub fn add_fittings(&self, generation: GenerationId, settings: SolidSettings, fittings: &Fittings) -> Result<()> {
        let [diameter_mm, thickness_mm] = settings.magnet_mm;
        self.execute(
            "INSERT OR IGNORE INTO fittings VALUES (?, ?, ?, ?, ?)",
            (generation, settings.wall_mm, diameter_mm, thickness_mm, serde_json::to_string(fittings)?),
        )
    }
}
