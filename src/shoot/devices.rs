//! The session's connections to the camera and to the serial box, and what is known of each.
//!
//! The *box* is a device on a serial port with a pedal or buttons. It may also have a work light, and a light under
//! each slot of the trays that hold the pieces. Both connections run on threads of their own, so nothing here waits.

use std::time::Duration;

use anyhow::Result;
use understudy_devices::{
    camera::{CameraCommand, CameraError, CameraEvent, CameraLink, CameraSetting, CameraSpec, RemotePath},
    serial::{BoxEvent, BoxLink, FrameExposure, ShootStatus},
};
use understudy_model::{Advisor, Frame, HeadPose, PieceId};

use super::{
    guidance::Guidance,
    live_feed::LiveFeed,
    main_settings::{MainSettings, SettingValues},
    puppet::VirtualPuppet,
    setup::SessionSetup,
};
use crate::{
    advice::describe,
    project::{Project, Take},
    stage::{PosedScene, StandIn},
};

/// The camera's status until it has either connected or failed to.
const LOOKING_FOR_CAMERA: &str = "looking for the camera";
/// How long the animator has to fire the camera in another program. The message on giving up names this time.
const FOLDER_TIMEOUT: Duration = Duration::from_secs(120);

/// A camera setting that is not as the take was shot.
pub struct ChangedSetting<'a> {
    pub name: &'a str,
    pub take_value: &'a str,
    pub camera_value: &'a str,
}

/// All that decides how the virtual camera's puppet looks within one shot.
#[derive(PartialEq)]
struct PuppetPose {
    pieces: Vec<PieceId>,
    heads: Vec<HeadPose>,
    stand_ins: Vec<StandIn>,
}

pub struct Devices {
    camera: CameraLink,
    /// Where live view comes from, if not from the camera.
    live_feed: Option<LiveFeed>,
    /// The camera's name, or why there is none.
    camera_status: Result<String, String>,
    settings: Vec<CameraSetting>,
    main_settings: MainSettings,
    /// The names of the settings that the user has asked to change, until the camera answers.
    requested_settings: Vec<String>,
    /// True until the camera says that it has none.
    has_live_view: bool,
    /// Another program fires the camera, and drops its pictures in a folder that is watched.
    is_fired_elsewhere: bool,
    /// The camera has been asked for the files that it still owes, and has not yet said that there are no more.
    is_finishing: bool,
    serial_box: Option<BoxLink>,
    /// Why the box is not connected.
    box_fault: Option<String>,
    /// The box has announced that it has lights, so it is asked to put them out before the shutter is fired.
    box_has_lights: bool,
    /// What the virtual camera photographs, if that is the camera in use.
    puppet: Option<VirtualPuppet>,
    puppet_pose: Option<PuppetPose>,
    advisor: Advisor,
}

impl Devices {
    /// Starts connecting. A device that is absent is reported by an event, and is no error here.
    pub fn open(setup: &SessionSetup) -> Result<Self> {
        let puppet = if setup.camera == CameraSpec::Virtual { Some(VirtualPuppet::start()?) } else { None };
        let live_feed = LiveFeed::open(setup);
        let wants_live_view = setup.shows_pictures && live_feed.is_none();
        let launch = setup.launch.clone();
        let camera = match (&puppet, setup.camera.clone()) {
            (Some(puppet), _) => puppet.connect(&launch, wants_live_view),
            (None, CameraSpec::Video(source)) => {
                CameraLink::open_video(source, launch, wants_live_view, setup.video.averaged_frames)
            }
            (None, spec) => CameraLink::open(spec, launch, wants_live_view),
        };
        Ok(Self {
            camera,
            live_feed,
            camera_status: Err(LOOKING_FOR_CAMERA.to_owned()),
            settings: Vec::new(),
            main_settings: MainSettings::default(),
            requested_settings: Vec::new(),
            has_live_view: true,
            is_fired_elsewhere: matches!(setup.camera, CameraSpec::Folder(_)),
            is_finishing: false,
            serial_box: setup.serial_port.clone().map(BoxLink::open),
            box_fault: None,
            box_has_lights: false,
            puppet,
            puppet_pose: None,
            advisor: setup.advisor,
        })
    }
}

/// The camera.
impl Devices {
    pub fn next_camera_event(&self) -> Option<CameraEvent> {
        self.camera.events.try_recv().ok()
    }

    /// The newest JPEG or PNG of live view, if one has come since this was last called.
    pub fn take_live_jpeg(&self) -> Option<Vec<u8>> {
        self.live_feed.as_ref().map_or_else(|| self.camera.take_live_frame(), LiveFeed::take_frame)
    }

