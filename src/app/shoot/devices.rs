//! The controls that choose the camera, the source of live view and the serial device (a foot pedal or a lit tray of
//! pieces) before a shooting session.
//!
//! A camera is held as the text of its specification: `auto` for the first tethered camera that is found, `virtual` for
//! a simulated one, `folder:` and the path at which another program saves pictures, a port, or a source of video.

use std::collections::BTreeMap;

use egui::{Button, Ui};
use understudy_devices::{
    camera::{CameraError, CameraSpec, DetectedCamera, VideoOptions, detect_cameras, detect_webcams},
    serial,
};

use super::camera_test::CameraTest;
use super::video_sources::VideoSources;
use crate::{
    app::{settings::Settings, task::Task, widgets},
    project::Project,
    workflow::{demo, limits},
};

const FOLDER_PREFIX: &str = "folder:";
/// How far the number of averaged frames moves for each point that the pointer is dragged.
const AVERAGE_DRAG_SPEED: f64 = 0.1;

const CAMERA_TIP: &str = "What takes the pictures. With a watched folder, the camera maker's own program takes them.";
const LIVE_VIEW_TIP: &str = "Pose by a webcam, a capture card or a phone, while the camera above takes the pictures.";
const AVERAGE_TIP: &str =
    "Blends this many frames of video into each picture. Four halve the noise; keep the set still.";

/// Whether this is the demo's project, which starts with the virtual camera. A read error counts as no.
fn is_demo(project: &Project) -> bool {
    demo::is_demo(project).unwrap_or(false)
}

/// What the controls show.
struct Choice {
    camera: String,
    /// It is empty if the camera gives its own live view.
    live_view: String,
    averaged_frames: usize,
}

impl Choice {
    fn remembered(project: &Project, settings: &Settings) -> Self {
        if is_demo(project) {
            return Self { camera: "virtual".to_owned(), live_view: String::new(), averaged_frames: 1 };
        }
        let range = limits::AVERAGED_FRAMES;
        let averaged_frames = settings.averaged_frames.clamp(*range.start(), *range.end());
        Self { camera: settings.camera.clone(), live_view: settings.live_view.clone(), averaged_frames }
    }

    /// The source of live view that applies. A camera that is itself video needs no other.
    fn separate_live_view(&self) -> Option<&str> {
        (!self.live_view.is_empty() && !VideoSources::is_video(&self.camera)).then_some(&self.live_view)
    }
}

#[derive(Default)]
pub struct DevicePicker {
    /// `None` until the controls are first shown.
    choice: Option<Choice>,
    detected_cameras: Vec<DetectedCamera>,
    detecting: Task<Vec<DetectedCamera>>,
    video_sources: VideoSources,
    /// `None` when the ports are to be listed again.
    serial_ports: Option<Vec<String>>,
    camera_test: CameraTest,
}

impl DevicePicker {
    /// Returns the chosen camera, or `None` while a path or an address is missing. The chosen serial port goes straight
    /// into `settings`.
    pub fn show(&mut self, ui: &mut Ui, project: &Project, settings: &mut Settings) -> Option<CameraSpec> {
        if let Some(cameras) = self.detecting.poll() {
            self.detected_cameras = cameras;
        }
        self.video_sources.update(ui.ctx(), &settings.launch);
        let mut choice = self.choice.take().unwrap_or_else(|| Choice::remembered(project, settings));
        self.camera_picker(ui, &mut choice.camera);
        if VideoSources::is_video(&choice.camera) {
            let label = ("Frames to average", AVERAGE_TIP);
            widgets::number_row(
                ui,
                label,
                &mut choice.averaged_frames,
                limits::AVERAGED_FRAMES,
                AVERAGE_DRAG_SPEED,
                "",
            );
        } else {
            self.live_view_picker(ui, &mut choice.live_view);
        }
        self.serial_port_picker(ui, &mut settings.serial_port);
        self.search_button(ui, settings);

        let is_live_view_complete = choice.separate_live_view().is_none_or(|text| text.parse::<CameraSpec>().is_ok());
        let camera = choice.camera.parse().ok().filter(|_| is_live_view_complete);
        self.choice = Some(choice);
        self.camera_test.show(ui, camera.as_ref(), &settings.launch);
        camera
    }

