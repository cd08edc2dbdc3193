//! Adds, changes and removes the exposures in which a shot's frames are photographed.
//!
//! Every frame has a *main* exposure, which is taken with the camera as it is set. Each *further* exposure changes some
//! camera settings and some levels of the DMX lights. Pictures that have been taken are never affected.

use std::fmt;

use anyhow::{Result, bail, ensure};
use serde::Serialize;
use understudy_devices::dmx::{CHANNELS, Levels};
use understudy_model::{
    UsageError,
    text::{comma_list, count_noun},
};

pub use crate::project::FurtherExposure;
use crate::project::{CLEAN_PLATES_FOLDER, Project, Shot, ShotExposures};

/// What the main exposure is called where a name is needed.
pub const MAIN_EXPOSURE: &str = "main";
/// The camera settings that an exposure may change.
pub const EXPOSURE_SETTINGS: [&str; 4] = ["shutter", "aperture", "iso", "white-balance"];
/// A name becomes part of the names of files, which must stay within what disks allow.
const MAX_NAME_LENGTH: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub enum ExposureEdit {
    /// Adds a further exposure, or replaces the one of that name. The name `main` sets the main exposure's lights.
    Put(FurtherExposure),
    /// Removes a further exposure. The name `main` removes the main exposure's light levels.
    Remove(String),
}

#[derive(Serialize)]
pub struct ExposuresReport {
    pub shots: Vec<ListedShot>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct ListedShot {
    pub shot: String,
    /// In the order in which they are taken, so the main one is first.
    pub exposures: Vec<FurtherExposure>,
}

pub fn list(project: &Project, shots: &[Shot]) -> Result<ExposuresReport> {
    let mut listed = Vec::new();
    for shot in shots {
        listed.push(ListedShot { shot: shot.name.clone(), exposures: with_main(&project.exposures(shot.id)?) });
    }
    Ok(ExposuresReport { shots: listed, warnings: Vec::new() })
}

/// All of a shot's exposures, the main one first.
pub fn with_main(exposures: &ShotExposures) -> Vec<FurtherExposure> {
    let levels = exposures.main_levels.clone();
    let main = FurtherExposure { name: MAIN_EXPOSURE.to_owned(), levels, ..FurtherExposure::default() };
    std::iter::once(main).chain(exposures.further.iter().cloned()).collect()
}

/// The further exposure that a user means by `name`, as the project spells it. The main one gives `None`.
pub fn further_named(project: &Project, name: &str) -> Result<Option<String>> {
    if is_same_name(name, MAIN_EXPOSURE) {
        return Ok(None);
    }
    for shot in project.shots()? {
        let mut further = project.exposures(shot.id)?.further.into_iter();
        if let Some(exposure) = further.find(|exposure| is_same_name(&exposure.name, name)) {
            return Ok(Some(exposure.name));
        }
    }
    bail!(no_such_exposure(name))
}

fn no_such_exposure(name: &str) -> UsageError {
    UsageError::new(format!("there is no further exposure called \"{name}\""))
}

/// Makes one change to each of the shots, as one edit that can be undone.
pub fn edit(project: &Project, shots: &[Shot], edit: &ExposureEdit) -> Result<ExposuresReport> {
    ensure!(!shots.is_empty(), "the project has no shot yet");
    let warnings = match edit {
        ExposureEdit::Put(exposure) => {
            check(exposure)?;
            project.undoable(&format!("set the exposure {}", exposure.name), || put(project, shots, exposure))?
        }
        ExposureEdit::Remove(name) => {
            project.undoable(&format!("remove the exposure {name}"), || remove(project, shots, name))?;
            Vec::new()
        }
    };
    Ok(ExposuresReport { warnings, ..list(project, shots)? })
}

/// Names are compared as a disk that ignores case would compare them.
pub fn is_same_name(one: &str, other: &str) -> bool {
    one.to_lowercase() == other.to_lowercase()
}

/// Returns a warning for each shot whose photographed frames lack the exposure.
fn put(project: &Project, shots: &[Shot], exposure: &FurtherExposure) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for shot in shots {
        let mut exposures = project.exposures(shot.id)?;
        let known = exposures.further.iter_mut().find(|known| is_same_name(&known.name, &exposure.name));
        if is_same_name(&exposure.name, MAIN_EXPOSURE) {
            exposures.main_levels = exposure.levels.clone();
        } else if let Some(known) = known {
            *known = FurtherExposure { name: known.name.clone(), ..exposure.clone() };
        } else {
            exposures.further.push(exposure.clone());
            warnings.extend(already_shot_warning(project, shot, &exposure.name)?);
        }
        project.set_exposures(shot.id, &exposures)?;
    }
    Ok(warnings)
}

