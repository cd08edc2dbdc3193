//! The library solver alone, from one NumPy file to two.

use std::{fmt, path::PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use understudy_model::{Progress, text::count};
use understudy_plan::library::{EnergyTerms, SolverSettings, solve_dense};

use crate::export::{make_folder, npy};

pub struct SolveRequest {
    pub frames: PathBuf,
    pub pieces: usize,
    pub lambda: f32,
    pub cuts: Option<PathBuf>,
    pub weights: Option<PathBuf>,
    pub settings: SolverSettings,
    pub out: PathBuf,
}

#[derive(Serialize)]
pub struct SolveReport {
    frames: usize,
    pieces: usize,
    /// As measured in the reduced space.
    energy: f64,
    rank: usize,
    variance_left_out: f32,
}

pub fn solve(request: &SolveRequest, progress: &Progress) -> Result<SolveReport> {
    progress.stage("Solving")?;
    let name = || request.frames.display().to_string();
    let array = npy::Array::open(&request.frames).with_context(name)?;
    let (frames, vertices, width) = match *array.shape.as_slice() {
        [frames @ (1..), columns @ (1..)] => (frames, columns, 1),
        [frames @ (1..), vertices @ (1..), 3] => (frames, vertices, 3),
        _ => anyhow::bail!("{}: its shape is {:?}; give (n, m, 3) or (n, k), with none of them 0", name(), array.shape),
    };
    let list = |path: &Option<PathBuf>, length: usize, what: &str, usual: f32| -> Result<Vec<f32>> {
        let Some(path) = path else { return Ok(vec![usual; length]) };
        let values = npy::Array::open(path).with_context(|| path.display().to_string())?.values().to_vec();
        ensure!(
            values.len() == length,
            "{}: it holds {} where {} has {}",
            path.display(),
            count(values.len(), "value"),
            name(),
            count(length, what)
        );
        ensure!(
            values.iter().all(|value| value.is_finite() && *value >= 0.0),
            "{}: it holds a value that is negative or not finite",
            path.display()
        );
        Ok(values)
    };
    let flags = list(&request.cuts, frames, "frame", 0.0)?;
    ensure!(
        flags.iter().all(|&flag| flag == 0.0 || flag == 1.0),
        "--cuts takes one true or false for each frame, true where a shot begins"
    );
    let cuts = flags.iter().enumerate().map(|(frame, &flag)| frame == 0 || flag == 1.0).collect();
    let weights: Vec<f32> = list(&request.weights, vertices, "vertex", 1.0)?
        .into_iter()
        .flat_map(|weight| std::iter::repeat_n(weight, width))
        .collect();
    let terms = EnergyTerms::new(cuts, request.lambda);
    let solution =
        solve_dense(array.values(), &weights, terms, request.pieces, request.settings, progress).with_context(name)?;

    make_folder(&request.out)?;
    let shape = [&[solution.pieces.rows()], &array.shape[1..]].concat();
    match array.is_double {
        true => npy::write(
            &request.out.join("pieces.npy"),
            &shape,
            &solution.pieces.values().iter().map(|&value| f64::from(value)).collect::<Vec<_>>(),
        )?,
        false => npy::write(&request.out.join("pieces.npy"), &shape, solution.pieces.values())?,
    }
    npy::write(&request.out.join("labels.npy"), &[frames], &solution.labels)?;
    Ok(SolveReport {
        frames,
        pieces: shape[0],
        energy: solution.energy,
        rank: solution.rank,
        variance_left_out: solution.left_out,
    })
}

impl fmt::Display for SolveReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} for {}, with an energy of about {:.6e}",
            count(self.pieces, "piece"),
            count(self.frames, "frame"),
            self.energy
        )?;
        writeln!(
            f,
            "The search used {}, which leave out {:.4}% of the motion's variance.",
            count(self.rank, "direction"),
            100.0 * self.variance_left_out
        )
    }
}
