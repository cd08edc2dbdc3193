//! `plan` and `solve`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use understudy_model::{Build, SeamCurve, UsageError};
use understudy_plan::{
    library::{self, MAX_PIECES},
    parts::{self, Adjustments, Chin, Eyes, MAX_PARTS, TILTS_DEGREES},
};

use super::{
    advice::way_out,
    budget::PrintOptions,
    choices,
    output::{Output, warn, with_progress},
    values::{numbers, pair, whole, within, word},
};
use crate::{
    project::Project,
    workflow::{
        budget::{Limit, plan_within},
        inventory::piece_named,
        limits,
        plan::{self, Edit, Frames, Recipe, Saliency, Size},
        printing::{PrintChoices, PrintSetup},
        solve,
    },
};

/// Cut the head, solve its libraries and catalogue the pieces
///
/// With no option, a character that has a plan keeps its pieces, and new frames are given the best
/// of them. A size, or an option under Parts, starts a new generation with new IDs.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy plan film
  understudy plan film --pieces top=20,bottom=30
  understudy plan film --max-error-mm 0.8 --parts 3
  understudy plan film --tilt 10 --depth-mm 6 --seam -20,3/0,5/20,3
  understudy plan film --add 4 --exact hello:12")]
pub struct Plan {
    /// The project's folder
    dir: PathBuf,
    /// Which character, where the project has several
    #[arg(long, value_name = "NAME")]
    character: Option<String>,
    #[command(flatten, next_help_heading = "Size (by default, where more pieces stop paying)")]
    size: SizeOptions,
    #[command(flatten, next_help_heading = "Parts")]
    cut: CutOptions,
    #[command(flatten, next_help_heading = "Solver")]
    solver: SolverOptions,
    /// What counts most: auto (lids and lips), none, colours (brighter vertices), or a file with a number a vertex
    #[arg(long, value_name = "KIND", value_parser = saliency, help_heading = "Parts")]
    saliency: Option<Saliency>,
    /// Start a new generation, even with no other option
    #[arg(long, conflicts_with = "add", help_heading = "Parts")]
    afresh: bool,
    /// Give frames a piece, as in hello:12-14=T07
    #[arg(long, value_name = "SHOT:FRAMES=ID", value_parser = pair::<Frames, _>(word), help_heading = "Single frames")]
    pin: Vec<(Frames, String)>,
    /// Let the solver choose for pinned frames again
    #[arg(long, value_name = "SHOT:FRAMES", help_heading = "Single frames")]
    unpin: Vec<Frames>,
    /// Make a frame's own shape a piece, in every part or in one, as in hello:12=top
    #[arg(long, value_name = "SHOT:FRAMES[=PART]", value_parser = exact, help_heading = "Single frames")]
    exact: Vec<Edit>,
    /// Make frames' positions count more or less, as in hello:10-20=5
    #[arg(long, value_name = "SHOT:FRAMES=W", value_parser = pair::<Frames, _>(within(limits::FRAME_WEIGHT)))]
    #[arg(help_heading = "Single frames")]
    weight: Vec<(Frames, f32)>,
    #[command(flatten)]
    print: PrintOptions,
}

fn saliency(text: &str) -> Result<Saliency, String> {
    match text {
        "auto" => Ok(Saliency::Automatic),
        "none" => Ok(Saliency::None),
        "colours" | "colors" => Ok(Saliency::Colours),
        _ if Path::new(text).exists() => Ok(Saliency::File(text.into())),
        _ => Err("give auto, none, colours, or a file that exists".to_owned()),
    }
}

fn curve(text: &str) -> Result<SeamCurve, String> {
    let points: Result<Vec<[f32; 2]>, String> = text.split('/').map(numbers::<2>).collect();
    let points = points.map_err(|_| "give points as in -20,3/0,5/20,3")?;
    SeamCurve::try_from(points).map_err(|error| error.to_string())
}

fn chin(text: &str) -> Result<Chin, String> {
    match text {
        "auto" => Ok(Chin::Automatic),
        "none" => Ok(Chin::None),
        _ => curve(text).map(Chin::Curve),
    }
}

fn exact(text: &str) -> Result<Edit, String> {
    let in_part = |_| pair(word)(text).map(|(frames, part)| Edit::Exact(frames, Some(part)));
    text.parse().map(|frames| Edit::Exact(frames, None)).or_else(in_part)
}