fn already_shot_warning(project: &Project, shot: &Shot, name: &str) -> Result<Option<String>> {
    let mut lacking_count = 0;
    for capture in project.shown_captures(shot, shot.current_take)?.into_iter().flatten() {
        lacking_count += usize::from(project.exposure_picture(capture, name)?.is_none());
    }
    let frames = count_noun(lacking_count, "frame");
    Ok((lacking_count > 0).then(|| format!("{} already has {frames} shot without the exposure {name}.", shot.name)))
}

fn remove(project: &Project, shots: &[Shot], name: &str) -> Result<()> {
    let mut was_found = false;
    for shot in shots {
        let before = project.exposures(shot.id)?;
        let mut exposures = before.clone();
        exposures.further.retain(|exposure| !is_same_name(&exposure.name, name));
        if is_same_name(name, MAIN_EXPOSURE) {
            exposures.main_levels.clear();
        }
        was_found |= exposures != before;
        project.set_exposures(shot.id, &exposures)?;
    }
    ensure!(was_found, no_such_exposure(name));
    Ok(())
}

/// Fails with the reason if an exposure cannot be stored.
pub fn check(exposure: &FurtherExposure) -> Result<()> {
    let FurtherExposure { name, settings, levels } = exposure;
    let is_allowed = |character: char| character.is_alphanumeric() || " -_".contains(character);
    let is_plain = name.starts_with(char::is_alphanumeric) && !name.ends_with(' ') && name.chars().all(is_allowed);
    let objection = if !is_plain || name.chars().count() > MAX_NAME_LENGTH {
        format!(
            "an exposure's name becomes a folder's, so give up to {MAX_NAME_LENGTH} letters, digits, spaces and hyphens"
        )
    } else if is_same_name(name, CLEAN_PLATES_FOLDER) {
        format!("{name} is the folder of the clean plates; give the exposure another name")
    } else if is_same_name(name, MAIN_EXPOSURE) && !settings.is_empty() {
        "the main exposure is taken as the camera is set, so it can only be given light levels".to_owned()
    } else if let Some(setting) = settings.keys().find(|setting| !EXPOSURE_SETTINGS.contains(&setting.as_str())) {
        format!("an exposure cannot change \"{setting}\"; it can change {}", comma_list(EXPOSURE_SETTINGS))
    } else if let Some((setting, _)) = settings.iter().find(|(_, value)| value.trim().is_empty()) {
        format!("{setting} has no value")
    } else if let Some(channel) = levels.keys().find(|channel| !CHANNELS.contains(channel)) {
        format!("there is no DMX channel {channel}; they run from {} to {}", CHANNELS.start(), CHANNELS.end())
    } else {
        return Ok(());
    };
    bail!(UsageError::new(objection))
}

/// Reads light levels such as `1=255,2=0`, in which a run of channels may be written as `5-8=128`.
pub fn parse_levels(text: &str) -> Result<Levels, String> {
    let mut levels = Levels::new();
    for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
        let parse_item = || {
            let (channels, level) = item.split_once('=')?;
            let (first, last) = channels.split_once('-').unwrap_or((channels, channels));
            let channel = |text: &str| text.trim().parse().ok().filter(|channel| CHANNELS.contains(channel));
            let run = channel(first)?..=channel(last)?;
            (!run.is_empty()).then_some((run, level.trim().parse::<u8>().ok()?))
        };
        let (run, level) = parse_item().ok_or_else(|| {
            format!("\"{item}\" is not a channel from 1 to 512 and a level from 0 to 255, as in 1=255")
        })?;
        levels.extend(run.map(|channel| (channel, level)));
    }
    Ok(levels)
}

/// Writes light levels as [`parse_levels`] reads them.
pub fn format_levels(levels: &Levels) -> String {
    let items: Vec<String> = levels.iter().map(|(channel, level)| format!("{channel}={level}")).collect();
    items.join(", ")
}

/// How an exposure differs from the main one, as in "shutter 1/4; lights 1=255, 2=0".
pub fn summary(exposure: &FurtherExposure) -> String {
    let mut clauses: Vec<String> = exposure.settings.iter().map(|(name, value)| format!("{name} {value}")).collect();
    if clauses.is_empty() {
        clauses.push("the camera as it is set".to_owned());
    }
    if !exposure.levels.is_empty() {
        clauses.push(format!("lights {}", format_levels(&exposure.levels)));
    }
    clauses.join("; ")
}

impl fmt::Display for ExposuresReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ListedShot { shot, exposures } in &self.shots {
            writeln!(f, "{shot}: {} of each frame", count_noun(exposures.len(), "exposure"))?;
            for (number, exposure) in (1..).zip(exposures) {
                writeln!(f, "  {number}. {}: {}", exposure.name, summary(exposure))?;
            }
        }
        Ok(())
    }
}
