//! An *exact kit*: named shapes of a character that each get a piece of exactly their shape, used in a shot or not.
//!
//! The *usual* shapes are the character's mouths if it has a known set of them, and otherwise all of its shapes. The
//! face at rest is in every kit.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use understudy_import::NamedShape;
use understudy_model::{
    UsageError,
    text::{NameGlobs, comma_list},
};

/// The index of the face at rest among a character's named shapes.
pub const REST: usize = 0;

/// The shapes that the user has asked for. The default asks for none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Kit {
    pub has_usual_shapes: bool,
    /// Names of shapes, or globs.
    pub patterns: Vec<String>,
}

impl Kit {
    pub fn usual() -> Self {
        Self { has_usual_shapes: true, patterns: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        !self.has_usual_shapes && self.patterns.is_empty()
    }

    /// Adds the shapes that the patterns name, or with no patterns the usual ones.
    pub fn add(&mut self, patterns: &[String]) {
        self.has_usual_shapes |= patterns.is_empty();
        for pattern in patterns {
            if !self.patterns.contains(pattern) {
                self.patterns.push(pattern.clone());
            }
        }
    }

    /// The ascending indices of the kit's shapes. It is an error if a pattern names none.
    pub fn select(&self, shapes: &[NamedShape]) -> Result<Vec<usize>> {
        if self.is_empty() {
            return Ok(Vec::new());
        }
        ensure!(
            shapes.len() > 1,
            UsageError::new("the character has no named shapes to make a kit of; import a rig or a folder of sculpts")
        );
        let mut selected = vec![REST];
        if self.has_usual_shapes {
            let has_mouths = shapes.iter().any(|shape| shape.is_mouth);
            selected.extend((0..shapes.len()).filter(|&index| shapes[index].is_mouth || !has_mouths));
        }
        for pattern in &self.patterns {
            selected.extend(shapes_matching(pattern, shapes)?);
        }
        selected.sort_unstable();
        selected.dedup();
        Ok(selected)
    }
}

/// The shapes with exactly this name, or else those that it matches as a glob.
fn shapes_matching(pattern: &str, shapes: &[NamedShape]) -> Result<Vec<usize>> {
    let names_of = |index: usize| -> Vec<&str> {
        shapes[index].rig_names.iter().chain([&shapes[index].name]).map(String::as_str).collect()
    };
    let mut matches: Vec<usize> = (0..shapes.len()).filter(|&index| names_of(index).contains(&pattern)).collect();
    if matches.is_empty() {
        let glob = NameGlobs::new(&[pattern.to_owned()])?;
        matches.extend((0..shapes.len()).filter(|&index| glob.matches_any(&names_of(index))));
    }
    let all_names = comma_list(shapes.iter().map(|shape| &shape.name));
    ensure!(!matches.is_empty(), UsageError::new(format!("no shape is called \"{pattern}\"; there are {all_names}")));
    Ok(matches)
}
