//! Reads and changes a camera's settings and its focus through libgphoto2.
//!
//! The library calls a setting a *widget*, and its name a *key*. Keys are read one at a time, since reading them all
//! takes hundreds of requests.

use gphoto2::Camera;

use super::{
    library,
    widget::{Kind, Widget},
};
use crate::camera::{
    error::{CameraError, CameraResult},
    records::CameraSetting,
};

/// Our name for each setting, with the keys that libgphoto2's drivers have for it, in order of preference.
const SETTING_KEYS: [(&str, &[&str]); 7] = [
    ("iso", &["iso"]),
    ("shutter", &["shutterspeed2", "shutterspeed"]),
    ("aperture", &["aperture", "f-number"]),
    ("white-balance", &["whitebalance"]),
    ("format", &["imageformat", "imagequality"]),
    ("mode", &["autoexposuremode", "expprogram"]),
    ("focus", &["focusmode"]),
];
/// The values that are offered for a setting which the camera gives as a range: thirds of a stop, and for the aperture
/// also halves.
const F_NUMBERS: [f32; 38] = [
    1.0, 1.1, 1.2, 1.4, 1.6, 1.7, 1.8, 2.0, 2.2, 2.4, 2.5, 2.8, 3.2, 3.3, 3.5, 4.0, 4.5, 4.8, 5.0, 5.6, 6.3, 6.7, 7.1,
    8.0, 9.0, 9.5, 10.0, 11.0, 13.0, 14.0, 16.0, 18.0, 19.0, 20.0, 22.0, 25.0, 29.0, 32.0,
];
const ISO_SPEEDS: [f32; 25] = [
    50.0, 64.0, 80.0, 100.0, 125.0, 160.0, 200.0, 250.0, 320.0, 400.0, 500.0, 640.0, 800.0, 1000.0, 1250.0, 1600.0,
    2000.0, 2500.0, 3200.0, 4000.0, 5000.0, 6400.0, 8000.0, 10_000.0, 12_800.0,
];

const MAX_FOCUS_STEP: u8 = 3;
/// For each size of focus step, from 0 (none) to 3 (coarse): Nikon's steps of the lens's motor, and Sony's own sizes.
const NIKON_FOCUS_STEPS: [f32; MAX_FOCUS_STEP as usize + 1] = [0.0, 15.0, 100.0, 600.0];
const SONY_FOCUS_STEPS: [f32; MAX_FOCUS_STEP as usize + 1] = [0.0, 1.0, 4.0, 7.0];

/// Reads the settings. One that cannot be read just now, as when the camera is busy, stays as it is in `previous`.
pub fn read_all(camera: &Camera, previous: &[CameraSetting]) -> Vec<CameraSetting> {
    let read = |(name, keys): &(&str, &[&str])| {
        let fresh = keys.iter().find_map(|key| as_setting(name, &Widget::read(camera, key).ok()?));
        fresh.or_else(|| previous.iter().find(|setting| setting.name == *name).cloned())
    };
    SETTING_KEYS.iter().filter_map(read).collect()
}

/// Whether the text of an event says that a setting has changed on which the wait for a picture depends.
pub fn is_change_of_timing(event: &str) -> bool {
    let mut keys =
        SETTING_KEYS.iter().filter(|(name, _)| ["shutter", "format"].contains(name)).flat_map(|(_, keys)| *keys);
    keys.any(|key| event.contains(&format!("\"{key}\"")))
}

fn as_setting(name: &str, widget: &Widget) -> Option<CameraSetting> {
    let choices = match widget.kind() {
        _ if widget.is_read_only() => Vec::new(),
        Kind::Choice => widget.choices(),
        Kind::Number => choices_within(name, widget),
        _ => Vec::new(),
    };
    Some(CameraSetting { name: name.to_owned(), value: widget.value()?, choices })
}

fn choices_within(name: &str, widget: &Widget) -> Vec<String> {
    let usual: &[f32] = match name {
        "aperture" => &F_NUMBERS,
        "iso" => &ISO_SPEEDS,
        _ => &[],
    };
    let range = widget.range();
    usual.iter().filter(|value| range.contains(value)).map(f32::to_string).collect()
}

/// The value of any key, as text.
pub fn read_key(camera: &Camera, key: &str) -> Option<String> {
    Widget::read(camera, key).ok()?.value()
}

/// Gives any key a value. A switch takes "0" or "1".
pub fn write_key(camera: &Camera, key: &str, value: &str) -> CameraResult<()> {
    Widget::read(camera, key)?.write(value)
}

/// Changes the setting that has our name `name`.
pub fn change(camera: &Camera, name: &str, value: &str) -> CameraResult<()> {
    let (_, keys) = SETTING_KEYS.iter().find(|(ours, _)| *ours == name).ok_or(CameraError::Unsupported)?;
    let found = keys.iter().filter_map(|key| Widget::read(camera, key).ok()).find(|widget| widget.value().is_some());
    // The keys that this camera lacks are no part of the reason for a refusal.
    library::take_messages();
    found.ok_or(CameraError::Unsupported)?.write(value)
}

/// Drives the focus motor. Nikon and Sony take a signed number, Canon and Olympus a choice such as "Near 2", and
/// Panasonic one such as "Near slow".
pub fn move_focus(camera: &Camera, step: i8) -> CameraResult<()> {
    let size = step.unsigned_abs().min(MAX_FOCUS_STEP);
    let signed = |steps: &[f32]| (steps[usize::from(size)] * f32::from(step.signum())).to_string();
    let Ok(drive) = Widget::read(camera, "manualfocusdrive") else {
        let drive = Widget::read(camera, "manualfocus").map_err(|_| CameraError::Unsupported)?;
        return drive.write(&signed(&SONY_FOCUS_STEPS));
    };
    if drive.kind() == Kind::Number {
        return drive.write(&signed(&NIKON_FOCUS_STEPS));
    }
    let direction = if step < 0 { "Near" } else { "Far" };
    let speed = if size == MAX_FOCUS_STEP { "fast" } else { "slow" };
    let spellings = [format!("{direction} {size}"), format!("{direction} {speed}")];
    let choice = drive.choices().into_iter().find(|choice| spellings.contains(choice));
    drive.write(&choice.ok_or(CameraError::Unsupported)?)
}
