//! Where a generation's mounts were put, once prints have been exported.

use anyhow::{Result, ensure};
use understudy_solids::{Fittings, SolidSettings};

use super::{
    GenerationId, Project,
    blobs::{Damaged, json},
};

impl Project {
    pub fn fittings(&self, generation: GenerationId, settings: SolidSettings) -> Result<Option<Fittings>> {
        let sql = "SELECT places FROM fittings
            WHERE generation = ? AND wall_mm = ? AND magnet_diameter_mm = ? AND magnet_thickness_mm = ?";
        let [diameter, thickness] = settings.magnet_mm;
        let found: Option<Fittings> =
            self.rows(sql, (generation, settings.wall_mm, diameter, thickness), |row| json(row, 0))?.pop();
        if let Some(found) = &found {
            let layout = self.layout(generation)?;
            ensure!(
                found.suits(&layout.construction, layout.parts.len()),
                Damaged("the mounts do not fit their parts")
            );
        }
        Ok(found)
    }

    /// The first to be kept stay.
    pub fn keep_fittings(&self, generation: GenerationId, settings: SolidSettings, fittings: &Fittings) -> Result<()> {
        let [diameter, thickness] = settings.magnet_mm;
        self.run(
            "INSERT OR IGNORE INTO fittings VALUES (?, ?, ?, ?, ?)",
            (generation, settings.wall_mm, diameter, thickness, serde_json::to_string(fittings)?),
        )
    }
}
