//! Finds this computer's webcams and capture cards, and the one that the user has named.

use serde::Serialize;

use super::{
    ffmpeg::{installed_version, listing},
    source::VideoSource,
    systems::{Device, Mode, System, best_mode},
};
use crate::camera::{
    error::{CameraError, CameraResult},
    tethered::HelperConfig,
};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DetectedWebcam {
    /// The second of two with the same name has ` #2` added.
    pub name: String,
    /// The text that chooses it as the camera.
    pub spec: String,
}

/// Lists the webcams and capture cards, without switching any on.
pub fn detect_webcams(helper: &HelperConfig) -> CameraResult<Vec<DetectedWebcam>> {
    let detected =
        |Device { name, .. }| DetectedWebcam { spec: VideoSource::Webcam(Some(name.clone())).to_string(), name };
    Ok(list_devices(helper).map_err(CameraError::Video)?.into_iter().map(detected).collect())
}

/// Finds the webcam of this name, or else the first. Returns its full name, and the arguments that open its best mode.
pub fn find_webcam(helper: &HelperConfig, name: Option<&str>) -> Result<(String, Vec<String>), String> {
    let devices = list_devices(helper)?;
    let device = choose_device(&devices, name)?;
    let arguments = System::current().opening_arguments(device, best_mode(&list_modes(helper, device)?));
    Ok((device.name.clone(), arguments))
}

fn list_devices(helper: &HelperConfig) -> Result<Vec<Device>, String> {
    installed_version()?;
    let system = System::current();
    let mut devices = system.parse_devices(&listing(helper, &system.device_listing_arguments())?);
    // Linux lists a second device for each webcam, which gives data about the frames, and no frames.
    if matches!(system, System::Linux) {
        devices.retain(|device| list_modes(helper, device).is_ok_and(|modes| !modes.is_empty()));
    }
    Ok(with_distinct_names(&devices))
}

fn list_modes(helper: &HelperConfig, device: &Device) -> Result<Vec<Mode>, String> {
    let system = System::current();
    Ok(system.parse_modes(&listing(helper, &system.mode_listing_arguments(device))?))
}

fn with_distinct_names(devices: &[Device]) -> Vec<Device> {
    let renamed = |(index, device): (usize, &Device)| {
        let namesakes = devices[..index].iter().filter(|earlier| earlier.name == device.name).count();
        let suffix = if namesakes == 0 { String::new() } else { format!(" #{}", namesakes + 1) };
        Device { name: format!("{}{suffix}", device.name), id: device.id.clone() }
    };
    devices.iter().enumerate().map(renamed).collect()
}

/// `wanted` is a device's name or ID, or a part of only one device's name. Case does not matter.
fn choose_device<'a>(devices: &'a [Device], wanted: Option<&str>) -> Result<&'a Device, String> {
    let first = devices.first().ok_or_else(|| format!("no webcam was found; {}", System::current().webcam_advice()))?;
    let Some(wanted) = wanted else { return Ok(first) };
    let lower_case = wanted.to_lowercase();
    if let Some(device) = devices.iter().find(|device| device.name.to_lowercase() == lower_case || device.id == wanted)
    {
        return Ok(device);
    }
    let matching: Vec<&Device> =
        devices.iter().filter(|device| device.name.to_lowercase().contains(&lower_case)).collect();
    let names = devices.iter().map(|device| format!("“{}”", device.name)).collect::<Vec<_>>().join(", ");
    match matching[..] {
        [device] => Ok(device),
        [] => Err(format!("no webcam is called “{wanted}”; this computer has {names}")),
        _ => Err(format!("“{wanted}” fits more than one webcam; this computer has {names}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_webcam_is_chosen_by_any_name_that_fits_only_it() {
        let listed = [("Desk Cam", "0"), ("HDMI Card", "1"), ("Desk Cam", "2")];
        let devices = with_distinct_names(&listed.map(|(name, id)| Device { name: name.into(), id: id.into() }));
        let id_of = |wanted| choose_device(&devices, wanted).map(|device| device.id.as_str());
        for (wanted, id) in [(None, "0"), (Some("desk cam"), "0"), (Some("Desk Cam #2"), "2"), (Some("hdmi"), "1")] {
            assert_eq!(id_of(wanted), Ok(id));
        }
        assert!(id_of(Some("Desk")).unwrap_err().contains("more than one"));
        assert!(id_of(Some("-i")).unwrap_err().contains("has “Desk Cam”, “HDMI Card”, “Desk Cam #2”"));
    }
}
