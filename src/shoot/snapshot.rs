//! Everything that a window or a terminal shows of a shooting session, as of one moment.
//!
//! A snapshot is plain data, so it can be sent to another thread and kept while the session moves on.
//!
//! A *take* is one attempt at photographing a shot, and a *step* is one position in its shooting order. A *digital
//! head* is a rendering of the pieces that should be on the puppet, and its *line-up* lays it over the real head.

use std::{collections::BTreeMap, sync::Arc};

use image::RgbaImage;
use understudy_devices::camera::CameraSetting;
use understudy_model::{Frame, PieceId, View};

use super::{
    feedback::Notice, guidance::Guidance, picture_checks::HISTOGRAM_BINS, preferences::Preferences, showing::Showing,
};
use crate::{
    project::{Capture, Dialogue, ShotExposures, XSheet},
    workflow::inventory::Breakage,
};

#[derive(Clone)]
pub struct Snapshot {
    /// What to mount for the next step.
    pub guidance: Guidance,
    /// The pieces of each frame, and the shooting order.
    pub sheet: Arc<XSheet>,
    /// For each frame, by index, the capture that the take uses, or `None` if the frame is still to be shot.
    pub chosen: Arc<Vec<Option<Capture>>>,
    pub notes: Arc<BTreeMap<Frame, String>>,
    /// The words and phonemes that are heard at each frame.
    pub dialogue: Arc<BTreeMap<Frame, Dialogue>>,
    /// The take's number within its shot, from 1.
    pub take_number: u32,
    /// How many takes the shot has.
    pub take_count: usize,
    /// The take's pictures that were taken to try the camera or the lights, oldest first.
    pub test_shots: Vec<Capture>,
    /// The take's pictures of the set without the puppet, oldest first.
    pub clean_plates: Vec<Capture>,
    pub exposures: Arc<ShotExposures>,
    /// Every picture of the frame on show, whether it is chosen, spare or deleted. It is empty unless `showing` is
    /// [`Showing::Frame`].
    pub alternatives: Vec<Capture>,
    /// Whether the next step was put ahead of the order, to be shot again.
    pub is_retake: bool,
    /// The pieces of the next step whose labels have been scanned.
    pub confirmed_pieces: Vec<PieceId>,
    /// A broken piece that has no spare, with the substitutes to choose from.
    pub breakage: Option<Breakage>,
    /// What a capture under way is waiting for. It is `None` if there is none, or if it is held or could not be saved.
    pub activity: Option<&'static str>,
    /// Whether a capture waits for the animator, because the serial box has not said that its lights are off.
    pub is_held: bool,
    /// Whether a picture has come that could not be stored. The shutter's key then tries that again.
    pub is_unsaved: bool,
    /// Whether no frame can be shot until the user has said how the body moves.
    pub awaits_body_answer: bool,
    /// The frames whose deleted picture Undo would bring back, if that is what it would do.
    pub frames_to_undelete: Option<Vec<Frame>>,
    /// Reports of recent events, oldest first.
    pub notices: Vec<Notice>,
    /// Faults that are shown for as long as they last.
    pub warnings: Vec<String>,
    /// Whether the take's folder has files that are named for a frame, but that the database does not know.
    pub can_adopt_strays: bool,
    /// The camera's name, or why there is none.
    pub camera_status: Result<String, String>,
    /// The camera's present settings.
    pub settings: Vec<CameraSetting>,
    /// Whether any of the camera's settings is not as the take was shot.
    pub settings_differ: bool,
    pub has_live_view: bool,
    /// Whether live view has stopped coming, so that its picture is old.
    pub is_live_view_stale: bool,
    pub preferences: Preferences,
    pub showing: Showing,
    /// Whether playback starts again when it ends.
    pub is_looping: bool,
    /// The picture to show. There is none until the first has been composed.
    pub picture: Option<Arc<RgbaImage>>,
    /// The brightness of the last photograph or live picture shown, from dark to light.
    pub histogram: [u32; HISTOGRAM_BINS],
    /// For each character: where its digital head stands, and where it would with no line-up.
    pub views: Vec<[View; 2]>,
    /// For each line-up mark: its pixel on the digital head, and on the puppet once that is marked.
    pub marks: Vec<([f32; 2], Option<[f32; 2]>)>,
}
