//! What one entry of a take's record says. It is stored as JSON, and later releases must go on reading it.
//!
//! An entry gives the new state of whatever changed, and never the change itself, so applying one twice does no harm.
//! It names nothing by an ID that a restored database might give to something else.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use understudy_model::Exposure;

use crate::project::exposures::ShotExposures;

/// How the JSON of an entry that describes a whole take begins, so that one can be found without parsing the others.
pub const WHOLE_ENTRY_START: &str = r#"{"is_whole":true"#;
/// Likewise for a change that gave frames other numbers.
pub const RENUMBERING_ENTRY_START: &str = r#"{"renumbers":true"#;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// Whether this describes the whole take as it stood, rather than a change.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_whole: bool,
    /// Whether frames got other numbers, so that the names of earlier pictures may mislead.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub renumbers: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shot: Option<RecordedShot>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub take: Option<RecordedTake>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cast: Vec<RecordedCharacter>,
    /// In story order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub added_frames: Vec<AddedFrame>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<FramesAlike<FrameState>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pieces: Vec<FramesAlike<PieceState>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dialogue: Vec<RecordedDialogue>,
    /// In the order in which they were taken.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub captures: Vec<RecordedCapture>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedShot {
    /// The shot's random key. It is 0 in a shot from before there were keys, which is known by its `id`.
    pub key: i64,
    pub id: i64,
    pub name: String,
    pub fps: f64,
    /// The length of its animation.
    pub source_count: u32,
    /// How many frames have come with the shot, including those that are out of it.
    pub original_frames: u32,
    pub frames_per_pose: Option<u32>,
    pub is_stillness_stated: bool,
    pub sound: Option<String>,
    pub sound_start: f64,
    pub scheduling: understudy_plan::schedule::OrderOptions,
    #[serde(default)]
    pub exposures: ShotExposures,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedTake {
    pub number: u32,
    pub is_current: bool,
    pub camera_settings: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedCharacter {
    pub id: i64,
    pub name: String,
    pub has_mesh: bool,
    pub pieces: Vec<RecordedPiece>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedPiece {
    pub id: String,
    pub part: String,
    /// What it is known by besides its ID: its name if it has no mesh, or else a checksum of its shape.
    pub mark: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_out_of_library: bool,
}

/// What a frame is known by, whatever its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FrameKey {
    /// It came with the shot, and had this number then.
    Original(u32),
    /// The user added it, and it was given this random key.
    Added { added: i64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FrameRun {
    /// The first and the last of consecutive [`FrameKey::Original`] frames.
    Originals(u32, u32),
    One(FrameKey),
}

/// Frames that have something in common, which is stated once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FramesAlike<State> {
    #[serde(flatten)]
    pub state: State,
    pub frames: Vec<FrameRun>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AddedFrame {
    pub key: i64,
    /// The frame of the animation that it shows, from 0.
    pub source: u32,
    /// The frame right before it, even if that is out of the shot. The first frame has none.
    pub after: Option<FrameKey>,
}

/// The columns of the table `frame` that edits and imports change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FrameState {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_removed: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_dropped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub still: Option<i64>,
    /// How many frames later than in the animation it is in step with the sound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sound_offset: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PieceState {
    pub piece: String,
    /// `None` means that the frames have no piece of the part that `piece` belongs to.
    pub chosen_by: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedDialogue {
    pub number: u32,
    pub word: String,
    pub phoneme: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedCapture {
    /// The first is the picture, whose name the capture is known by.
    pub files: Vec<RecordedFile>,
    pub taken_at: String,
    pub pieces: String,
    pub exposure: Exposure,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_clean_plate: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedFile {
    /// Its name in the take's folder.
    pub name: String,
    pub blake3: String,
    /// The further exposure that it is of, or `None` for the main one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exposure_name: Option<String>,
}

/// What a capture is to a frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub frame: FrameKey,
    pub picture: String,
    /// `chosen`, `spare` or `binned`, or `None` if it no longer serves the frame.
    pub state: Option<String>,
}

/// Gathers frames by their states, which keep the order in which they first appear.
pub fn group_frames<State: Serialize>(frames: Vec<(FrameKey, State)>) -> serde_json::Result<Vec<FramesAlike<State>>> {
    let mut groups: Vec<FramesAlike<State>> = Vec::new();
    let mut indices = BTreeMap::new();
    for (key, state) in frames {
        let index = *indices.entry(serde_json::to_string(&state)?).or_insert(groups.len());
        if index == groups.len() {
            groups.push(FramesAlike { state, frames: Vec::new() });
        }
        extend_runs(&mut groups[index].frames, key);
    }
    Ok(groups)
}

fn extend_runs(runs: &mut Vec<FrameRun>, key: FrameKey) {
    if let FrameKey::Original(number) = key
        && let Some(run) = runs.last_mut()
        && let FrameRun::Originals(first, last) | FrameRun::One(FrameKey::Original(first @ last)) = *run
        && last.checked_add(1) == Some(number)
    {
        *run = FrameRun::Originals(first, number);
    } else {
        runs.push(FrameRun::One(key));
    }
}
