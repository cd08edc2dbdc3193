//! How long an export of plates takes the first time, and the second time, when its solids have been kept.

mod common;

use std::{path::Path, time::Instant};

use understudy::internals::{
    Project,
    export::{ExportKind, ExportRequest, export},
    plan,
};
use understudy_model::{ConstructionKind, Progress};

const FRAMES: usize = 260;
const PIECES_A_PART: usize = 10;

fn main() {
    for build in [ConstructionKind::Masks, ConstructionKind::Shells] {
        let folder = tempfile::tempdir().unwrap();
        let film = folder.path().join("film");
        common::store(&film, 1.0, FRAMES);
        let mut request = plan::PlanRequest { size: Some(plan::Size::Each(PIECES_A_PART)), ..Default::default() };
        request.recipe.cut.build = Some(build);
        plan::plan(&Project::open(&film).unwrap(), &request, &Progress::default()).unwrap();

        let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
        let first_seconds = seconds_to_export(&film, &first);
        let second_seconds = seconds_to_export(&film, &second);
        let [first_plate, second_plate] = [first, second].map(|out| std::fs::read(out.join("plate-01.3mf")).unwrap());
        assert!(first_plate == second_plate, "the second export differs from the first");
        let ratio = second_seconds / first_seconds;
        println!(
            "{build:?}: first {first_seconds:.2} s, second {second_seconds:.2} s, which is {ratio:.3} of the first"
        );
    }
}

/// The project is opened anew, as it is by each command.
fn seconds_to_export(film: &Path, out: &Path) -> f64 {
    let start = Instant::now();
    let project = Project::open(film).unwrap();
    export(&project, ExportKind::Plates, &ExportRequest::default(), out, &Progress::default()).unwrap();
    start.elapsed().as_secs_f64()
}
