//! Runs the library solver alone, on frames from a NumPy file.
//!
//! It writes `pieces.npy`, which has the few shapes that stand in for the frames, and `labels.npy`, which has the index
//! of each frame's piece.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use understudy_model::{Progress, UsageError, text::count_noun};
use understudy_plan::library::{DenseSolution, EnergyTerms, SolverSettings, solve_dense};

use crate::export::{OutputFolder, npy};

const PIECES_FILE: &str = "pieces.npy";
const LABELS_FILE: &str = "labels.npy";

pub struct SolveRequest {
    /// An array of the shape (frames, vertices, 3) or (frames, values).
    pub frames: PathBuf,
    pub pieces: usize,
    /// The weight of errors in velocity against errors in position.
    pub lambda: f32,
    /// An array that is true on each shot's first frame. Without it there is one shot.
    pub cuts: Option<PathBuf>,
    /// An array with a weight for each vertex. Without it all count alike.
    pub weights: Option<PathBuf>,
    pub settings: SolverSettings,
    /// The folder for the results.
    pub out: PathBuf,
}

#[derive(Serialize)]
pub struct SolveReport {
    frames: usize,
    pieces: usize,
    /// The weighted sum of squared errors, as measured in the reduced coordinates that the search works in.
    energy: f64,
    /// The number of those coordinates, and the share of the motion's variance that they leave out.
    rank: usize,
    variance_left_out: f32,
}

pub fn solve(request: &SolveRequest, progress: &Progress) -> Result<SolveReport> {
    let folder = OutputFolder::open(&request.out)?;
    request.check_inputs_are_safe(&folder)?;
    progress.begin_stage("Solving")?;
    let name = || request.frames.display().to_string();
    let array = npy::Array::open(&request.frames).with_context(name)?;
    let is_well_shaped = matches!(array.shape.as_slice(), [_, _] | [_, _, 3]) && !array.shape.contains(&0);
    if !is_well_shaped {
        bail!("{}: its shape is {:?}; give (n, m, 3) or (n, k), with none of them 0", name(), array.shape);
    }
    let frame_count = array.shape[0];
    let vertex_count = array.shape[1];
    let values_per_vertex = array.shape.get(2).copied().unwrap_or(1);

    let terms = EnergyTerms::new(request.read_cuts(frame_count)?, request.lambda);
    let vertex_weights = match &request.weights {
        Some(path) => request.read_list(path, vertex_count, "vertex")?,
        None => vec![1.0; vertex_count],
    };
    let weights: Vec<f32> =
        vertex_weights.into_iter().flat_map(|weight| std::iter::repeat_n(weight, values_per_vertex)).collect();
    let solution =
        solve_dense(array.values(), &weights, terms, request.pieces, request.settings, progress).with_context(name)?;

    write_solution(folder, &solution, &array)?;
    Ok(SolveReport {
        frames: frame_count,
        pieces: solution.pieces.rows(),
        energy: solution.energy,
        rank: solution.rank,
        variance_left_out: solution.variance_left_out,
    })
}

impl SolveRequest {
    /// Fails if a result would replace one of the files that it is made from.
    fn check_inputs_are_safe(&self, folder: &OutputFolder) -> Result<()> {
        let results = [PIECES_FILE, LABELS_FILE].map(|name| folder.existing_path(name).canonicalize().ok());
        for input in [&self.frames].into_iter().chain(&self.cuts).chain(&self.weights) {
            ensure!(
                !input.canonicalize().is_ok_and(|input| results.contains(&Some(input))),
                UsageError::new(format!("the results would replace {}; choose another folder", input.display()))
            );
        }
        Ok(())
    }

    /// For each frame, whether it begins a shot.
    fn read_cuts(&self, frame_count: usize) -> Result<Vec<bool>> {
        let flags = match &self.cuts {
            Some(path) => self.read_list(path, frame_count, "frame")?,
            None => vec![0.0; frame_count],
        };
        ensure!(
            flags.iter().all(|&flag| flag == 0.0 || flag == 1.0),
            "the file of cuts needs one true or false for each frame, true where a shot begins"
        );
        Ok(flags.iter().enumerate().map(|(frame, &flag)| frame == 0 || flag == 1.0).collect())
    }

    /// Reads a number, not negative, for each frame or vertex. `noun` says which, for the error.
    fn read_list(&self, path: &Path, length: usize, noun: &str) -> Result<Vec<f32>> {
        let values = npy::Array::open(path).with_context(|| path.display().to_string())?.values().to_vec();
        ensure!(
            values.len() == length,
            "{}: it holds {} where {} has {}",
            path.display(),
            count_noun(values.len(), "value"),
            self.frames.display(),
            count_noun(length, noun)
        );
        ensure!(
            values.iter().all(|value| value.is_finite() && *value >= 0.0),
            "{}: it holds a value that is negative or not finite",
            path.display()
        );
        Ok(values)
    }
}

/// Each piece is written with the shape of a frame, and with the frames' type of number.
fn write_solution(mut folder: OutputFolder, solution: &DenseSolution, frames: &npy::Array) -> Result<()> {
    let shape = [&[solution.pieces.rows()], &frames.shape[1..]].concat();
    if frames.is_double {
        let doubles: Vec<f64> = solution.pieces.values().iter().map(|&value| f64::from(value)).collect();
        npy::write(&mut folder, PIECES_FILE, &shape, &doubles)?;
    } else {
        npy::write(&mut folder, PIECES_FILE, &shape, solution.pieces.values())?;
    }
    npy::write(&mut folder, LABELS_FILE, &[solution.labels.len()], &solution.labels)?;
    // The same two files are written every time, so none can be stale.
    folder.finish(|_, _| false)?;
    Ok(())
}

impl fmt::Display for SolveReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} for {}, with an energy of about {:.6e}",
            count_noun(self.pieces, "piece"),
            count_noun(self.frames, "frame"),
            self.energy
        )?;
        writeln!(
            f,
            "The search used {}, which leave out {:.4}% of the motion's variance.",
            count_noun(self.rank, "direction"),
            100.0 * self.variance_left_out
        )
    }
}
