//! Measures what one piece of each part takes to print, by building a few of its pieces as real solids.
//!
//! The first samples are built on a coarse grid, which is quick. If their volumes differ, as those of mouths do, more
//! are built, on the fine grid.

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{Point, Progress};
use understudy_plan::library::Solution;
use understudy_solids::{
    Detail, GenerationBuilder, GenerationSurfaces, PlatePacker, Printer, Solid, pose_for_printing, posed_size_mm,
};

use crate::{
    project::Project,
    workflow::{
        plan::{PartStudy, Study},
        printing::PrintSetup,
    },
};

/// How many solids of each part are built at first.
const COARSE_SAMPLE_COUNT: usize = 3;
/// How many are built if the first ones differ.
const FINE_SAMPLE_COUNT: usize = 8;
/// Samples differ if a volume is off the first one's by more than this share. Their mean is then not to be trusted.
const VOLUME_TOLERANCE: f64 = 0.03;
/// The samples are chosen among at most this many of a library's pieces, which bounds the memory for their vertices.
const MAX_CANDIDATE_SHAPES: usize = 256;
/// Heights are summed in whole micrometres, which gives an integer to sort by.
const MICROMETRES_PER_MM: f32 = 1e3;
/// The ID that is engraved on sample solids. It is as long as a typical real one.
const SAMPLE_ID: &str = "X00";

/// What a typical piece of one part takes to print.
#[derive(Clone, Debug, Serialize)]
pub struct PartEstimate {
    /// The part's name.
    pub part: String,
    pub volume_ml: f64,
    /// The volume of the piece's supports, with the pad that they stand on.
    pub supports_ml: f64,
    pub magnets: usize,
    /// How many of the part's pieces have a printed copy that is neither damaged nor lost, and so cost nothing more.
    pub on_hand: usize,
    /// The largest width, depth and height among the samples, as they are posed on the plate.
    #[serde(skip)]
    pub(super) footprint_mm: [f32; 3],
}

/// Measures every part of a study. `solutions` has a library of a likely size for each part.
/// It is an error if a part's pieces do not fit the printer.
pub fn estimate_parts(
    project: &Project,
    study: &Study,
    solutions: &[Solution],
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<Vec<PartEstimate>> {
    let printer = &setup.printer;
    let socket_at = setup.choices.socket_places.get(&study.character_row.id).copied();
    let surfaces = GenerationSurfaces { socket_at, ..study.trial_surfaces(solutions) };
    let mut builder = GenerationBuilder::new(surfaces, setup.choices.solids, Detail::Draft, progress)?;
    let assembly = builder.assembly();

    progress.begin_stage("Measuring sample solids")?;
    let mut estimates = Vec::new();
    for (position, part) in study.parts.iter().enumerate() {
        progress.set_done(position, study.parts.len())?;
        let shapes = shapes_by_height(part, &solutions[position]);
        let pull_direction = (!part.is_core()).then(|| assembly.pulls[position]);
        let pose_for_printing = |solid: &Solid| pose_for_printing(solid, assembly.build, pull_direction, printer);
        let mut solids = build_samples(&builder, position, &shapes, COARSE_SAMPLE_COUNT, pose_for_printing, progress)?;
        if volumes_differ(&solids) {
            builder.use_print_detail(position);
            solids = build_samples(&builder, position, &shapes, FINE_SAMPLE_COUNT, pose_for_printing, progress)?;
        }
        let footprint_mm = largest_footprint_mm(&solids);
        check_fits_printer(part, footprint_mm, printer)?;
        estimates.push(PartEstimate {
            part: part.name.clone(),
            volume_ml: mean(&solids, Solid::volume_ml),
            supports_ml: mean(&solids, |solid| printer.supports_ml(solid)),
            magnets: assembly.magnet_count(position),
            on_hand: count_on_hand(project, part)?,
            footprint_mm,
        });
    }
    Ok(estimates)
}

/// A library's shapes in order of their vertices' mean height, so that an even sample has its share of open jaws.
fn shapes_by_height(part: &PartStudy, solution: &Solution) -> Vec<Vec<Point>> {
    let mut shapes = part.shapes(solution, MAX_CANDIDATE_SHAPES);
    shapes.sort_by_cached_key(|shape| shape.iter().map(|point| (MICROMETRES_PER_MM * point.y) as i64).sum::<i64>());
    shapes
}

/// Splits `shapes` into `count` equal runs, and builds the shape in the middle of each as a solid that is posed for
/// printing. `position` is the part's index in the study.
fn build_samples(
    builder: &GenerationBuilder,
    position: usize,
    shapes: &[Vec<Point>],
    count: usize,
    pose_for_printing: impl Fn(&Solid) -> Solid + Sync,
    progress: &Progress,
) -> Result<Vec<Solid>> {
    builder.prepare(position)?;
    let count = count.min(shapes.len());
    let build_sample = |run: usize| {
        let shape = &shapes[(2 * run + 1) * shapes.len() / (2 * count)];
        let solid = builder.build_piece(position, shape, SAMPLE_ID, progress)?;
        Ok(pose_for_printing(&solid))
    };
    (0..count).into_par_iter().map(build_sample).collect()
}

fn volumes_differ(solids: &[Solid]) -> bool {
    solids.iter().any(|solid| (solid.volume_ml() / solids[0].volume_ml() - 1.0).abs() > VOLUME_TOLERANCE)
}

fn largest_footprint_mm(solids: &[Solid]) -> [f32; 3] {
    [0, 1, 2].map(|axis| solids.iter().map(|solid| posed_size_mm(solid)[axis]).fold(0.0, f32::max))
}

fn check_fits_printer(part: &PartStudy, footprint_mm: [f32; 3], printer: &Printer) -> Result<()> {
    PlatePacker::new(printer).add(&format!("a {} piece", part.name), footprint_mm)?;
    Ok(())
}

fn mean(solids: &[Solid], measure: impl Fn(&Solid) -> f64) -> f64 {
    solids.iter().map(measure).sum::<f64>() / solids.len() as f64
}

fn count_on_hand(project: &Project, part: &PartStudy) -> Result<usize> {
    let mut on_hand = 0;
    for &piece in &part.existing_pieces {
        if project.best_copy(piece)?.state.is_on_hand() {
            on_hand += 1;
        }
    }
    Ok(on_hand)
}
