//! The command `schedule`, which finds an order in which to shoot frames that needs few changes of piece.

use std::path::PathBuf;

use anyhow::Result;
use understudy_model::FrameRange;
use understudy_plan::schedule::OrderOptions;

use super::{
    output::Output,
    values::{key_and_value, number_in, whole_number_in},
};
use crate::{
    project::Project,
    workflow::{
        limits,
        schedule::{ScheduleRequest, schedule},
    },
};

/// Order the frames for the fewest swaps
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy schedule film
  understudy schedule film --shot hello --still 1-30 --still 42-60 --swap-seconds top=30")]
pub struct Schedule {
    /// The project's folder
    dir: PathBuf,
    /// [default: every shot]
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Frames in which nothing but the face moves; these replace the shot's still ranges
    #[arg(long, value_name = "A-B")]
    still: Vec<FrameRange>,
    /// Keep story order
    #[arg(long)]
    in_order: bool,
    /// Take one photograph for the identical frames of a still range
    #[arg(long)]
    share_photographs: bool,
    /// The most steps between two neighbouring frames, for light that drifts
    #[arg(long, value_name = "STEPS", value_parser = whole_number_in(limits::STRAY_STEPS))]
    max_stray: Option<usize>,
    /// How long swapping a part takes [default: 20]
    #[arg(long, value_name = "PART=S", value_delimiter = ',')]
    #[arg(value_parser = key_and_value::<String, _>(number_in(limits::SWAP_SECONDS)))]
    swap_seconds: Vec<(String, f32)>,
}

impl Schedule {
    pub fn run(self, output: Output) -> Result<()> {
        let Self { dir, shot, still, in_order, share_photographs, max_stray, swap_seconds } = self;
        let request = ScheduleRequest {
            shot,
            still_ranges: (!still.is_empty()).then_some(still),
            options: OrderOptions { in_order, share_photographs, max_stray },
            swap_seconds,
        };
        let project = Project::open(&dir)?;
        output.report(&schedule(&project, &request)?)
    }
}
