//! The options that tune the library solver, which `plan` and `solve` share.

use understudy_plan::library::SolverSettings;

use super::values::{number_in, whole_number_in};
use crate::workflow::limits;

#[derive(clap::Args)]
pub struct SolverOptions {
    /// How much the timing of motion counts beside its shape [default: 2]
    #[arg(long, value_parser = number_in(limits::TIMING_WEIGHT), allow_negative_numbers = true)]
    pub lambda: Option<f32>,
    /// Hold each piece for this many frames: 2 shoots on twos [default: 1]
    #[arg(long, value_name = "N", value_parser = whole_number_in(limits::HOLD_FRAMES))]
    on: Option<usize>,
    /// What a swap costs, in multiples of a frame's mean energy [default: 0]
    #[arg(long, value_name = "X", value_parser = number_in(limits::SWAP_PENALTY), allow_negative_numbers = true)]
    swap_penalty: Option<f32>,
    /// The same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Search this many times as long [default: 1]
    #[arg(long, value_name = "X", value_parser = number_in(limits::EFFORT))]
    effort: Option<f32>,
}

impl SolverOptions {
    /// Overrides `defaults` with the options that were given. `lambda` is not in [`SolverSettings`], so callers read it
    /// themselves.
    pub fn applied_to(&self, defaults: SolverSettings) -> SolverSettings {
        SolverSettings {
            hold: self.on.unwrap_or(defaults.hold),
            swap_penalty: self.swap_penalty.unwrap_or(defaults.swap_penalty),
            seed: self.seed.unwrap_or(defaults.seed),
            effort: self.effort.unwrap_or(defaults.effort),
        }
    }
}
