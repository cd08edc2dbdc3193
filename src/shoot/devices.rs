//! Listens to the camera and the box.

use std::{collections::BTreeMap, time::Instant};

use anyhow::Result;
use understudy_devices::{
    camera::{Event, Link, Order, Setting, Spec},
    serial::{BoxEvent, BoxLink},
};
use understudy_model::Advisor;

use super::{Level, Puppet, Session, Setup};
use crate::advice::describe;

pub(super) struct Devices {
    pub camera: Link,
    /// The camera's name, or why there is none.
    pub status: Result<String, String>,
    pub settings: Vec<Setting>,
    pub has_live_view: bool,
    /// Another program fires the camera.
    pub is_passive: bool,
    pub remote: Option<BoxLink>,
    pub remote_fault: Option<String>,
    /// A box has announced itself, so no picture is taken until it says that it is dark.
    pub has_lights: bool,
    pub puppet: Option<Puppet>,
    pub advisor: Advisor,
    /// Settings that the user has just asked for, which the take then keeps.
    asked: Vec<String>,
}

impl Devices {
    pub fn open(setup: &Setup, puppet: Option<Puppet>) -> Self {
        let link = || Link::open(setup.camera.clone(), setup.launch.clone(), setup.shows);
        Self {
            camera: puppet.as_ref().map_or_else(link, |puppet| puppet.link(&setup.launch, setup.shows)),
            status: Err(Self::LOOKING.to_owned()),
            settings: Vec::new(),
            has_live_view: true,
            is_passive: matches!(setup.camera, Spec::Folder(_)),
            remote: setup.serial.clone().map(BoxLink::open),
            remote_fault: None,
            has_lights: false,
            puppet,
            advisor: setup.advisor,
            asked: Vec::new(),
        }
    }

    pub const LOOKING: &str = "looking for the camera";

    pub fn values(&self) -> BTreeMap<String, String> {
        self.settings.iter().map(|setting| (setting.name.clone(), setting.value.clone())).collect()
    }

    pub fn set(&mut self, name: String, value: String) {
        self.asked.push(name.clone());
        self.camera.send(Order::Set { name, value });
    }
}

impl Session {
    pub(super) fn hear_devices(&mut self) {
        while let Some(event) = self.devices.remote.as_ref().and_then(|link| link.events.try_recv().ok()) {
            self.has_changed = true;
            match event {
                BoxEvent::Connected => self.devices.remote_fault = None,
                BoxEvent::Disconnected(why) => self.devices.remote_fault = Some(why),
                BoxEvent::Announced => self.devices.has_lights = true,
                BoxEvent::Pressed(button, at) => self.command_at(button.into(), at),
                BoxEvent::Dark(token) => self.darkened(token),
            }
        }
        while let Ok(event) = self.devices.camera.events.try_recv() {
            self.has_changed = true;
            let outcome = self.hear_camera(event);
            self.settle(outcome);
        }
        if let Some(jpeg) = self.devices.camera.live() {
            self.viewer.receive(jpeg, Instant::now());
        }
    }

    fn hear_camera(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Connected { name, settings } => {
                (self.devices.status, self.devices.settings, self.devices.has_live_view) = (Ok(name), settings, true);
                self.viewer.wants_registering = true;
            }
            Event::Disconnected(error) => self.devices.status = Err(describe(error.into(), self.devices.advisor)),
            Event::Settings(settings) => {
                self.devices.settings = settings;
                let (values, take) = (self.devices.values(), &mut self.slate.take);
                for (name, value) in self.devices.asked.drain(..).filter_map(|name| values.get_key_value(&name)) {
                    if let Some(kept) = take.camera_settings.get_mut(name) {
                        kept.clone_from(value);
                        self.project.keep_camera_settings(take.id, &take.camera_settings)?;
                    }
                }
            }
            Event::Refused(why) => {
                self.devices.asked.clear();
                self.notify(Level::Warning, why);
            }
            Event::NoLiveView => self.devices.has_live_view = false,
            Event::Captured(files, error) => self.arrived(files, error)?,
            Event::Dropped(file) => self.dropped(file)?,
            Event::Unasked(file) => self.unasked(&file)?,
        }
        Ok(())
    }

    /// The settings that differ from the take's: name, the take's value, and the camera's.
    pub(super) fn changed_settings(&self) -> Vec<(&String, &String, &String)> {
        let kept = |setting: &Setting| self.slate.take.camera_settings.get(&setting.name);
        let differing =
            self.devices.settings.iter().filter_map(|setting| Some((&setting.name, kept(setting)?, &setting.value)));
        differing.filter(|(_, kept, now)| kept != now).collect()
    }

    /// What is wrong for as long as it lasts.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> =
            self.devices.remote_fault.iter().map(|why| format!("The box is not connected: {why}.")).collect();
        if !self.slate.missing.is_empty() {
            warnings.push(format!(
                "This take needs pieces that are not on hand: {}.",
                understudy_model::text::list(&self.slate.missing)
            ));
        }
        for (name, kept, now) in self.changed_settings() {
            warnings.push(format!("The camera's {name} is {now}; this take was shot with {kept}."));
        }
        for Setting { name, value, .. } in &self.devices.settings {
            let value = value.to_lowercase();
            let is_automatic = match name.as_str() {
                "mode" => !["m", "manual", "bulb", "b"].contains(&value.as_str()),
                "focus" => !value.contains("manual") && !value.starts_with("mf"),
                _ => value.starts_with("auto"),
            };
            warnings.extend(is_automatic.then(|| {
                format!("The camera's {name} is automatic ({value}), so frames will differ. Set it by hand.")
            }));
        }
        if let Some(free) = self.project.free_bytes().filter(|&free| self.capturing.is_short_of_room(free)) {
            warnings.push(format!("The project's disk is nearly full: {} MB are left.", free / 1_000_000));
        }
        if !self.slate.strays.is_empty() {
            let strays = understudy_model::text::count(self.slate.strays.len(), "file");
            warnings.push(format!(
                "This take's folder has {strays} that no frame uses; `understudy check` offers them back."
            ));
        }
        warnings
    }
}
