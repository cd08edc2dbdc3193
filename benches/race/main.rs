//! Races our solver against our own implementation of the published method, on the same frames.
//!
//! ```text
//! cargo bench --bench race -- FRAMES.npy PIECES [LAMBDA [CUTS.npy]]
//! ```
//!
//! The frames have the shape `(frames, vertices, 3)` or `(frames, values)`, and the cuts are true on each shot's first
//! frame. With no arguments, the demo's head acts for a few seconds. Both energies are computed here.

#[path = "../common/mod.rs"]
mod common;
mod published;

use std::{path::Path, time::Instant};

use anyhow::{Context, Result, bail, ensure};
use understudy::internals::NpyArray;
use understudy_import::demo;
use understudy_model::{Progress, numeric::Matrix};
use understudy_plan::{Animation, Options};

const USAGE: &str = "give FRAMES.npy PIECES [LAMBDA [CUTS.npy]]";
const USUAL_LAMBDA: f32 = 2.0;
/// The smallest case of the paper's timing table.
const DEMO_FRAMES: usize = 260;
const DEMO_PIECES: usize = 20;
/// Our solver is quick enough for its time to vary, so it is the median of some runs.
const OUR_RUNS: usize = 3;

struct Race {
    /// A row for each frame.
    frames: Matrix,
    /// The first frame of each shot after the first, in ascending order.
    cuts: Vec<usize>,
    piece_count: usize,
    lambda: f32,
}

fn main() -> Result<()> {
    // Cargo adds this flag to a benchmark's arguments.
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let race = if arguments.is_empty() { Race::of_demo()? } else { Race::from_arguments(&arguments)? };

    ensure!(race.piece_count <= race.frames.rows(), "there are more pieces than frames");
    let animation = Animation::new(race.frames.values(), race.frames.columns())?.with_cuts(&race.cuts)?;
    let options = Options::new(race.piece_count).lambda(race.lambda);
    let mut our_times = Vec::new();
    let mut our_energy = 0.0;
    for _ in 0..OUR_RUNS {
        let start = Instant::now();
        let library = understudy_plan::solve(&animation, &options)?;
        our_times.push(start.elapsed());
        our_energy = race.energy(&Matrix::from_rows(race.frames.columns(), library.pieces()), library.assignment());
    }
    our_times.sort();
    let our_time = our_times[OUR_RUNS / 2];

    let start = Instant::now();
    let published_energy = published::solve(&race);
    let published_time = start.elapsed();

    println!("{} frames of {} values, {} pieces", race.frames.rows(), race.frames.columns(), race.piece_count);
    println!("ours:      {our_time:.2?}, energy {our_energy:.4e}");
    println!("published: {published_time:.2?}, energy {published_energy:.4e}");
    let speed_up = published_time.div_duration_f64(our_time);
    println!("{speed_up:.1} times as fast, with {:.3} of the energy", our_energy / published_energy);
    Ok(())
}

impl Race {
    fn of_demo() -> Result<Self> {
        let character = demo::character(1.0, &Progress::default())?;
        let performance = demo::perform(&character, &common::acting(DEMO_FRAMES, 0))?;
        let frames = character.space.shapes(performance.coordinates.view());
        Ok(Self { frames, cuts: Vec::new(), piece_count: DEMO_PIECES, lambda: USUAL_LAMBDA })
    }

    fn from_arguments(arguments: &[String]) -> Result<Self> {
        let [frames_path, pieces, optional @ ..] = arguments else { bail!(USAGE) };
        let open = |path: &String| NpyArray::open(Path::new(path)).with_context(|| path.clone());
        let array = open(frames_path)?;
        ensure!(array.shape.len() >= 2 && !array.values().is_empty(), "{frames_path} holds no frames");
        let frame_count = array.shape[0];
        let frames = Matrix::from_values(frame_count, array.values().len() / frame_count, array.values().to_vec());

        let mut cuts = Vec::new();
        if let Some(path) = optional.get(1) {
            let flags = open(path)?;
            ensure!(flags.values().len() == frame_count, "{path} must have one value for each frame");
            cuts = (1..frame_count).filter(|&frame| flags.values()[frame] != 0.0).collect();
        }
        let lambda = optional.first().map_or(Ok(USUAL_LAMBDA), |text| text.parse()).context(USAGE)?;
        Ok(Self { frames, cuts, piece_count: pieces.parse().context(USAGE)?, lambda })
    }

    /// Whether a frame follows another in its shot.
    fn follows(&self, frame: usize) -> bool {
        frame > 0 && self.cuts.binary_search(&frame).is_err()
    }

    /// Half the squared errors, plus λ times half their squared changes within shots.
    fn energy(&self, pieces: &Matrix, labels: &[usize]) -> f64 {
        let mut energy = 0.0;
        let mut previous_errors = vec![0.0; self.frames.columns()];
        for (frame, &label) in labels.iter().enumerate() {
            let lambda = if self.follows(frame) { f64::from(self.lambda) } else { 0.0 };
            for (column, previous_error) in previous_errors.iter_mut().enumerate() {
                let error = f64::from(self.frames[frame][column] - pieces[label][column]);
                energy += (error.powi(2) + lambda * (error - *previous_error).powi(2)) / 2.0;
                *previous_error = error;
            }
        }
        energy
    }
}
