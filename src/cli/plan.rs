//! The command `plan`, which turns its options into a [`PlanRequest`].
//!
//! A *generation* is one set of seams together with the pieces that fit them. `--afresh`, `--saliency`, any option of
//! the cut, and any size other than `--add` ask for a fresh plan, which cuts the head again for a new generation.
//! Without one, the current generation is resumed if there is one, and its stored settings are the defaults.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use understudy_model::UsageError;
use understudy_plan::{library::MAX_PIECES, parts::MAX_PARTS};

use super::{
    advice::remedy_text,
    cut_options::CutOptions,
    output::{Output, print_warnings, with_progress},
    print_options::PrintOptions,
    solver_options::SolverOptions,
    values::{any_text, key_and_value, number_in, whole_number_in},
};
use crate::{
    project::Project,
    workflow::{
        budget::{Limit, plan_within},
        inventory::piece_named,
        limits,
        plan::{self, Edit, FrameSelection, FreshChoices, PlanRequest, Saliency, Size},
        printing::{PrintChoices, PrintSetup},
    },
};

/// Cut the head, solve its libraries and catalogue the pieces
///
/// With no option, a character that has a plan keeps its pieces, and new frames are given the best
/// of them. A size, or an option under Parts, starts a new generation with new IDs.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  understudy plan film
  understudy plan film --kit
  understudy plan film --kit smile 'viseme_*'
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
    /// Make each of these named shapes an exact piece, used or not; with no name, the mouths, or else all shapes
    #[arg(long, value_name = "NAME", num_args = 0.., value_delimiter = ',')]
    kit: Option<Vec<String>>,
    #[command(
        flatten,
        next_help_heading = "Size (by default, a piece for each held face, or where more pieces stop paying)"
    )]
    size: SizeOptions,
    #[command(flatten, next_help_heading = "Parts")]
    cut: CutOptions,
    #[command(flatten, next_help_heading = "Solver")]
    solver: SolverOptions,
    /// What counts most: auto (lids and lips), none, colours (brighter vertices), or a file with a number a vertex
    #[arg(long, value_name = "KIND", value_parser = parse_saliency, help_heading = "Parts")]
    saliency: Option<Saliency>,
    /// Start a new generation, even with no other option
    #[arg(long, conflicts_with = "add", help_heading = "Parts")]
    afresh: bool,
    /// Make an earlier generation current again, with the pieces that it gave each frame
    #[arg(long, value_name = "N", help_heading = "Parts")]
    #[arg(conflicts_with_all = ["SizeOptions", "CutOptions", "SolverOptions", "saliency", "afresh", "kit", "pin", "unpin", "exact", "weight"])]
    use_generation: Option<u32>,
    /// Give frames a piece, as in hello:12-14=T07
    #[arg(long, value_name = "SHOT:FRAMES=ID", value_parser = key_and_value::<FrameSelection, _>(any_text))]
    #[arg(help_heading = "Single frames")]
    pin: Vec<(FrameSelection, String)>,
    /// Let the solver choose for pinned frames again
    #[arg(long, value_name = "SHOT:FRAMES", help_heading = "Single frames")]
    unpin: Vec<FrameSelection>,
    /// Make a frame's own shape a piece, in every part or in one, as in hello:12=top
    #[arg(long, value_name = "SHOT:FRAMES[=PART]", value_parser = parse_exact, help_heading = "Single frames")]
    exact: Vec<Edit>,
    /// Make frames' positions count more or less, as in hello:10-20=5
    #[arg(long, value_name = "SHOT:FRAMES=W", help_heading = "Single frames")]
    #[arg(value_parser = key_and_value::<FrameSelection, _>(number_in(limits::FRAME_WEIGHT)))]
    weight: Vec<(FrameSelection, f32)>,
    #[command(flatten)]
    print: PrintOptions,
}

fn parse_saliency(text: &str) -> Result<Saliency, String> {
    match text {
        "auto" => Ok(Saliency::Automatic),
        "none" => Ok(Saliency::None),
        "colours" | "colors" => Ok(Saliency::Colours),
        _ if Path::new(text).exists() => Ok(Saliency::File(text.into())),
        _ => Err("give auto, none, colours, or a file that exists".to_owned()),
    }
}

/// Reads `SHOT:FRAMES`, or else `SHOT:FRAMES=PART`.
fn parse_exact(text: &str) -> Result<Edit, String> {
    if let Ok(frames) = text.parse() {
        return Ok(Edit::Exact(frames, None));
    }
    let (frames, part) = key_and_value(any_text)(text)?;
    Ok(Edit::Exact(frames, Some(part)))
}

