//! The command `solve`, which runs the library solver on a NumPy array of frames and needs no project.

use std::path::PathBuf;

use anyhow::Result;
use understudy_plan::library::MAX_PIECES;

use super::{
    output::{Output, with_progress},
    solver_options::SolverOptions,
    values::whole_number_in,
};
use crate::workflow::{
    plan::Recipe,
    solve::{SolveRequest, solve},
};

/// Run the library solver alone, on a NumPy file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy solve frames.npy --pieces 50 --out solved")]
pub struct Solve {
    /// float32 or float64, shaped (n, m, 3) or (n, k)
    frames: PathBuf,
    /// How many pieces to solve for
    #[arg(long, value_name = "D", value_parser = whole_number_in(1..=MAX_PIECES))]
    pieces: usize,
    /// A flag for each frame, true where a shot begins
    #[arg(long, value_name = "F.npy")]
    cuts: Option<PathBuf>,
    /// A weight for each vertex
    #[arg(long, value_name = "F.npy")]
    weights: Option<PathBuf>,
    #[command(flatten)]
    solver: SolverOptions,
    /// The folder for pieces.npy and labels.npy
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Solve {
    pub fn run(self, output: Output) -> Result<()> {
        let defaults = Recipe::default();
        let request = SolveRequest {
            frames: self.frames,
            pieces: self.pieces,
            lambda: self.solver.lambda.unwrap_or(defaults.lambda),
            cuts: self.cuts,
            weights: self.weights,
            settings: self.solver.applied_to(defaults.solver),
            out: self.out,
        };
        let report = with_progress(|progress| solve(&request, progress))?;
        output.report(&report)
    }
}
