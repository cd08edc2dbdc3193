//! The controls that choose the camera and the serial device (a foot pedal or a lit tray of pieces) before a shooting
//! session.
//!
//! A camera is held as the text of its specification: `auto` for the first tethered camera that is found, `virtual` for
//! a simulated one, `folder:` and the path at which another program saves pictures, or a port.

use std::collections::BTreeMap;

use egui::{Button, Ui};
use understudy_devices::{
    camera::{CameraError, DetectedCamera, detect_cameras},
    serial,
};

use super::camera_test::CameraTest;
use crate::{
    app::{settings::Settings, task::Task, widgets},
    project::Project,
    workflow::demo,
};

const FOLDER_PREFIX: &str = "folder:";

/// Whether this is the demo's project, which starts with the virtual camera. A read error counts as no.
pub fn is_demo(project: &Project) -> bool {
    demo::is_demo(project).unwrap_or(false)
}

#[derive(Default)]
pub struct DevicePicker {
    /// `None` until the controls are first shown.
    camera: Option<String>,
    detected_cameras: Vec<DetectedCamera>,
    detecting: Task<Vec<DetectedCamera>>,
    /// `None` when the ports are to be listed again.
    serial_ports: Option<Vec<String>>,
    camera_test: CameraTest,
}

impl DevicePicker {
    /// Returns the chosen camera. The chosen serial port goes straight into `settings`.
    pub fn show(&mut self, ui: &mut Ui, project: &Project, settings: &mut Settings) -> String {
        if let Some(cameras) = self.detecting.poll() {
            self.detected_cameras = cameras;
        }
        let default_camera = || if is_demo(project) { "virtual".to_owned() } else { settings.camera.clone() };
        let mut camera = self.camera.take().unwrap_or_else(default_camera);
        self.camera_picker(ui, &mut camera);
        self.camera = Some(camera.clone());
        self.serial_port_picker(ui, &mut settings.serial_port);
        if ui.add_enabled(!self.detecting.is_running(), Button::new("Look for devices")).clicked() {
            let launch = settings.launch.clone();
            self.serial_ports = None;
            self.detecting.start(ui.ctx(), move |_| {
                let cameras = detect_cameras(&launch)?;
                if cameras.is_empty() { Err(CameraError::NoneFound.into()) } else { Ok(cameras) }
            });
        }
        self.detecting.show_status(ui);
        self.camera_test.show(ui, camera.parse().ok().as_ref(), &settings.launch);
        camera
    }

    fn camera_picker(&self, ui: &mut Ui, camera: &mut String) {
        let watched_folder = if camera.starts_with(FOLDER_PREFIX) { camera.clone() } else { FOLDER_PREFIX.to_owned() };
        let standard = [
            ("auto".to_owned(), "Tethered, any"),
            ("virtual".to_owned(), "Virtual"),
            (watched_folder, "A watched folder"),
        ];
        let detected = self.detected_cameras.iter().map(|found| (found.port.clone(), found.model.as_str()));
        widgets::drop_down_row(ui, "Camera", camera, standard.into_iter().chain(detected));
        if let Some(mut path) = camera.strip_prefix(FOLDER_PREFIX).map(str::to_owned) {
            widgets::text_field(ui, "Watched folder", &mut path, "Where the pictures arrive", ui.available_width());
            *camera = format!("{FOLDER_PREFIX}{path}");
        }
    }

    /// Lists the ports in order, with the chosen one even if it is unplugged. An empty name means no device.
    fn serial_port_picker(&mut self, ui: &mut Ui, chosen_port: &mut String) {
        let ports = self.serial_ports.get_or_insert_with(serial::ports).iter().chain([&*chosen_port]);
        let mut options: BTreeMap<String, String> = ports.map(|port| (port.clone(), port.clone())).collect();
        options.insert(String::new(), "None".to_owned());
        widgets::drop_down_row(ui, "Pedal or tray", chosen_port, options);
    }
}
