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
        // With REPLACE, the history would not see the old value.
        let sql = "INSERT INTO setting VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET value = ?2";
        self.execute(sql, (name, serde_json::to_string(value)?))
    }
}
