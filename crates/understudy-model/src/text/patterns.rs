//! Selects names by glob patterns, such as `eye*`, ignoring letter case.

use globset::{GlobBuilder, GlobMatcher};

use crate::message::UsageError;

/// A list of compiled globs.
#[derive(Clone, Debug, Default)]
pub struct NameGlobs {
    globs: Vec<GlobMatcher>,
}

impl NameGlobs {
    /// Fails on the first pattern that is not a valid glob.
    pub fn new(patterns: &[String]) -> Result<Self, UsageError> {
        let mut globs = Vec::new();
        for pattern in patterns {
            let parsed = GlobBuilder::new(pattern).case_insensitive(true).build();
            let glob = parsed.map_err(|error| UsageError::new(error.to_string()))?;
            globs.push(glob.compile_matcher());
        }
        Ok(Self { globs })
    }

    pub fn iter(&self) -> impl Iterator<Item = &GlobMatcher> {
        self.globs.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.globs.is_empty()
    }

    /// Whether any of the globs matches any of the names. An empty name matches nothing, not even `*`.
    pub fn matches_any(&self, names: &[&str]) -> bool {
        self.globs.iter().any(|glob| names.iter().any(|name| !name.is_empty() && glob.is_match(name)))
    }
}
