//! Preferences that are kept with the project, such as those for printing and shooting. Each is a named JSON value.

use anyhow::Result;
use serde::{Serialize, de::DeserializeOwned};

use super::{columns::parse_setting, database::Project};

impl Project {
    /// The setting of that name, or the type's default if it has never been stored.
    pub fn setting<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T> {
        match self.query_optional::<String>("SELECT value FROM setting WHERE name = ?", [name])? {
            Some(json) => parse_setting(&json),
            None => Ok(T::default()),
        }
    }

    pub fn set_setting(&self, name: &str, value: &impl Serialize) -> Result<()> {
        self.execute("REPLACE INTO setting VALUES (?, ?)", (name, serde_json::to_string(value)?))
    }
}
