//! How long one solid takes to make for printing, as a mask and as a shell, on the demo's head.

mod common;

use std::time::Instant;

use understudy::internals::{PrintChoices, Project, plan};
use understudy_model::{ConstructionKind, Progress};

const FRAMES: usize = 260;
const PIECES_A_PART: usize = 10;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    common::store(&folder.path().join("film"), 1.0, FRAMES);
    let project = Project::open(&folder.path().join("film")).unwrap();
    let progress = Progress::default();
    for build in [ConstructionKind::Shells, ConstructionKind::Masks] {
        let mut request =
            plan::PlanRequest { size: Some(plan::Size::Each(PIECES_A_PART)), afresh: true, ..Default::default() };
        request.recipe.cut.build = Some(build);
        let report = plan::plan(&project, &request, &progress).unwrap();

        let mut builder = PrintChoices::default().solid_builder();
        for part in &report.parts {
            let start = Instant::now();
            let jobs: Vec<_> =
                part.piece_ids.iter().map(|&piece| builder.prepare_job(&project, piece, &progress).unwrap()).collect();
            let preparing = start.elapsed();
            let volume_ml: f64 = jobs.iter().map(|job| job.build(&progress).unwrap().solid.volume_ml()).sum();
            let each = (start.elapsed() - preparing) / jobs.len() as u32;
            let each_ml = volume_ml / jobs.len() as f64;
            println!("{build:?}, {}: {preparing:.2?} once, then {each:.2?} and {each_ml:.1} ml a piece", part.name);
        }
    }
}