#[derive(clap::Args)]
#[group(multiple = false)]
struct SizeOptions {
    /// Pieces for every part, or for each as in top=20,bottom=30
    #[arg(long, value_name = "N")]
    pieces: Option<Size>,
    /// Pieces in all, shared among the parts where they help most
    #[arg(long, value_name = "N", value_parser = whole(1..=MAX_PIECES * MAX_PARTS))]
    total_pieces: Option<usize>,
    /// The smallest libraries that keep every vertex of every frame this near its place
    #[arg(long, value_name = "MM", value_parser = within(limits::ERROR_MM))]
    max_error_mm: Option<f32>,
    /// The best libraries that cost no more, as `understudy budget` counts it
    #[arg(long, value_name = "AMOUNT", value_parser = within(limits::BUDGET))]
    max_cost: Option<f32>,
    /// The best libraries that print in this time
    #[arg(long, value_name = "HOURS", value_parser = within(limits::BUDGET))]
    max_print_hours: Option<f32>,
    /// Keep the pieces that exist and solve more: N in all, or as in top=2,bottom=4
    #[arg(long, value_name = "N")]
    add: Option<Size>,
}

#[derive(clap::Args)]
struct CutOptions {
    /// How pieces are built [default: masks, or shells where masks cannot serve]
    #[arg(long, value_parser = choices::build())]
    build: Option<Build>,
    /// How far the masks come off above straight ahead
    #[arg(long, value_name = "DEGREES", value_parser = within(TILTS_DEGREES), allow_negative_numbers = true)]
    tilt: Option<f32>,
    /// How far forward the masks' back plane lies; a plan prints its own, to start from
    #[arg(long, value_name = "MM", value_parser = within(limits::PLANE_DEPTH_MM), allow_negative_numbers = true)]
    depth_mm: Option<f32>,
    /// Points of the seam between two masks, right and up on the back plane; give one seam fewer than parts
    #[arg(long, value_name = "X,Y/X,Y/…", value_parser = curve, allow_hyphen_values = true)]
    seam: Vec<SeamCurve>,
    /// Points of the curve below which the neck stays with the core, or none, or auto
    #[arg(long, value_name = "X,Y/X,Y/…", value_parser = chin, allow_hyphen_values = true)]
    chin: Option<Chin>,
    /// How many parts are swapped [default: 2, or 1 if half of the face never moves]
    #[arg(long, value_name = "N", value_parser = whole(1..=MAX_PARTS))]
    parts: Option<usize>,
    /// Print the skin that never moves with every piece
    #[arg(long)]
    no_core: bool,
    /// A point in a part, in head space; give one for each part
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    part_seed: Vec<[f32; 3]>,
    /// Mirror the seams from left to right
    #[arg(long)]
    symmetric: bool,
    /// What becomes of the eyeballs [default: fixed]
    #[arg(long, value_parser = choices::eyes())]
    eyes: Option<Eyes>,
    /// Print loose meshes or materials that would be left out
    #[arg(long, value_name = "GLOB")]
    keep: Vec<String>,
    /// Leave loose meshes or materials out of the prints
    #[arg(long, value_name = "GLOB")]
    leave_out: Vec<String>,
    /// How far from a seam the skin may be changed [default: about 5, to suit the acting]
    #[arg(long, value_name = "MM", value_parser = within(limits::BAND_MM))]
    band_mm: Option<f32>,
}

#[derive(clap::Args)]
struct SolverOptions {
    /// How much the timing of motion counts beside its shape [default: 2]
    #[arg(long, value_parser = within(limits::TIMING_WEIGHT), allow_negative_numbers = true)]
    lambda: Option<f32>,
    /// Hold each piece for this many frames: 2 shoots on twos [default: 1]
    #[arg(long, value_name = "N", value_parser = whole(limits::HOLD_FRAMES))]
    on: Option<usize>,
    /// What a swap costs, in multiples of a frame's mean energy [default: 0]
    #[arg(long, value_name = "X", value_parser = within(limits::SWAP_PENALTY), allow_negative_numbers = true)]
    swap_penalty: Option<f32>,
    /// The same seed gives the same result [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Search this many times as long [default: 1]
    #[arg(long, value_name = "X", value_parser = within(limits::EFFORT))]
    effort: Option<f32>,
}

