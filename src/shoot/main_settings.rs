//! Remembers the camera's own settings while further exposures change them, until the camera has them back.
//!
//! They are also kept in the project's cache. A program that is stopped between two exposures leaves the camera changed,
//! and the next one must not take that for the animator's choice.

use std::collections::BTreeMap;

use understudy_devices::camera::CameraSetting;

use crate::project::Project;

const CACHE_NAME: &str = "camera-settings.json";

/// Values by the names of their settings.
pub type SettingValues = BTreeMap<String, String>;

#[derive(Default)]
pub struct MainSettings {
    /// The main exposure's value of each setting that the camera may now have another value for.
    displaced: SettingValues,
    /// Whether putting them back is the latest thing that the camera has been asked.
    are_being_put_back: bool,
}

impl MainSettings {
    pub fn load(project: &Project) -> Self {
        let stored = project.read_cached(CACHE_NAME).and_then(|json| serde_json::from_slice(&json).ok());
        Self { displaced: stored.unwrap_or_default(), are_being_put_back: false }
    }

    pub fn displaced(&self) -> &SettingValues {
        &self.displaced
    }

    /// All the values that an exposure must ask for: its own `changes`, and the main value of whatever else has been
    /// changed. `present` is the camera's settings as last reported.
    pub fn for_exposure(
        &mut self,
        project: &Project,
        changes: &SettingValues,
        present: &SettingValues,
    ) -> Vec<(String, String)> {
        let known_count = self.displaced.len();
        for (name, value) in present.iter().filter(|(name, _)| changes.contains_key(*name)) {
            self.displaced.entry(name.clone()).or_insert_with(|| value.clone());
        }
        if self.displaced.len() > known_count {
            self.store(project);
        }
        self.are_being_put_back &= changes.is_empty();
        let mut wanted = self.displaced.clone();
        wanted.extend(changes.clone());
        wanted.into_iter().collect()
    }

    /// The values that the camera is about to be asked to take back.
    pub fn begin_putting_back(&mut self) -> Vec<(String, String)> {
        self.are_being_put_back = true;
        self.displaced.clone().into_iter().collect()
    }

    /// Takes the camera's word that it has done what it could to put them back, after which it has `settings`. A value
    /// that it offers but has not taken is asked for again with the next exposure.
    pub fn confirm(&mut self, project: &Project, settings: &[CameraSetting]) {
        if self.are_being_put_back && !self.displaced.is_empty() {
            self.displaced.retain(|name, value| {
                let setting = settings.iter().find(|setting| setting.name == *name);
                setting.is_some_and(|setting| !setting.is_at(value) && setting.spelling_of(value).is_some())
            });
            self.store(project);
        }
    }

    /// Gives up putting a setting back, because the user is choosing its value.
    pub fn forget(&mut self, project: &Project, name: &str) {
        if self.displaced.remove(name).is_some() {
            self.store(project);
        }
    }

    fn store(&self, project: &Project) {
        project.write_cached(CACHE_NAME, serde_json::json!(self.displaced).to_string().as_bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_the_camera_offers_is_remembered_until_it_has_taken_it_back() {
        let folder = tempfile::tempdir().unwrap();
        Project::create(folder.path(), |_| Ok(())).unwrap();
        let project = Project::open(folder.path()).unwrap();
        let iso = |value: &str| SettingValues::from([("iso".to_owned(), value.to_owned())]);
        let camera_at = |value: &str, other_choice: &str| {
            [CameraSetting { name: "iso".to_owned(), value: value.to_owned(), choices: vec![other_choice.to_owned()] }]
        };
        for (camera, is_remembered) in
            [(camera_at("400", "200"), true), (camera_at("200", "400"), false), (camera_at("400", "800"), false)]
        {
            let mut settings = MainSettings::default();
            settings.for_exposure(&project, &iso("400"), &iso("200"));
            settings.begin_putting_back();
            settings.confirm(&project, &camera);
            assert_eq!(*MainSettings::load(&project).displaced() == iso("200"), is_remembered, "{camera:?}");
        }
    }
}
