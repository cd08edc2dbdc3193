//! The animator's preferences for shooting, which are stored with the project as JSON.

use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_pictures::Flip;

use super::{onion::OnionSettings, placement::Placement};
use crate::project::Project;

/// The name of the project's setting that holds the preferences.
const SETTING_NAME: &str = "shoot";
/// A longer stored settling time is cut to this, so that a damaged setting cannot stall the shoot.
const MAX_SETTLE_SECONDS: f32 = 60.0;
/// An LED follows its level at once, and a small tungsten lamp within about this time.
const DEFAULT_LIGHT_SECONDS: f32 = 0.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// How pictures are mirrored for display, as for a camera that hangs upside down.
    pub flip: Flip,
    /// How long to wait before the shutter fires, for the set to stop shaking.
    pub settle_seconds: f32,
    /// Silences the cues, which are the short tunes after a capture or an error, but not the shot's own sound.
    pub muted: bool,
    pub onion: OnionSettings,
    /// The further exposure that onion skins and playback show. With `None`, or for a frame that lacks it, they show the
    /// main one.
    pub shown_exposure: Option<String>,
    /// The serial port of the interface that sets the exposures' lights.
    pub dmx_port: Option<String>,
    /// How long the lights are given to reach new levels before the shutter fires.
    pub light_seconds: f32,
    /// Where live view, which some cameras crop, lies within a photograph. It is measured, and never set by the user.
    pub(super) live_placement: Placement,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            flip: Flip::default(),
            settle_seconds: 0.0,
            muted: false,
            onion: OnionSettings::default(),
            shown_exposure: None,
            dmx_port: None,
            light_seconds: DEFAULT_LIGHT_SECONDS,
            live_placement: Placement::default(),
        }
    }
}

impl Preferences {
    /// Reads the project's preferences, or gives the defaults if it has none.
    pub fn load(project: &Project) -> Result<Self> {
        project.setting(SETTING_NAME)
    }

    pub fn store(&self, project: &Project) -> Result<()> {
        project.set_setting(SETTING_NAME, self)
    }

    /// The wait before the shutter fires.
    pub(super) fn settle_time(&self) -> Duration {
        stored_wait(self.settle_seconds)
    }

    /// The wait after the lights have changed.
    pub(super) fn light_time(&self) -> Duration {
        stored_wait(self.light_seconds)
    }
}

/// A negative stored time means no wait.
fn stored_wait(seconds: f32) -> Duration {
    Duration::try_from_secs_f32(seconds.min(MAX_SETTLE_SECONDS)).unwrap_or_default()
}
