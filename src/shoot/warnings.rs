//! The standing warnings of a shoot: faults that are shown for as long as they last, unlike notices of single events.

use understudy_devices::camera::CameraSetting;
use understudy_model::text::{comma_list, count_noun};

use super::{
    devices::{ChangedSetting, Devices},
    recorder::Recorder,
    take_state::TakeState,
};
use crate::{fix::Fix, project::Project};

const BYTES_PER_MEGABYTE: u64 = 1_000_000;
/// What cameras call the exposure modes in which they choose nothing themselves, in lower case.
const MANUAL_MODES: [&str; 4] = ["m", "manual", "bulb", "b"];

/// Everything that is wrong at present, a sentence or two each.
pub fn standing_warnings(project: &Project, take: &TakeState, devices: &Devices, recorder: &Recorder) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(why) = devices.box_fault() {
        warnings.push(format!("The box is not connected: {why}."));
    }
    if let Some(why) = devices.live_feed_fault() {
        warnings.push(format!("There is no live view: {why}."));
    }
    let missing_pieces = &take.records().missing_pieces;
    if !missing_pieces.is_empty() {
        warnings.push(format!("This take needs pieces that are not on hand: {}.", comma_list(missing_pieces)));
    }
    for ChangedSetting { name, take_value, camera_value } in devices.changed_settings(take.take()) {
        warnings.push(format!("The camera's {name} is {camera_value}; this take was shot with {take_value}."));
    }
    for CameraSetting { name, value, .. } in devices.settings() {
        let value = value.to_lowercase();
        if is_automatic(name, &value) {
            warnings
                .push(format!("The camera's {name} is automatic ({value}), so frames will differ. Set it by hand."));
        }
    }
    if let Some(free_bytes) = project.free_bytes()
        && recorder.is_short_of_room(free_bytes)
    {
        warnings.push(format!("The project's disk is nearly full: {} MB are left.", free_bytes / BYTES_PER_MEGABYTE));
    }
    let strays = &take.records().strays;
    if !strays.is_empty() {
        let files = count_noun(strays.len(), "file");
        let fix = if strays.iter().any(|stray| stray.frame.is_some()) { Fix::TakeBack } else { Fix::Check };
        warnings.push(fix.note(format!("This take's folder has {files} that no frame uses.")));
    }
    warnings
}

/// Whether a setting's value, in lower case, leaves the choice to the camera.
fn is_automatic(name: &str, value: &str) -> bool {
    match name {
        "mode" => !MANUAL_MODES.contains(&value),
        "focus" => !value.contains("manual") && !value.starts_with("mf"),
        _ => value.starts_with("auto"),
    }
}
