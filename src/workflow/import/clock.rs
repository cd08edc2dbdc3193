//! Relates an animation's frames to the time of the scene that it came from, and records where in it each shot lies.
//!
//! The record lets a later import find the same place in a revised scene. Shots from earlier versions have none.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_model::Clip;

use crate::project::{CharacterId, Project, ShotId};

/// Times in files are rounded. One that is within this many frames of a frame is taken to be on it.
const ROUNDING_FRAMES: f64 = 0.01;

/// The times of an animation, in seconds. All are 0 for a source that has no clock, such as a folder of meshes.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    /// The extension of the scene's file. The times of two formats cannot be compared.
    pub format: String,
    /// When the animation and its sound start.
    pub start_seconds: f64,
    /// The time of the first frame. It is up to a frame after the start.
    pub first_frame_seconds: f64,
    /// The time of the first key, at which earlier versions of the program began a shot.
    pub first_key_seconds: f64,
}

impl Clock {
    pub fn of(clip: &Clip, format: String) -> Self {
        Self {
            format,
            start_seconds: clip.start_seconds,
            first_frame_seconds: clip.start_seconds,
            first_key_seconds: clip.first_key_seconds,
        }
    }

    /// Delays the clip's frames by less than one, so that a frame falls at `seconds`. That is needed where the scene's
    /// rate is not the film's.
    pub fn put_frame_at(&mut self, seconds: f64, clip: &mut Clip, fps: f64) {
        let delay_frames = ((seconds - self.start_seconds) * fps).rem_euclid(1.0);
        let first_frame_seconds = self.start_seconds + delay_frames / fps;
        if (ROUNDING_FRAMES..1.0 - ROUNDING_FRAMES).contains(&delay_frames)
            && let Some(sample_from) = &clip.sample_from
            && let Ok(delayed) = sample_from(first_frame_seconds)
        {
            (clip.frame_count, clip.motion) = delayed;
            self.first_frame_seconds = first_frame_seconds;
        }
    }

    /// Whether the animation starts at a first frame that was inferred, because its file states no range of frames.
    pub fn starts_at_inferred_frame(&self) -> bool {
        let is_gltf = matches!(self.format.as_str(), "gltf" | "glb" | "vrm");
        self.start_seconds > 0.0 && (is_gltf || self.first_key_seconds > self.start_seconds)
    }

    /// The index of the frame nearest a time. It may lie outside the animation.
    pub fn index_at(&self, seconds: f64, fps: f64) -> i64 {
        // Going through `i32` bounds a damaged time, so that sums of indices cannot overflow.
        i64::from(((seconds - self.first_frame_seconds) * fps).round() as i32)
    }

    pub fn seconds_at(&self, index: i64, fps: f64) -> f64 {
        self.first_frame_seconds + index as f64 / fps
    }
}

/// Where one character's performance in a shot lay in the scene that it was last imported from.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct SourcePlace {
    /// As in [`Clock`].
    pub format: String,
    /// The scene's time at the shot's first frame.
    pub start_seconds: f64,
    /// The scene's time from which the import's range of frames and its cuts were counted.
    pub numbering_seconds: f64,
    /// The index at which that range or a cut asked the shot to start.
    pub requested_index: usize,
    /// How far into the scene's sound the shot starts.
    pub sound_seconds: f64,
}

impl SourcePlace {
    pub fn load(project: &Project, shot: ShotId, character: CharacterId) -> Result<Option<Self>> {
        project.setting(&setting_name(shot, character))
    }

    pub fn save(&self, project: &Project, shot: ShotId, character: CharacterId) -> Result<()> {
        project.set_setting(&setting_name(shot, character), self)
    }
}

fn setting_name(ShotId(shot): ShotId, CharacterId(character): CharacterId) -> String {
    format!("source of shot {shot}, character {character}")
}