    pub fn video_options(&self) -> VideoOptions {
        let Some(choice) = &self.choice else { return VideoOptions::default() };
        let live_view = choice.separate_live_view().and_then(|text| text.parse().ok());
        VideoOptions { live_view, averaged_frames: choice.averaged_frames }
    }

    /// Saves the choice as the one to start with next time.
    pub fn remember(&self, project: &Project, settings: &mut Settings) {
        // Trying the demo must not change the camera that real projects start with.
        if let Some(choice) = self.choice.as_ref().filter(|_| !is_demo(project)) {
            settings.camera.clone_from(&choice.camera);
            settings.live_view.clone_from(&choice.live_view);
            settings.averaged_frames = choice.averaged_frames;
        }
        settings.save();
    }

    fn search_button(&mut self, ui: &mut Ui, settings: &Settings) {
        if ui.add_enabled(!self.detecting.is_running(), Button::new("Look for devices")).clicked() {
            let launch = settings.launch.clone();
            self.serial_ports = None;
            self.video_sources.list_again();
            self.detecting.start(ui.ctx(), move |progress| {
                progress.begin_stage("Looking for cameras")?;
                match detect_cameras(&launch) {
                    Ok(cameras) if !cameras.is_empty() => Ok(cameras),
                    _ if detect_webcams(&launch).is_ok_and(|webcams| !webcams.is_empty()) => Ok(Vec::new()),
                    Ok(_) => Err(CameraError::NoneFound.into()),
                    Err(error) => Err(error.into()),
                }
            });
        }
        self.detecting.show_status(ui);
    }

    fn camera_picker(&mut self, ui: &mut Ui, camera: &mut String) {
        let watched_folder = if camera.starts_with(FOLDER_PREFIX) { camera.clone() } else { FOLDER_PREFIX.to_owned() };
        let mut options = vec![("auto".to_owned(), "Tethered, any".to_owned())];
        options.extend(self.detected_cameras.iter().map(|found| (found.port.clone(), found.model.clone())));
        options.extend(self.video_sources.options(camera));
        options.push((watched_folder, "A watched folder".to_owned()));
        options.push(("virtual".to_owned(), "Virtual".to_owned()));
        let previous = camera.clone();
        widgets::drop_down_row(ui, ("Camera", CAMERA_TIP), camera, options);
        if *camera != previous {
            self.detecting.error = None;
        }
        if let Some(mut path) = camera.strip_prefix(FOLDER_PREFIX).map(str::to_owned) {
            widgets::text_field(ui, "Watched folder", &mut path, "Where the pictures arrive", ui.available_width());
            *camera = format!("{FOLDER_PREFIX}{path}");
        }
        self.video_sources.show_details(ui, "Stream's address", camera);
    }

    fn live_view_picker(&self, ui: &mut Ui, source: &mut String) {
        let mut options = vec![(String::new(), "The camera's own".to_owned())];
        options.extend(self.video_sources.options(source));
        widgets::drop_down_row(ui, ("Live view from", LIVE_VIEW_TIP), source, options);
        self.video_sources.show_details(ui, "Live view's address", source);
    }

    /// Lists the ports in order, with the chosen one even if it is unplugged. An empty name means no device.
    fn serial_port_picker(&mut self, ui: &mut Ui, chosen_port: &mut String) {
        let ports = self.serial_ports.get_or_insert_with(serial::ports).iter().chain([&*chosen_port]);
        let mut options: BTreeMap<String, String> = ports.map(|port| (port.clone(), port.clone())).collect();
        options.insert(String::new(), "None".to_owned());
        widgets::drop_down_row(
            ui,
            ("Pedal or tray", "The port of a foot pedal, a box of buttons or a lit tray."),
            chosen_port,
            options,
        );
    }
}
