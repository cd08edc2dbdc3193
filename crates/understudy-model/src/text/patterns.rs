//! Names picked out by globs, in any letter case.

use globset::{GlobBuilder, GlobMatcher};

use crate::UsageError;

#[derive(Clone, Debug, Default)]
pub struct Patterns(Vec<GlobMatcher>);

impl Patterns {
    pub fn new(patterns: &[String]) -> Result<Self, UsageError> {
        let compile = |pattern: &String| match GlobBuilder::new(pattern).case_insensitive(true).build() {
            Ok(glob) => Ok(glob.compile_matcher()),
            Err(error) => Err(UsageError::new(error.to_string())),
        };
        Ok(Self(patterns.iter().map(compile).collect::<Result<_, _>>()?))
    }

    pub fn iter(&self) -> impl Iterator<Item = &GlobMatcher> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn match_any(&self, names: &[&str]) -> bool {
        self.0.iter().any(|glob| names.iter().any(|name| !name.is_empty() && glob.is_match(name)))
    }
}
