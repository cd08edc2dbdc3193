//! A shot that must not shift when it is imported again, and where it lies in the revised animation.
//!
//! A shot is *fixed* once it has photographs, or shares its frames with another character. Its place is expected where
//! the scene's clock had it before. Some exporters move an animation to start at time 0, and some sources have no
//! clock, so the stored motion is also looked for in the new.

use std::ops::Range;

use anyhow::Result;
use understudy_model::{Character, Performance};

use super::{
    alignment::Alignment,
    clock::{Clock, SourcePlace},
    replace::max_unchanged_squared_distance,
};
use crate::project::{CharacterId, Project, Shot};

pub struct FixedShot {
    pub shot: Shot,
    /// Whether any of its takes has a photograph.
    pub has_begun: bool,
    performance: Performance,
    /// For each frame of the animation, whether the current take has a photograph of it.
    is_photographed: Vec<bool>,
    /// `None` if an earlier version of the program imported the shot.
    place: Option<SourcePlace>,
}

/// An animation that has been read, with its times.
#[derive(Clone, Copy)]
pub struct TimedPerformance<'a> {
    pub character: &'a Character,
    pub performance: &'a Performance,
    pub clock: &'a Clock,
    pub fps: f64,
}

/// Where a fixed shot lies in a revised animation.
pub struct Location {
    /// The index of its first frame, which is negative if the animation now starts later than the shot.
    pub index: i64,
    /// What to add to the request's range of frames and its cuts, for them to mean what they did before.
    pub numbering_shift: i64,
    /// How far into the sound that it has now the shot starts, if it is to be in step with the scene.
    pub sound_seconds: Option<f64>,
}

/// Where the scene's clock says that a fixed shot lies.
struct Expectation {
    index: i64,
    numbering_shift: i64,
    /// Whether the request asks for the same first frame as before. It is `None` if that is not known.
    is_same_request: Option<bool>,
    /// Whether both versions are on the artist's own clock. A start at time 0 may be the exporter's doing.
    is_reliable: bool,
}

fn photographed_source_frames(project: &Project, shot: &Shot) -> Result<Vec<bool>> {
    let mut is_photographed = vec![false; shot.source_count];
    for (frame, is_shot) in project.frames(shot.id)?.iter().zip(project.captured_frames(shot)?) {
        if let Some(entry) = is_photographed.get_mut(frame.source) {
            *entry |= is_shot;
        }
    }
    Ok(is_photographed)
}

impl FixedShot {
    /// The character's fixed shots that run at the given rate. At another rate no frame would stay as it is.
    pub fn all_of(project: &Project, character: CharacterId, fps: f64) -> Result<Vec<Self>> {
        let mut fixed = Vec::new();
        for shot in project.shots_of(character)?.into_iter().filter(|shot| shot.fps == fps) {
            let mut has_begun = false;
            for take in project.takes(shot.id)? {
                has_begun = has_begun || !project.captures(take.id, None)?.is_empty();
            }
            if has_begun || project.characters_in(shot.id)?.len() > 1 {
                fixed.push(Self {
                    has_begun,
                    performance: project.imported_performance(&shot, character)?,
                    is_photographed: photographed_source_frames(project, &shot)?,
                    place: SourcePlace::load(project, shot.id, character)?,
                    shot,
                });
            }
        }
        Ok(fixed)
    }

    /// A time on the clock at which the shot had a frame.
    pub fn time_of_a_frame(&self, clock: &Clock) -> f64 {
        match &self.place {
            Some(place) if place.format == clock.format => place.start_seconds,
            Some(_) => clock.start_seconds,
            None => clock.first_key_seconds,
        }
    }

    /// `requested` holds the indices of the frames that the import asks to make this shot of.
    pub fn locate(&self, new: TimedPerformance, requested: &Range<usize>) -> Location {
        let asked = requested.start as i64;
        let expected = self.expectation(new, requested.start);
        let unconfirmed = if expected.is_same_request == Some(false) { asked } else { expected.index };
        let index = self.find_motion(new, &expected).unwrap_or(unconfirmed);
        let slide = index - expected.index;

        let looks_like_same_request = slide == 0 || requested.len() == self.shot.source_count;
        let keeps_numbering = index != asked && expected.is_same_request.unwrap_or(looks_like_same_request);
        let numbering_shift = if keeps_numbering { expected.numbering_shift + slide } else { 0 };

        let sound_seconds = match &self.place {
            // On a reliable clock, motion that has moved has also moved against the sound.
            Some(place) if expected.is_reliable => Some(place.sound_seconds + slide as f64 / new.fps),
            Some(place) => Some(place.sound_seconds),
            None => self.unrecorded_sound_seconds(new, index),
        };
        Location { index, numbering_shift, sound_seconds }
    }

    fn expectation(&self, new: TimedPerformance, requested_index: usize) -> Expectation {
        let index_at = |seconds: f64| new.clock.index_at(seconds, new.fps);
        let shifted_by = |numbering_shift: i64| Expectation {
            index: requested_index as i64 + numbering_shift,
            numbering_shift,
            is_same_request: None,
            is_reliable: false,
        };
        let expected = match &self.place {
            Some(place) if place.format == new.clock.format => Expectation {
                index: index_at(place.start_seconds),
                numbering_shift: index_at(place.numbering_seconds),
                is_same_request: Some(place.requested_index == requested_index),
                is_reliable: place.numbering_seconds > 0.0 && new.clock.start_seconds > 0.0,
            },
            Some(_) => shifted_by(0),
            None => shifted_by(index_at(new.clock.first_key_seconds)),
        };
        // A shot that would lie wholly outside the animation shows that the scene's frames have been renumbered.
        let overlapping = 1 - self.shot.source_count as i64..new.performance.frame_count() as i64;
        if overlapping.contains(&expected.index) { expected } else { shifted_by(0) }
    }

    /// Where the stored motion is in the new animation, if it is there and the photographs agree.
    fn find_motion(&self, new: TimedPerformance, expected: &Expectation) -> Option<i64> {
        let rank = new.character.space.rank();
        let old_frames = self.performance.coordinates.with_columns(rank);
        let new_frames = new.performance.coordinates.with_columns(rank);
        let alignment = Alignment::new(&old_frames, &new_frames, max_unchanged_squared_distance(new.character));
        let found = alignment.find_offset(expected.index)?;

        // Keys that the artist has moved on a reliable clock are an edit, unless that would spoil photographs.
        let photographs_kept = |offset: i64| alignment.count_matches(&self.is_photographed, offset);
        let needed = photographs_kept(expected.index) + usize::from(expected.is_reliable);
        (found == expected.index || photographs_kept(found) >= needed).then_some(found)
    }

    /// Earlier versions cut the time before the first key from the animation, but not from the sound.
    fn unrecorded_sound_seconds(&self, new: TimedPerformance, index: i64) -> Option<f64> {
        let stored = self.shot.sound.as_ref()?.start_seconds;
        let into_scene = new.clock.seconds_at(index, new.fps) - new.clock.start_seconds;
        Some(if new.clock.starts_at_inferred_frame() { stored.max(into_scene) } else { stored })
    }
}
