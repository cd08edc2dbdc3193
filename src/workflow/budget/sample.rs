//! Measures what one piece of each part takes to print, by building a few of its pieces as real solids.
//!
//! A stored plan is measured on the very solids that are exported, which the project's cache shares between the two.
//! Libraries that are only on trial are built on a coarse grid, which is quick, and only their measurements are kept.
//! Either way, if the first samples' volumes differ, as those of mouths do, more are built, on the fine grid.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use serde::Serialize;
use understudy_model::{PieceId, Point, Progress};
use understudy_plan::library::Solution;
use understudy_solids::{
    Detail, GenerationBuilder, GenerationSurfaces, PlatePacker, Printer, Solid, pose_for_printing, posed_size_mm,
};

use crate::{
    project::Project,
    stage::{PieceSolid, map_in_batches, surfaces_key},
    workflow::{
        plan::{PartStudy, Study},
        printing::PrintSetup,
    },
};

/// How many solids of each part are built at first.
const FIRST_SAMPLE_COUNT: usize = 3;
/// How many are built if the first ones differ.
const FULL_SAMPLE_COUNT: usize = 8;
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

/// What is measured on one part's samples, in a form that the cache keeps to the last bit.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Measurements {
    volume_ml: f64,
    supports_ml: f64,
    footprint_mm: [f32; 3],
    magnets: u32,
}

impl Measurements {
    /// The solids must be posed for printing.
    fn of(solids: &[Solid], magnets: usize, printer: &Printer) -> Self {
        Self {
            volume_ml: mean(solids, Solid::volume_ml),
            supports_ml: mean(solids, |solid| printer.supports_ml(solid)),
            footprint_mm: largest_footprint_mm(solids),
            magnets: magnets as u32,
        }
    }

    /// It is an error if the part's pieces do not fit the printer.
    fn to_estimate(self, project: &Project, part: &PartStudy, printer: &Printer) -> Result<PartEstimate> {
        check_fits_printer(part, self.footprint_mm, printer)?;
        Ok(PartEstimate {
            part: part.name.clone(),
            volume_ml: self.volume_ml,
            supports_ml: self.supports_ml,
            magnets: self.magnets as usize,
            on_hand: count_on_hand(project, part)?,
            footprint_mm: self.footprint_mm,
        })
    }
}

