//! Chooses the frames of an animation that each of its shots takes, so that no fixed shot shifts.
//!
//! A shot is *fixed* once it has photographs, or shares its frames with another character. The others take the frames
//! that the import asks for, counted as the fixed ones count them.

use std::ops::Range;

use understudy_model::{Message, Performance, text::count_noun};

use super::{
    clock::SourcePlace,
    fixed_shot::{FixedShot, Location, TimedPerformance},
};
use crate::project::Dialogue;

/// A sound that starts within this of where it should is in step.
const SOUND_TOLERANCE_SECONDS: f64 = 0.001;

/// One shot that an import asks for.
pub struct RequestedShot<'a> {
    pub frames: Range<usize>,
    /// Whether it runs to the animation's end because no last frame was asked for.
    pub is_open_ended: bool,
    /// The fixed shot that it replaces, if any.
    pub fixed: Option<&'a FixedShot>,
}

pub struct PlacedShot {
    /// Indices into the animation. Negative ones hold its first frame.
    pub frames: Range<i64>,
    pub place: SourcePlace,
    /// How far into the sound that it has now a fixed shot starts, if it is to be in step with the scene.
    pub same_sound_seconds: Option<f64>,
    /// What is heard at each of its frames. It is empty if that is not known.
    pub dialogue: Vec<Dialogue>,
}

/// `requested` holds consecutive runs of the animation's frames.
pub fn place_shots(new: TimedPerformance, requested: &[RequestedShot]) -> Vec<PlacedShot> {
    let mut locations: Vec<Option<Location>> = requested.iter().map(|shot| locate(new, shot)).collect();
    let mut shift = locations.iter().flatten().next().map_or(0, |location| location.numbering_shift);
    let mut boundaries = boundaries_of(requested, &locations, shift, new.performance.frame_count());
    if !boundaries.is_sorted_by(|start, end| start < end) {
        // The request is for other frames altogether, so there is nothing to keep in place.
        locations.fill_with(|| None);
        shift = 0;
        boundaries = boundaries_of(requested, &locations, shift, new.performance.frame_count());
    }

    let mut placed = Vec::new();
    for ((shot, location), &[start, end]) in requested.iter().zip(locations).zip(boundaries.array_windows()) {
        let start_seconds = new.clock.seconds_at(start, new.fps);
        let place = SourcePlace {
            format: new.clock.format.clone(),
            start_seconds,
            numbering_seconds: new.clock.seconds_at(shift, new.fps),
            requested_index: shot.frames.start,
            sound_seconds: (start_seconds - new.clock.start_seconds).max(0.0),
        };
        let same_sound_seconds = location.and_then(|location| location.sound_seconds).map(|seconds| seconds.max(0.0));
        placed.push(PlacedShot { frames: start..end, place, same_sound_seconds, dialogue: Vec::new() });
    }
    placed
}

/// A shot with no photographs is held in place only where the request would not fit the other characters in it.
fn locate(new: TimedPerformance, shot: &RequestedShot) -> Option<Location> {
    let fixed = shot.fixed.filter(|fixed| fixed.has_begun || fixed.shot.source_count != shot.frames.len())?;
    Some(fixed.locate(new, &shot.frames))
}

/// The index of each shot's first frame, and then the index just past the last shot.
fn boundaries_of(
    requested: &[RequestedShot],
    locations: &[Option<Location>],
    shift: i64,
    frame_count: usize,
) -> Vec<i64> {
    let mut boundaries = Vec::new();
    for (shot, location) in requested.iter().zip(locations) {
        boundaries.push(location.as_ref().map_or(shot.frames.start as i64 + shift, |location| location.index));
    }
    let animation_end = frame_count as i64;
    let closed_last = requested.last().filter(|last| !last.is_open_ended);
    boundaries.push(closed_last.map_or(animation_end, |last| animation_end.min(last.frames.end as i64 + shift)));
    boundaries
}

impl PlacedShot {
    /// Keeps the shot's share of what is heard in the whole animation.
    pub fn take_dialogue_from(&mut self, dialogue: &[Dialogue]) {
        if !dialogue.is_empty() {
            let heard_at = |index: i64| usize::try_from(index).ok().and_then(|index| dialogue.get(index)).cloned();
            self.dialogue = self.frames.clone().map(|index| heard_at(index).unwrap_or_default()).collect();
        }
    }

    pub fn excerpt(&self, performance: &Performance) -> Performance {
        let indices = self.frames.clone().map(|index| index.max(0) as usize);
        Performance {
            coordinates: performance.coordinates.select_rows(indices.clone()),
            head_poses: indices.filter_map(|index| performance.head_poses.get(index).copied()).collect(),
        }
    }

    /// Tells the user what was done to keep a fixed shot in place, if anything was.
    pub fn note(&self, requested: &RequestedShot, is_sound_given: bool) -> Option<Message> {
        let fixed = requested.fixed.filter(|_| self.frames.start != requested.frames.start as i64)?;
        let reason = if fixed.has_begun { "has photographs" } else { "has another character in it" };
        let place = match self.frames.start {
            start @ 0.. => format!("its frame 1 is frame {} of the animation", start + 1),
            start => format!("it starts {} before the animation", count_noun(start.unsigned_abs() as usize, "frame")),
        };
        let sound = self.sound_sentence(fixed, is_sound_given);
        let name = &fixed.shot.name;
        let advice = "To start afresh, import it under another name.";
        Some(format!("{name} {reason}, so it starts where it did: {place}. {sound}{advice}").into())
    }

    /// It ends with a space, unless it is empty.
    fn sound_sentence(&self, fixed: &FixedShot, is_sound_given: bool) -> String {
        if is_sound_given {
            let differs = |seconds: f64| (seconds - self.place.sound_seconds).abs() > SOUND_TOLERANCE_SECONDS;
            let sentence = if self.frames.start < 0 {
                "The sound that it had stays in place, and any other starts with the shot. "
            } else if fixed.shot.sound.is_some() && self.same_sound_seconds.is_some_and(differs) {
                "The sound that it had stays in place, and any other starts with the animation. "
            } else {
                "Its sound is in step with the scene. "
            };
            return sentence.to_owned();
        }
        let Some(sound) = &fixed.shot.sound else { return String::new() };
        let error_seconds = self.same_sound_seconds.map_or(0.0, |seconds| (seconds - sound.start_seconds).abs());
        if error_seconds < SOUND_TOLERANCE_SECONDS {
            return "Its sound stays as it was. ".to_owned();
        }
        format!("Its sound stays as it was; if that is {error_seconds:.2} s out of step, import again with the sound. ")
    }
}