// At most one of these options can be given.
#[derive(clap::Args)]
#[group(multiple = false)]
struct SizeOptions {
    /// Pieces for every part, or for each as in top=20,bottom=30
    #[arg(long, value_name = "N")]
    pieces: Option<Size>,
    /// Pieces in all, shared among the parts where they help most
    #[arg(long, value_name = "N", value_parser = whole_number_in(1..=MAX_PIECES * MAX_PARTS))]
    total_pieces: Option<usize>,
    /// The smallest libraries that keep every vertex of every frame this near its place
    #[arg(long, value_name = "MM", value_parser = number_in(limits::ERROR_MM))]
    max_error_mm: Option<f32>,
    /// The best libraries that cost no more, as `understudy budget` counts it
    #[arg(long, value_name = "AMOUNT", value_parser = number_in(limits::BUDGET))]
    max_cost: Option<f32>,
    /// The best libraries that print in this time
    #[arg(long, value_name = "HOURS", value_parser = number_in(limits::BUDGET))]
    max_print_hours: Option<f32>,
    /// Keep the pieces that exist and solve more: N in all, or as in top=2,bottom=4
    #[arg(long, value_name = "N")]
    add: Option<Size>,
}

impl SizeOptions {
    /// The size of the libraries of a fresh plan, if an option gives it directly.
    fn fresh_size(&self) -> Option<Size> {
        let total = self.total_pieces.map(Size::Total);
        let within_error = self.max_error_mm.map(Size::Within);
        self.pieces.clone().or(total).or(within_error)
    }

    /// The limit on money or on printer time that a fresh plan must keep within, if there is one.
    fn limit(&self) -> Option<Limit> {
        let cost = self.max_cost.map(|cost| Limit::Cost(cost.into()));
        let hours = self.max_print_hours.map(|hours| Limit::PrinterHours(hours.into()));
        cost.or(hours)
    }

    /// The pieces to add to the current libraries. A bare number means that many in all, not for each part.
    fn added_size(&self) -> Option<Size> {
        match &self.add {
            Some(Size::Each(count)) => Some(Size::Total(*count)),
            other => other.clone(),
        }
    }
}

impl Plan {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        project.ensure_writable()?;
        let character = self.character.as_deref();
        if let Some(number) = self.use_generation {
            let change = plan::use_generation(&project, character, number)?;
            print_warnings(&change.warnings);
            return output.report(&change);
        }
        let fresh_size = self.size.fresh_size();
        let added_size = self.size.added_size();
        let limit = self.size.limit();
        let choices = FreshChoices {
            is_asked_for: self.afresh || fresh_size.is_some() || limit.is_some(),
            cut: self.cut.to_settings(),
            saliency: self.saliency.clone(),
        };
        let mut request = PlanRequest::new(&project, character, choices)?;
        ensure!(
            added_size.is_none() || !request.afresh,
            UsageError::new(
                "--add keeps a plan's seams and pieces, so it needs a plan and takes no option that changes the parts"
            )
        );
        if let Some(patterns) = &self.kit {
            request.recipe.kit.add(patterns);
        }
        request.recipe.lambda = self.solver.lambda.unwrap_or(request.recipe.lambda);
        request.recipe.solver = self.solver.applied_to(request.recipe.solver);
        request.size = fresh_size.or(added_size);
        request.edits = self.edits(&project)?;
        let print_changes = self.print.into_changes(character);
        request.solids = Some(print_changes.applied_to(PrintChoices::load(&project)?.solids)?);
        // Only a limit on cost or time needs the printer, so a plan does not otherwise fail for the lack of one.
        request.printer = PrintSetup::resolve(&project, &print_changes).ok().map(|setup| setup.printer);

        let mut report = with_progress(|progress| match limit {
            Some(limit) => {
                let setup = PrintSetup::resolve(&project, &print_changes)?;
                let must_be_printable = false;
                plan_within(&project, &request, &setup, limit, must_be_printable, progress)
            }
            None => plan::plan(&project, &request, progress),
        })?;
        report.advise(remedy_text);
        print_warnings(&report.warnings);
        output.report(&report)
    }

    /// The edits of single frames, in the order in which they are applied. Unpinning comes first, so that it does not
    /// undo this command's own pins.
    fn edits(&self, project: &Project) -> Result<Vec<Edit>> {
        let mut edits: Vec<Edit> = self.unpin.iter().cloned().map(Edit::Unpin).collect();
        edits.extend_from_slice(&self.exact);
        for (frames, weight) in &self.weight {
            edits.push(Edit::Weight(frames.clone(), *weight));
        }
        for (frames, piece) in &self.pin {
            edits.push(Edit::Pin(frames.clone(), piece_named(project, piece)?));
        }
        Ok(edits)
    }
}
