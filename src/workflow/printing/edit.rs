//! Stores a change of the print settings as an edit that can be undone, and names it after what was changed.

use anyhow::Result;

use super::settings::PrintChoices;
use crate::project::Project;

impl PrintChoices {
    /// As [`Self::store`], but Undo takes the change back.
    pub fn store_as_edit(&self, project: &Project) -> Result<Option<String>> {
        // Stored settings that cannot be read are being replaced, whatever they were.
        let old = Self::load(project).unwrap_or_default();
        project.undoable(&format!("change {}", self.difference_from(&old)), || self.store(project))
    }

    fn difference_from(&self, old: &Self) -> &'static str {
        let differences = [
            (self.printer != old.printer, "the printer"),
            (self.solids.wall_mm != old.solids.wall_mm, "the wall"),
            (self.solids.mounting != old.solids.mounting, "the mounting"),
            (self.solids.magnet_mm != old.solids.magnet_mm, "the magnets"),
            (self.solids.fit_mm != old.solids.fit_mm, "the fit"),
            (self.solids.socket != old.solids.socket, "the socket"),
            (self.socket_places != old.socket_places, "the socket's place"),
            (self.prices != old.prices, "the prices"),
        ];
        let mut changed = differences.into_iter().filter_map(|(differs, name)| differs.then_some(name));
        match (changed.next(), changed.next()) {
            (Some(only), None) => only,
            _ => "the print settings",
        }
    }
}
