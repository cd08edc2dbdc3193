//! An import that has been read but not yet stored, and the cutting of its performances into named shots.
//!
//! A *performance* is recorded face motion. The request's frame range and cuts make one or more shots of it.

use std::ops::Range;

use anyhow::{Result, bail, ensure};
use understudy_model::{Character, FrameRange, Performance, UsageError, text::count_noun};

use super::{
    clock::Clock,
    fixed_shot::{FixedShot, TimedPerformance},
    placement::{PlacedShot, RequestedShot, place_shots},
    report::{ImportReport, ImportedShot},
    request::{DEFAULT_FPS, ImportRequest},
};
use crate::{
    project::{CharacterRow, Project, Shot},
    workflow::cast::{SoundFile, checked_name},
};

pub struct PreparedImport {
    pub character: Character,
    /// One performance for each of the report's shots, with how many seconds into the sound it starts.
    pub performances: Vec<(Performance, f64)>,
    pub report: ImportReport,
    /// The character is new and came with no animation, but has shapes from which a test shot can be made.
    pub can_have_face_test: bool,
    /// Where each of the report's shots lies in its animation.
    pub(super) placements: Vec<PlacedShot>,
    /// The names of the animations that the shots are cut from.
    pub(super) animation_names: Vec<String>,
    /// The project's record of the character, if it has one already.
    pub(super) existing_character: Option<CharacterRow>,
    pub(super) sound: Option<SoundFile>,
}

impl PreparedImport {
    /// Begins an import of a new character that was made in code. It has no shots yet.
    pub fn new(name: &str, character: Character) -> Self {
        let report = ImportReport { character: name.to_owned(), fps: DEFAULT_FPS, ..ImportReport::default() };
        Self {
            character,
            performances: Vec::new(),
            report,
            can_have_face_test: false,
            placements: Vec::new(),
            animation_names: Vec::new(),
            existing_character: None,
            sound: None,
        }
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
        self.add_timed_shots(name, performance, &Clock::default(), &[], template, request)?;
        Ok(())
    }

    /// As [`Self::add_shots`], but a shot that replaces one of `fixed_shots` starts where that one did. Returns the
    /// indices of the performance's frames that were taken.
    pub(super) fn add_timed_shots(
        &mut self,
        name: &str,
        performance: &Performance,
        clock: &Clock,
        fixed_shots: &[FixedShot],
        template: &ImportedShot,
        request: &ImportRequest,
    ) -> Result<Range<usize>> {
        let name = checked_name(name)?;
        self.animation_names.push(name.to_owned());
        let boundaries = shot_boundaries(name, performance.frame_count(), request)?;
        let shot_count = boundaries.len() - 1;
        let names: Vec<String> =
            (0..shot_count).map(|index| self.unused_shot_name(&cut_shot_name(name, index, shot_count))).collect();
        let to_request = |(name, &[start, end]): (&String, &[usize; 2])| RequestedShot {
            frames: start..end,
            is_open_ended: request.frames.is_none(),
            fixed: fixed_shots.iter().find(|fixed| fixed.shot.name == *name),
        };
        let requested: Vec<RequestedShot> = names.iter().zip(boundaries.array_windows()).map(to_request).collect();

        let timed = TimedPerformance { character: &self.character, performance, clock, fps: self.report.fps };
        let placements = place_shots(timed, &requested);
        let first_taken = placements[0].frames.start.max(0) as usize;
        let end_of_taken = placements[shot_count - 1].frames.end.max(1) as usize;
        for ((name, requested), placed) in names.into_iter().zip(&requested).zip(placements) {
            let excerpt = placed.excerpt(performance);
            let head_moves = !performance.head_poses.is_empty();
            self.report.shots.push(ImportedShot {
                name,
                frames: excerpt.frame_count(),
                head_moves,
                ..template.clone()
            });
            self.report.notes.extend(placed.note(requested, request.sound.is_some()));
            self.performances.push((excerpt, placed.place.sound_seconds));
            self.placements.push(placed);
        }
        Ok(first_taken..end_of_taken)
    }

    /// The project's shots in which this import would replace the character's animation.
    pub fn replaced_shots(&self, project: &Project) -> Result<Vec<Shot>> {
        let Some(character) = &self.existing_character else { return Ok(Vec::new()) };
        let mut shots = project.shots_of(character.id)?;
        shots.retain(|shot| self.report.shots.iter().any(|imported| imported.name == shot.name));
        Ok(shots)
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

/// The name of the shot at `index` among the `shot_count` that are cut from the animation called `name`.
pub(super) fn cut_shot_name(name: &str, index: usize, shot_count: usize) -> String {
    if shot_count > 1 { format!("{name}_{}", index + 1) } else { name.to_owned() }
}

/// The index of each shot's first frame in ascending order, and then the index just past the last shot.
/// `name` and `frame_count` are those of the performance.
fn shot_boundaries(name: &str, frame_count: usize, request: &ImportRequest) -> Result<Vec<usize>> {
    let kept = request.frames.map_or(0..frame_count, FrameRange::indices);
    ensure!(
        kept.end <= frame_count,
        UsageError::new(format!(
            "the frames to keep run to {}, and {name} has {}",
            kept.end,
            count_noun(frame_count, "frame")
        ))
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
