//! Changes a camera's settings, and reads them back. Cameras list values that they then refuse, some without saying so.

use std::time::{Duration, Instant};

use super::{
    driver::Driver,
    error::{CameraError, CameraResult},
    records::CameraSetting,
};

/// How long a camera that has accepted a value may take to show it. Canon and Sony bodies report it a moment later.
const READ_BACK_TIMEOUT: Duration = Duration::from_millis(1500);
/// The pause between readings during that time.
const READ_BACK_INTERVAL: Duration = Duration::from_millis(50);
const CHECK_THE_DIAL: &str = "check that its dial is on M";

/// Gives each named setting its value, unless it has that value already. `settings` is brought up to date, even if a
/// value is refused. Any error but [`CameraError::SettingRefused`] is one of the connection.
pub fn apply_settings(
    driver: &mut dyn Driver,
    wanted: &[(String, String)],
    settings: &mut Vec<CameraSetting>,
) -> CameraResult<()> {
    *settings = driver.settings()?;
    for (name, value) in wanted {
        apply_setting(driver, name, value, settings)?;
    }
    // One setting can move another, as ISO moves the shutter speed in an automatic mode.
    match wanted.iter().find(|(name, value)| !has_value(settings, name, value)) {
        Some((name, value)) => Err(refusal(name, value, CHECK_THE_DIAL)),
        None => Ok(()),
    }
}

fn apply_setting(
    driver: &mut dyn Driver,
    name: &str,
    value: &str,
    settings: &mut Vec<CameraSetting>,
) -> CameraResult<()> {
    let Some(setting) = settings.iter().find(|setting| setting.name == name) else {
        return Err(refusal(name, value, "it has no such setting"));
    };
    if setting.is_at(value) {
        return Ok(());
    }
    let spelling = match setting.spelling_of(value) {
        Some(spelling) => spelling,
        None if setting.choices.is_empty() => return Err(refusal(name, value, CHECK_THE_DIAL)),
        None => return Err(refusal(name, value, &format!("it offers {}", setting.choices.join(", ")))),
    };
    let outcome = driver.set(name, spelling);
    let start = Instant::now();
    loop {
        *settings = driver.settings()?;
        if has_value(settings, name, value) {
            return Ok(());
        }
        if let Err(error) = &outcome {
            return Err(refusal(name, value, &format!("{CHECK_THE_DIAL} ({})", error.reason())));
        }
        if start.elapsed() > READ_BACK_TIMEOUT {
            return Err(refusal(name, value, CHECK_THE_DIAL));
        }
        std::thread::sleep(READ_BACK_INTERVAL);
    }
}

fn has_value(settings: &[CameraSetting], name: &str, value: &str) -> bool {
    settings.iter().any(|setting| setting.name == name && setting.is_at(value))
}

fn refusal(name: &str, value: &str, reason: &str) -> CameraError {
    CameraError::SettingRefused { name: name.to_owned(), value: value.to_owned(), reason: reason.to_owned() }
}
