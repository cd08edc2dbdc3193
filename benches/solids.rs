//! How long one solid takes to make for printing, as a mask and as a shell, on the demo's head.

mod common;

use std::time::Instant;

use understudy::internals::{Build, PrintChoices, Progress, Project, plan};

const FRAMES: usize = 260;
const PIECES_A_PART: usize = 10;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    common::store(&folder.path().join("film"), 1.0, FRAMES);
    let project = Project::open(&folder.path().join("film")).unwrap();
    let progress = Progress::default();
    for build in [Build::Shells, Build::Masks] {
        let mut request =
            plan::PlanRequest { size: Some(plan::Size::Each(PIECES_A_PART)), afresh: true, ..Default::default() };
        request.recipe.cut.build = Some(build);
        let report = plan::plan(&project, &request, &progress).unwrap();

        let mut foundry = PrintChoices::default().foundry();
        for part in &report.parts {
            let start = Instant::now();
            let orders: Vec<_> =
                part.piece_ids.iter().map(|&piece| foundry.order(&project, piece, &progress).unwrap()).collect();
            let preparing = start.elapsed();
            let volume_ml: f64 = orders.iter().map(|order| order.cast(&progress).unwrap().solid.volume_ml()).sum();
            let each = (start.elapsed() - preparing) / orders.len() as u32;
            let each_ml = volume_ml / orders.len() as f64;
            println!("{build:?}, {}: {preparing:.2?} once, then {each:.2?} and {each_ml:.1} ml a piece", part.name);
        }
    }
}
