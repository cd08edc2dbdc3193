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
            builder.assembly(&project, &project.part_of(part.piece_ids[0]).unwrap(), &progress).unwrap();
            let preparing = start.elapsed();
            let volume_of = |&piece| builder.build(&project, &[piece], &progress).unwrap()[0].solid.volume_ml();
            let volume_ml: f64 = part.piece_ids.iter().map(volume_of).sum();
            let each = (start.elapsed() - preparing) / part.piece_ids.len() as u32;
            let each_ml = volume_ml / part.piece_ids.len() as f64;
            println!("{build:?}, {}: {preparing:.2?} once, then {each:.2?} and {each_ml:.1} ml a piece", part.name);
        }
    }
}