/// Measures every part of a study that resumes a stored plan, on that plan's own pieces.
pub fn estimate_stored_parts(
    project: &Project,
    study: &Study,
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<Vec<PartEstimate>> {
    let printer = &setup.printer;
    let mut builder = setup.choices.solid_builder();
    let pose = |samples: &[PieceSolid]| samples.iter().map(|sample| sample.oriented_for(printer)).collect::<Vec<_>>();
    let mut estimates = Vec::new();
    for (position, part) in study.parts.iter().enumerate() {
        let pieces = pieces_by_height(project, part)?;
        let mut build_samples = |count: usize| {
            let chosen: Vec<PieceId> = even_sample(&pieces, count).into_iter().copied().collect();
            builder.build(project, &chosen, progress)
        };
        let samples = build_samples(FIRST_SAMPLE_COUNT)?;
        let magnets = samples.first().map_or(0, |sample| sample.assembly.magnet_counts[position]);
        let mut solids = pose(&samples);
        if volumes_differ(&solids) {
            solids = pose(&build_samples(FULL_SAMPLE_COUNT)?);
        }
        estimates.push(Measurements::of(&solids, magnets, printer).to_estimate(project, part, printer)?);
    }
    Ok(estimates)
}

/// Measures every part of a study. `solutions` has a library of a likely size for each part.
pub fn estimate_trial_parts(
    project: &Project,
    study: &Study,
    solutions: &[Solution],
    setup: &PrintSetup,
    progress: &Progress,
) -> Result<Vec<PartEstimate>> {
    let socket_at = setup.choices.socket_places.get(&study.character_row.id).copied();
    let surfaces = GenerationSurfaces { socket_at, ..study.trial_surfaces(solutions) };
    let shapes_by_part: Vec<Vec<Vec<Point>>> =
        study.parts.iter().zip(solutions).map(|(part, solution)| shapes_by_height(part, solution)).collect();
    let mut key = surfaces_key(&surfaces, setup.choices.solids).with_text("trial").with_value(&setup.printer);
    for shapes in &shapes_by_part {
        key = shapes.iter().fold(key.with_value(shapes.len()), |key, shape| key.with_array(shape));
    }

    let cache = project.solid_cache();
    let measured: Vec<Measurements> = match cache.read(key) {
        Some(kept) => bytemuck::pod_collect_to_vec(&kept),
        None => {
            let builder = GenerationBuilder::new(surfaces, setup.choices.solids, Detail::Draft, progress)?;
            let measured = measure_trial_solids(builder, &study.parts, &shapes_by_part, &setup.printer, progress)?;
            cache.write(key, bytemuck::cast_slice(&measured));
            measured
        }
    };
    let parts = study.parts.iter().zip(measured);
    parts.map(|(part, measurements)| measurements.to_estimate(project, part, &setup.printer)).collect()
}

fn measure_trial_solids(
    mut builder: GenerationBuilder,
    parts: &[PartStudy],
    shapes_by_part: &[Vec<Vec<Point>>],
    printer: &Printer,
    progress: &Progress,
) -> Result<Vec<Measurements>> {
    let assembly = builder.assembly();
    let mut measured = Vec::new();
    for (position, (part, shapes)) in parts.iter().zip(shapes_by_part).enumerate() {
        let pull = (!part.is_core()).then(|| assembly.pulls[position]);
        let stage = format!("Measuring samples of the {}", part.name);
        let build_samples = |builder: &GenerationBuilder, count: usize| {
            builder.prepare(position)?;
            map_in_batches(&stage, &even_sample(shapes, count), progress, |shape| {
                let solid = builder.build_piece(position, shape, SAMPLE_ID, progress)?;
                Ok(pose_for_printing(&solid, assembly.build, pull, printer))
            })
        };
        let mut solids = build_samples(&builder, FIRST_SAMPLE_COUNT)?;
        if volumes_differ(&solids) {
            builder.use_print_detail(position);
            solids = build_samples(&builder, FULL_SAMPLE_COUNT)?;
        }
        measured.push(Measurements::of(&solids, assembly.magnet_count(position), printer));
    }
    Ok(measured)
}

/// A library's shapes in order of their vertices' mean height, so that an even sample has its share of open jaws.
fn shapes_by_height(part: &PartStudy, solution: &Solution) -> Vec<Vec<Point>> {
    let mut shapes = part.shapes(solution, MAX_CANDIDATE_SHAPES);
    shapes.sort_by_cached_key(|shape| total_height(shape));
    shapes
}

/// A part's stored pieces, in the same order.
fn pieces_by_height(project: &Project, part: &PartStudy) -> Result<Vec<PieceId>> {
    let mut pieces = Vec::new();
    for &piece in even_sample(&part.existing_pieces, MAX_CANDIDATE_SHAPES) {
        pieces.push((total_height(&project.piece_vertices(piece, part.mesh.vertex_count())?), piece));
    }
    pieces.sort();
    Ok(pieces.into_iter().map(|(_height, piece)| piece).collect())
}

fn total_height(shape: &[Point]) -> i64 {
    shape.iter().map(|point| (MICROMETRES_PER_MM * point.y) as i64).sum()
}

/// Splits the items into at most `count` equal runs, and takes the one in the middle of each.
fn even_sample<T>(items: &[T], count: usize) -> Vec<&T> {
    let count = count.min(items.len());
    (0..count).map(|run| &items[(2 * run + 1) * items.len() / (2 * count)]).collect()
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
