//! The command `exposures`, which sets the pictures that one press of the shutter takes of each frame.

use std::path::PathBuf;

use anyhow::Result;
use understudy_devices::dmx::Levels;

use super::output::{Output, print_warnings};
use crate::{
    project::Project,
    workflow::exposures::{self, ExposureEdit, FurtherExposure, parse_levels},
};

/// Take several pictures of each frame, with other camera settings and lights
///
/// Each frame's first exposure is called main, and is taken as the camera is set. A further exposure changes only the
/// settings and lights that it names.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy exposures film add main --dmx 1=255,2=0
  understudy exposures film add back --set shutter=1/4 --dmx 1=0,2=255
  understudy exposures film --shot hello remove back")]
pub struct Exposures {
    /// The project's folder
    dir: PathBuf,
    /// [default: every shot]
    #[arg(long, global = true, value_name = "NAME")]
    shot: Option<String>,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add an exposure, or replace the one of that name
    Add {
        name: String,
        /// A camera setting for this exposure: shutter, aperture, iso or white-balance
        #[arg(long = "set", value_name = "SETTING=VALUE", value_parser = parse_setting)]
        settings: Vec<(String, String)>,
        /// Levels from 0 to 255 for DMX channels from 1 to 512, as in 1=255,5-8=0
        #[arg(long = "dmx", value_name = "LEVELS", value_parser = parse_levels)]
        levels: Vec<Levels>,
    },
    /// List the exposures in the order in which they are taken
    List,
    /// Stop taking an exposure; its pictures so far stay
    Remove { name: String },
}

fn parse_setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("give a setting and its value, as in shutter=1/4")?;
    Ok((name.trim().to_lowercase(), value.trim().to_owned()))
}

impl Exposures {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        let shots = project.shots_named(self.shot.as_deref())?;
        let edit = match self.action {
            Action::List => return output.report(&exposures::list(&project, &shots)?),
            Action::Add { name, settings, levels } => ExposureEdit::Put(FurtherExposure {
                name,
                settings: settings.into_iter().collect(),
                levels: levels.into_iter().flatten().collect(),
            }),
            Action::Remove { name } => ExposureEdit::Remove(name),
        };
        let report = exposures::edit(&project, &shots, &edit)?;
        print_warnings(&report.warnings);
        output.report(&report)
    }
}