impl SolverOptions {
    fn over(&self, known: library::SolverSettings) -> library::SolverSettings {
        library::SolverSettings {
            hold: self.on.unwrap_or(known.hold),
            swap_penalty: self.swap_penalty.unwrap_or(known.swap_penalty),
            seed: self.seed.unwrap_or(known.seed),
            effort: self.effort.unwrap_or(known.effort),
        }
    }
}

impl CutOptions {
    /// `None` if no option is given.
    fn settings(self) -> Option<parts::CutSettings> {
        let usual = parts::CutSettings::default();
        let is_named = self.eyes.is_some() || self.chin.is_some();
        let settings = parts::CutSettings {
            parts: self.parts,
            build: self.build,
            adjustments: Adjustments {
                tilt_degrees: self.tilt,
                depth_mm: self.depth_mm,
                chin: self.chin.unwrap_or_default(),
                seams: self.seam,
            },
            core: !self.no_core,
            seeds: self.part_seed,
            symmetric: self.symmetric,
            eyes: self.eyes.unwrap_or(usual.eyes),
            keep: self.keep,
            leave_out: self.leave_out,
            band_mm: self.band_mm,
        };
        (is_named || settings != usual).then_some(settings)
    }
}

impl Plan {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        let SizeOptions { pieces, total_pieces, max_error_mm, max_cost, max_print_hours, add } = self.size;
        let limit = max_cost
            .map(|most| Limit::Cost(most.into()))
            .or(max_print_hours.map(|most| Limit::PrinterHours(most.into())));
        let size = pieces.or(total_pieces.map(Size::Total)).or(max_error_mm.map(Size::Within));
        let (cut, saliency) = (self.cut.settings(), self.saliency);
        let afresh = self.afresh || size.is_some() || limit.is_some() || cut.is_some() || saliency.is_some();
        let kept = plan::current_recipe(&project, self.character.as_deref())?.filter(|_| !afresh);
        let advice =
            "--add keeps a plan's seams and pieces, so it needs a plan and takes no option that changes the parts";
        ensure!(add.is_none() || kept.is_some(), UsageError::new(advice.to_owned()));
        let kept = kept.unwrap_or_default();
        let recipe = Recipe {
            cut: cut.unwrap_or(kept.cut),
            saliency: saliency.unwrap_or(kept.saliency),
            lambda: self.solver.lambda.unwrap_or(kept.lambda),
            solver: self.solver.over(kept.solver),
        };
        let mut edits: Vec<Edit> = self.unpin.into_iter().map(Edit::Unpin).chain(self.exact).collect();
        edits.extend(self.weight.into_iter().map(|(frames, weight)| Edit::Weight(frames, weight)));
        for (frames, piece) in self.pin {
            edits.push(Edit::Pin(frames, piece_named(&project, &piece)?.0));
        }
        let add = add.map(|size| if let Size::Each(total) = size { Size::Total(total) } else { size });
        let changes = self.print.changes(self.character.as_deref());
        let solids = Some(changes.applied_to(PrintChoices::of(&project)?.solids)?);
        let size = size.or(add);
        let request =
            plan::PlanRequest { character: self.character, recipe, size, afresh, edits, painted: None, solids };
        let mut report = with_progress(|progress| match limit {
            Some(limit) => plan_within(&project, &request, &PrintSetup::of(&project, &changes)?, limit, progress),
            None => plan::plan(&project, &request, progress),
        })?;
        report.advise(way_out);
        warn(&report.warnings);
        output.report(&report)
    }
}

/// Run the library solver alone, on a NumPy file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy solve frames.npy --pieces 50 --out solved")]
pub struct Solve {
    /// float32 or float64, shaped (n, m, 3) or (n, k)
    frames: PathBuf,
    /// How many pieces to solve for
    #[arg(long, value_name = "D", value_parser = whole(1..=MAX_PIECES))]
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
        let (Self { frames, pieces, cuts, weights, solver, out }, usual) = (self, Recipe::default());
        let (lambda, settings) = (solver.lambda.unwrap_or(usual.lambda), solver.over(usual.solver));
        let request = solve::SolveRequest { frames, pieces, lambda, cuts, weights, settings, out };
        output.report(&with_progress(|progress| solve::solve(&request, progress))?)
    }
}
