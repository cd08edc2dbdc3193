//! Reads and changes a camera's settings and its focus through libgphoto2.
//!
//! The library calls a setting a *widget*, and its name a *key*. Keys are read one at a time, since reading them all
//! takes hundreds of requests.

use gphoto2::{
    Camera,
    widget::{RangeWidget, Widget},
};

use super::library;
use crate::camera::{
    error::{CameraError, CameraResult},
    records::CameraSetting,
    values::parse_amount,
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
/// The values that are offered for a setting which the camera gives as a range: thirds of a stop.
const F_NUMBERS: [f32; 31] = [
    1.0, 1.1, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.5, 2.8, 3.2, 3.5, 4.0, 4.5, 5.0, 5.6, 6.3, 7.1, 8.0, 9.0, 10.0, 11.0,
    13.0, 14.0, 16.0, 18.0, 20.0, 22.0, 25.0, 29.0, 32.0,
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
        let fresh = keys.iter().find_map(|key| as_setting(name, &widget(camera, key).ok()?));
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

fn widget(camera: &Camera, key: &str) -> CameraResult<Widget> {
    Ok(camera.config_key::<Widget>(key).wait()?)
}

fn as_setting(name: &str, widget: &Widget) -> Option<CameraSetting> {
    let choices = match widget {
        _ if widget.readonly() => Vec::new(),
        Widget::Radio(radio) => radio.choices_iter().collect(),
        Widget::Range(range) => choices_within(name, range),
        _ => Vec::new(),
    };
    let value = value_of(widget).filter(|value| !value.is_empty())?;
    Some(CameraSetting { name: name.to_owned(), value, choices })
}

fn value_of(widget: &Widget) -> Option<String> {
    match widget {
        Widget::Radio(radio) => Some(library::present_choice(radio)),
        Widget::Range(range) => Some(range.value().to_string()),
        Widget::Text(text) => Some(text.value()),
        _ => None,
    }
}

fn choices_within(name: &str, widget: &RangeWidget) -> Vec<String> {
    let usual: &[f32] = match name {
        "aperture" => &F_NUMBERS,
        "iso" => &ISO_SPEEDS,
        _ => &[],
    };
    let (range, _step) = widget.range_and_step();
    usual.iter().filter(|value| range.contains(value)).map(f32::to_string).collect()
}

/// The value of any key, as text.
pub fn read_key(camera: &Camera, key: &str) -> Option<String> {
    value_of(&widget(camera, key).ok()?)
}

/// Gives any key a value. A switch is on for "1".
pub fn write_key(camera: &Camera, key: &str, value: &str) -> CameraResult<()> {
    write(camera, &widget(camera, key)?, value)
}

/// Changes the setting that has our name `name`.
pub fn change(camera: &Camera, name: &str, value: &str) -> CameraResult<()> {
    let (_, keys) = SETTING_KEYS.iter().find(|(ours, _)| *ours == name).ok_or(CameraError::Unsupported)?;
    let found =
        keys.iter().filter_map(|key| widget(camera, key).ok()).find(|widget| as_setting(name, widget).is_some());
    write(camera, &found.ok_or(CameraError::Unsupported)?, value)
}

fn write(camera: &Camera, widget: &Widget, value: &str) -> CameraResult<()> {
    match widget {
        Widget::Radio(radio) => radio.set_choice(value)?,
        Widget::Range(range) => range.set_value(parse_amount(value).ok_or(CameraError::Unsupported)?),
        Widget::Text(text) => text.set_value(value)?,
        Widget::Toggle(switch) => switch.set_toggled(value == "1"),
        _ => return Err(CameraError::Unsupported),
    }
    Ok(camera.set_config(widget).wait()?)
}

/// Drives the focus motor. Nikon and Sony take a signed number, Canon and Olympus a choice such as "Near 2", and
/// Panasonic one such as "Near slow".
pub fn move_focus(camera: &Camera, step: i8) -> CameraResult<()> {
    let drive = widget(camera, "manualfocusdrive").or_else(|_| widget(camera, "manualfocus"))?;
    let size = step.unsigned_abs().min(MAX_FOCUS_STEP);
    match &drive {
        Widget::Range(range) => {
            let steps = if drive.name() == "manualfocus" { SONY_FOCUS_STEPS } else { NIKON_FOCUS_STEPS };
            range.set_value(steps[usize::from(size)] * f32::from(step.signum()));
        }
        Widget::Radio(radio) => {
            let direction = if step < 0 { "Near" } else { "Far" };
            let speed = if size == MAX_FOCUS_STEP { "fast" } else { "slow" };
            let spellings = [format!("{direction} {size}"), format!("{direction} {speed}")];
            let choice = radio.choices_iter().find(|choice| spellings.contains(choice));
            radio.set_choice(&choice.ok_or(CameraError::Unsupported)?)?;
        }
        _ => return Err(CameraError::Unsupported),
    }
    Ok(camera.set_config(&drive).wait()?)
}
