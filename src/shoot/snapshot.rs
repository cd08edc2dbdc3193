//! Everything that a window shows of a session, as of one moment.

use std::{collections::BTreeMap, sync::Arc};

use image::RgbaImage;
use understudy_devices::camera::Setting;
use understudy_model::{Frame, PieceId, View};

use super::{Guidance, Notice, Preferences, Session, Showing, capturing::Phase, watch::HISTOGRAM_BINS};
use crate::{
    project::{Capture, XSheet},
    workflow::inventory::Breakage,
};

#[derive(Clone)]
pub struct Snapshot {
    pub guidance: Guidance,
    pub sheet: Arc<XSheet>,
    pub chosen: Arc<Vec<Option<Capture>>>,
    pub notes: Arc<BTreeMap<Frame, String>>,
    pub take: u32,
    pub take_count: usize,
    pub tests: Vec<Capture>,
    /// Every picture of the frame on show.
    pub alternatives: Vec<Capture>,
    pub is_retake: bool,
    pub confirmed: Vec<PieceId>,
    pub breakage: Option<Breakage>,
    /// What a capture under way is waiting for.
    pub activity: Option<&'static str>,
    pub is_held: bool,
    pub notices: Vec<Notice>,
    pub warnings: Vec<String>,
    pub can_adopt: bool,
    pub camera: Result<String, String>,
    pub settings: Vec<Setting>,
    pub settings_differ: bool,
    pub has_live_view: bool,
    pub is_stale: bool,
    pub preferences: Preferences,
    pub showing: Showing,
    pub loops: bool,
    pub picture: Option<Arc<RgbaImage>>,
    pub histogram: [u32; HISTOGRAM_BINS],
    /// For each character: where it stands, and where it would with no line-up.
    pub views: Vec<[View; 2]>,
    pub marks: Vec<([f32; 2], Option<[f32; 2]>)>,
}

impl Session {
    pub fn snapshot(&mut self) -> Snapshot {
        let marks = self.marks_shown();
        let Self { slate, devices, viewer, .. } = &*self;
        let shown = if let Showing::Frame(frame) = viewer.showing { Some(frame) } else { None };
        Snapshot {
            guidance: self.guidance.clone(),
            sheet: Arc::clone(&slate.sheet),
            chosen: Arc::clone(&slate.chosen),
            notes: Arc::clone(&slate.notes),
            take: slate.take.number,
            take_count: slate.take_count,
            tests: slate.tests.clone(),
            alternatives: shown
                .and_then(|frame| self.project.captures(slate.take.id, Some(frame)).ok())
                .unwrap_or_default(),
            is_retake: self.retake.is_some(),
            confirmed: self.confirmed.clone(),
            breakage: self.breakage.clone(),
            activity: match self.capturing.phase {
                Phase::Idle | Phase::Held | Phase::Unsaved(_) => None,
                Phase::Darkening { .. } => Some("Lights going out"),
                Phase::Settling { .. } => Some("Settling"),
                Phase::Exposing { .. } if devices.is_passive => Some("Fire the camera now"),
                Phase::Exposing { .. } => Some("Capturing"),
            },
            is_held: matches!(self.capturing.phase, Phase::Held),
            notices: self.notices.clone(),
            warnings: self.warnings(),
            can_adopt: slate.strays.iter().any(|stray| stray.frame.is_some()),
            camera: devices.status.clone(),
            settings: devices.settings.clone(),
            settings_differ: !self.changed_settings().is_empty(),
            has_live_view: devices.has_live_view,
            is_stale: viewer.is_stale,
            preferences: self.preferences.clone(),
            showing: viewer.showing,
            loops: viewer.loops,
            picture: viewer.picture.clone(),
            histogram: viewer.histogram,
            views: self.stage.actors.iter().map(|actor| [actor.view, actor.usual_view]).collect(),
            marks,
        }
    }
}