    /// Notes how a separate source of live view is faring, and returns whether that has changed.
    pub fn poll_live_feed(&mut self) -> bool {
        self.live_feed.as_mut().is_some_and(LiveFeed::poll)
    }

    /// Why a separate source of live view gives none.
    pub fn live_feed_fault(&self) -> Option<&str> {
        self.live_feed.as_ref()?.fault()
    }

    pub fn on_camera_connected(&mut self, name: String, settings: Vec<CameraSetting>) {
        self.camera_status = Ok(name);
        self.settings = settings;
        self.has_live_view = true;
    }

    pub fn on_camera_disconnected(&mut self, error: CameraError) {
        self.camera_status = Err(describe(error.into(), self.advisor));
    }

    pub fn on_no_live_view(&mut self) {
        self.has_live_view = false;
    }

    /// Notes the camera's settings. Returns the name and present value of each that the user had asked to change.
    pub fn on_settings(&mut self, settings: Vec<CameraSetting>) -> Vec<(String, String)> {
        self.settings = settings;
        let values = self.setting_values();
        let with_value = |name: String| {
            let value = values.get(&name)?.clone();
            Some((name, value))
        };
        self.requested_settings.drain(..).filter_map(with_value).collect()
    }

    pub fn on_request_refused(&mut self) {
        self.requested_settings.clear();
    }

    /// The camera's name, or why there is none.
    pub fn camera_status(&self) -> &Result<String, String> {
        &self.camera_status
    }

    pub fn has_live_view(&self) -> bool {
        self.has_live_view || self.live_feed.is_some()
    }

    /// Whether another program fires the camera, and drops its pictures in a watched folder.
    pub fn is_fired_elsewhere(&self) -> bool {
        self.is_fired_elsewhere
    }

    pub fn settings(&self) -> &[CameraSetting] {
        &self.settings
    }

    /// The value of each of the camera's settings for the main exposure, by name.
    pub fn setting_values(&self) -> SettingValues {
        let reported = self.settings.iter().map(|setting| (setting.name.clone(), setting.value.clone()));
        reported.chain(self.main_settings.displaced().clone()).collect()
    }

    /// The settings in which the camera differs from those that the take was shot with.
    pub fn changed_settings<'a>(&'a self, take: &'a Take) -> Vec<ChangedSetting<'a>> {
        let mut changed = Vec::new();
        for CameraSetting { name, value, .. } in &self.settings {
            if let Some(take_value) = take.camera_settings.get(name)
                && take_value != value
                && !self.main_settings.displaced().contains_key(name)
            {
                changed.push(ChangedSetting { name, take_value, camera_value: value });
            }
        }
        changed
    }

    /// Asks the camera for a setting on the user's behalf. [`Self::on_settings`] then gives the outcome.
    pub fn request_setting(&mut self, project: &Project, name: String, value: String) {
        self.main_settings.forget(project, &name);
        self.requested_settings.push(name.clone());
        self.camera.send(CameraCommand::Set { name, value });
    }

    /// Sets the camera as it was for the take.
    pub fn restore_settings(&self, take: &Take) {
        for setting in self.changed_settings(take) {
            self.camera
                .send(CameraCommand::Set { name: setting.name.to_owned(), value: setting.take_value.to_owned() });
        }
    }

    pub fn move_focus(&self, step: i8) {
        self.camera.send(CameraCommand::Focus(step));
    }

    /// Fires the shutter, unless that is left to another program.
    pub fn fire(&self) {
        self.fire_with(Vec::new());
    }

    /// As [`Self::fire`], for an exposure that changes some of the main exposure's settings, or none.
    pub fn fire_exposure(&mut self, project: &Project, changes: &SettingValues) {
        let wanted = self.main_settings.for_exposure(project, changes, &self.setting_values());
        self.fire_with(wanted);
    }

    fn fire_with(&self, settings: Vec<(String, String)>) {
        if let Some(puppet) = &self.puppet {
            puppet.prepare_still();
        }
        if !self.is_fired_elsewhere {
            self.camera.send(CameraCommand::CaptureWith(settings));
        }
    }

    /// Learns of any settings that an earlier run changed for a further exposure, and did not put back.
    pub fn recall_displaced_settings(&mut self, project: &Project) {
        self.main_settings = MainSettings::load(project);
    }

    /// Whether the camera may still have a further exposure's settings.
    pub fn has_displaced_settings(&self) -> bool {
        !self.is_fired_elsewhere && !self.main_settings.displaced().is_empty()
    }

