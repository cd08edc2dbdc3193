//! An import that has been read but not yet stored, and the cutting of its performances into named shots.
//!
//! A *performance* is recorded face motion. The request's frame range and cuts make one or more shots of it.

use anyhow::{Result, bail, ensure};
use understudy_model::{Character, FrameRange, Performance, UsageError, text::count_noun};

use super::{
    report::{ImportReport, ImportedShot},
    request::{DEFAULT_FPS, ImportRequest},
};
use crate::{
    project::CharacterRow,
    workflow::cast::{SoundFile, checked_name},
};

pub struct PreparedImport {
    pub character: Character,
    /// One performance for each of the report's shots, with how many seconds into the sound it starts.
    pub performances: Vec<(Performance, f64)>,
    pub report: ImportReport,
    /// The project's record of the character, if it has one already.
    pub(super) existing_character: Option<CharacterRow>,
    pub(super) sound: Option<SoundFile>,
}

impl PreparedImport {
    /// Begins an import of a new character that was made in code. It has no shots yet.
    pub fn new(name: &str, character: Character) -> Self {
        let report = ImportReport { character: name.to_owned(), fps: DEFAULT_FPS, ..ImportReport::default() };
        Self { character, performances: Vec::new(), report, existing_character: None, sound: None }
    }

    /// Adds a performance as one shot called `name`, or as `name_1`, `name_2` and so on if the request cuts it.
    /// Each shot's entry in the report starts as a copy of `template`.
    pub fn add_shots(
        &mut self,
        name: &str,
        performance: &Performance,
        template: &ImportedShot,
        request: &ImportRequest,
    ) -> Result<()> {
        let name = checked_name(name)?;
        let boundaries = shot_boundaries(name, performance.frame_count(), request)?;
        let is_cut = boundaries.len() > 2;
        for (index, &[start, end]) in boundaries.array_windows().enumerate() {
            let preferred_name = if is_cut { format!("{name}_{}", index + 1) } else { name.to_owned() };
            let shot = ImportedShot {
                name: self.unused_shot_name(&preferred_name),
                frames: end - start,
                head_moves: !performance.head_poses.is_empty(),
                ..template.clone()
            };
            self.report.shots.push(shot);
            let start_seconds = start as f64 / self.report.fps;
            self.performances.push((performance.excerpt(start..end), start_seconds));
        }
        Ok(())
    }

    /// The preferred name, with `-2`, `-3` and so on appended if another shot of this import has it.
    fn unused_shot_name(&self, preferred: &str) -> String {
        let mut name = preferred.to_owned();
        let mut number = 1;
        while self.report.shots.iter().any(|shot| shot.name == name) {
            number += 1;
            name = format!("{preferred}-{number}");
        }
        name
    }
}

/// The index of each shot's first frame in ascending order, and then the index just past the last shot.
/// `name` and `frame_count` are those of the performance.
fn shot_boundaries(name: &str, frame_count: usize, request: &ImportRequest) -> Result<Vec<usize>> {
    let kept = request.frames.map_or(0..frame_count, FrameRange::indices);
    ensure!(
        kept.end <= frame_count,
        UsageError::new(format!("--frames runs to {}, and {name} has {}", kept.end, count_noun(frame_count, "frame")))
    );
    let mut boundaries: Vec<usize> = request.cuts.iter().map(|cut| cut.index()).collect();
    boundaries.push(kept.start);
    if let Some(outside) = boundaries.iter().find(|start| !kept.contains(start)) {
        let frames = FrameRange::from_indices(kept);
        bail!(UsageError::new(format!("the cut at frame {} is outside {name}'s frames {frames}", outside + 1)));
    }
    boundaries.push(kept.end);
    boundaries.sort_unstable();
    boundaries.dedup();
    Ok(boundaries)
}
