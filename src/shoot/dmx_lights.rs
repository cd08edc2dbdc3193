//! The set's DMX lights: which levels they should have, and whether they are ready for a picture.
//!
//! The interface is connected only while the shot gives some light a level, so other shots leave the lights alone.

use anyhow::{Result, bail};
use understudy_devices::dmx::{DmxLink, DmxState};

use super::preferences::Preferences;
use crate::project::ShotExposures;

#[derive(Default)]
pub struct DmxLights {
    link: Option<DmxLink>,
    /// The shot has light levels, and no interface has been chosen.
    lacks_interface: bool,
}

impl DmxLights {
    /// Asks for the levels of one of a shot's exposures, where the main one has index 0.
    pub fn set(&mut self, preferences: &Preferences, exposures: &ShotExposures, index: usize) {
        self.lacks_interface = exposures.uses_lights() && preferences.dmx_port.is_none();
        let port = preferences.dmx_port.as_deref().filter(|_| exposures.uses_lights());
        self.link.take_if(|link| Some(link.port()) != port);
        let levels = exposures.levels_at(index);
        match &self.link {
            Some(link) => link.set_levels(levels),
            None => self.link = port.map(|port| DmxLink::open(port.to_owned(), levels)),
        }
    }

    /// Whether the lights have had time to reach their levels. It fails if the interface cannot be reached.
    pub fn are_ready(&self, preferences: &Preferences) -> Result<bool> {
        match self.link.as_ref().map(DmxLink::state) {
            None => Ok(true),
            Some(DmxState::Changing) => Ok(false),
            Some(DmxState::Steady { since, .. }) => Ok(since.elapsed() >= preferences.light_time()),
            Some(DmxState::Fault(why)) => bail!("the lights cannot be set, so the frame is still due: {why}"),
        }
    }

    pub fn warning(&self) -> Option<String> {
        if self.lacks_interface {
            return Some("The exposures have light levels, but no DMX interface is chosen to set them.".to_owned());
        }
        let link = self.link.as_ref()?;
        match link.state() {
            DmxState::Fault(why) => Some(format!("The DMX interface is not connected: {why}.")),
            DmxState::Steady { is_confirmed: false, .. } => Some(format!(
                "{} does not answer as a DMX USB Pro does. Check that the lights follow the exposures.",
                link.port()
            )),
            DmxState::Changing | DmxState::Steady { .. } => None,
        }
    }
}
