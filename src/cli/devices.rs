//! The commands `cameras`, which lists or tests cameras, and `ports`, which lists serial ports.

use anyhow::Result;
use serde_json::json;
use understudy_devices::{
    camera::{CameraLink, CameraSpec, HelperConfig},
    serial,
};

use super::{
    advice::remedy_text,
    output::{Output, with_progress},
    values::camera_spec,
};
use crate::{
    shoot::VirtualPuppet,
    workflow::cameras::{list_cameras, test_camera},
};

/// List cameras, and say what stands in the way of using one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy cameras\n  understudy cameras --test")]
pub struct Cameras {
    /// Try live view and one capture, and report what works, with all that a bug report needs
    #[arg(long)]
    test: bool,
    /// The camera to try
    #[arg(long, default_value = "auto", value_name = "SPEC", requires = "test", value_parser = camera_spec)]
    camera: CameraSpec,
}

impl Cameras {
    pub fn run(self, output: Output) -> Result<()> {
        let launch = HelperConfig::default();
        if !self.test {
            return output.report(&list_cameras(&launch, remedy_text));
        }
        // The virtual camera photographs a simulated puppet, which must outlive the link.
        let puppet = if self.camera == CameraSpec::Virtual { Some(VirtualPuppet::start()?) } else { None };
        let link = match &puppet {
            Some(puppet) => puppet.connect(&launch, true),
            None => CameraLink::open(self.camera, launch.clone(), true),
        };
        let report = with_progress(|progress| test_camera(&link, &launch, progress))?;
        output.report(&report)?;
        report.ensure_usable()
    }
}

/// List the serial ports
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy ports")]
pub struct Ports;

impl Ports {
    pub fn run(self, output: Output) -> Result<()> {
        let ports = serial::ports();
        let text = if ports.is_empty() { "No serial port was found.".to_owned() } else { ports.join("\n") };
        output.json_or_text(&json!({ "ports": ports }), text + "\n")
    }
}