    /// Has the camera take back any settings that further exposures have changed, and report all its settings afresh.
    pub fn return_to_main_settings(&mut self) {
        if !self.is_fired_elsewhere {
            self.camera.send(CameraCommand::Apply(self.main_settings.begin_putting_back()));
        }
    }

    pub fn on_settings_applied(&mut self, project: &Project) {
        self.main_settings.confirm(project, &self.settings);
    }

    /// Why to stop waiting for a picture in the watched folder, if there is a reason. A tethered camera never has one,
    /// because its connection has deadlines of its own and always answers.
    pub fn reason_to_stop_waiting(&self, waited: Duration) -> Option<String> {
        if !self.is_fired_elsewhere {
            return None;
        }
        match &self.camera_status {
            Err(why) if why != LOOKING_FOR_CAMERA => Some(why.clone()),
            _ if waited > FOLDER_TIMEOUT => Some("no picture came to the folder in two minutes".to_owned()),
            _ => None,
        }
    }

    /// Asks for any RAW files on the camera that have these names, without their extensions.
    pub fn fetch_raws(&self, stems: Vec<String>) {
        if !stems.is_empty() {
            self.camera.send(CameraCommand::FetchRaws(stems));
        }
    }

    /// Asks for the files that the last capture still owes.
    pub fn finish_camera(&mut self) {
        self.is_finishing = true;
        self.camera.send(CameraCommand::Finish);
    }

    pub fn on_camera_finished(&mut self) {
        self.is_finishing = false;
    }

    pub fn is_camera_finishing(&self) -> bool {
        self.is_finishing && self.camera_status.is_ok()
    }

    /// Only files that are safe on disk may be given to this.
    pub fn delete_from_camera(&self, files: Vec<RemotePath>) {
        self.camera.send(CameraCommand::Delete(files));
    }
}

/// The serial box. With none, these do nothing.
impl Devices {
    /// The box's next event. What it says about the box itself has been noted by the time it is returned.
    pub fn next_box_event(&mut self) -> Option<BoxEvent> {
        let event = self.serial_box.as_ref()?.events.try_recv().ok()?;
        match &event {
            BoxEvent::Connected => self.box_fault = None,
            BoxEvent::Disconnected(why) => self.box_fault = Some(why.clone()),
            BoxEvent::Announced => self.box_has_lights = true,
            BoxEvent::Pressed(..) | BoxEvent::Dark(_) => {}
        }
        Some(event)
    }

    /// Why the box is not connected. It is `None` if it is connected, has not failed yet, or was not asked for.
    pub fn box_fault(&self) -> Option<&str> {
        self.box_fault.as_deref()
    }

    pub fn has_box(&self) -> bool {
        self.serial_box.is_some()
    }

    pub fn tell_box(&self, news: ShootStatus) {
        if let Some(serial_box) = &self.serial_box {
            serial_box.notify(news);
        }
    }

    /// Asks a box that has lights to put them out. Returns the token with which it will say that it has, or `None` if
    /// there are no lights to wait for.
    pub fn request_dark(&mut self) -> Option<u16> {
        let serial_box = self.serial_box.as_mut()?;
        if self.box_has_lights { Some(serial_box.darken()) } else { None }
    }

    /// Tells the box which frame is due, and lights the work light and the slots of the pieces to swap. Once the take
    /// is complete, the box is given the frame after the last.
    pub fn light_slots(&self, project: &Project, guidance: &Guidance) -> Result<()> {
        if let Some(serial_box) = &self.serial_box {
            let past_the_end = guidance.frame_count as u32 + 1;
            let frame = guidance.frame.map_or(past_the_end, |Frame(number)| number);
            serial_box.notify(ShootStatus::Position(FrameExposure::first(frame)));
            serial_box.set_lights(guidance.lights(&project.trays()?));
        }
        Ok(())
    }
}

/// The virtual camera's puppet.
impl Devices {
    pub fn has_puppet(&self) -> bool {
        self.puppet.is_some()
    }

    /// Points the virtual camera at `scene`, which shows `pieces`. If the puppet would look no different, the camera
    /// keeps the pictures that it has already rendered.
    pub fn pose_puppet(&mut self, pieces: &[PieceId], scene: PosedScene) {
        let Some(puppet) = &self.puppet else { return };
        let heads = scene.heads.iter().map(|figure| figure.pose).collect();
        let pose = Some(PuppetPose { pieces: pieces.to_vec(), heads, stand_ins: scene.stand_ins.clone() });
        if pose != self.puppet_pose {
            self.puppet_pose = pose;
            puppet.mount(scene);
        }
    }

    /// Makes the next pose count as new, as it must in another shot.
    pub fn forget_puppet_pose(&mut self) {
        self.puppet_pose = None;
    }
}
