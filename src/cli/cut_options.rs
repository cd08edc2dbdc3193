//! The options of `plan` that say how the head is cut into parts.

use understudy_model::{ConstructionKind, SeamCurve};
use understudy_plan::parts::{
    ChinCurve, CutSettings, Eyes, MAX_PARTS, MAX_SMOOTHING_LEVELS, MaskAdjustments, TILT_RANGE_DEGREES,
};

use super::{
    choices,
    values::{number_in, numbers, whole_number_in},
};
use crate::workflow::limits;

#[derive(clap::Args)]
pub struct CutOptions {
    /// How pieces are built [default: masks, or shells where masks cannot serve]
    #[arg(long, value_parser = choices::build())]
    build: Option<ConstructionKind>,
    /// How far the masks come off above straight ahead
    #[arg(long, value_name = "DEGREES", value_parser = number_in(TILT_RANGE_DEGREES), allow_negative_numbers = true)]
    tilt: Option<f32>,
    /// How far forward the masks' back plane lies; a plan prints its own, to start from
    #[arg(long, value_name = "MM", value_parser = number_in(limits::PLANE_DEPTH_MM), allow_negative_numbers = true)]
    depth_mm: Option<f32>,
    /// Points of the seam between two masks, right and up on the back plane; give one seam fewer than parts
    #[arg(long, value_name = "X,Y/X,Y/…", value_parser = parse_curve, allow_hyphen_values = true)]
    seam: Vec<SeamCurve>,
    /// Points of the curve below which the neck stays with the core, or none, or auto
    #[arg(long, value_name = "X,Y/X,Y/…", value_parser = parse_chin, allow_hyphen_values = true)]
    chin: Option<ChinCurve>,
    /// How many parts are swapped [default: 2, or 1 if half of the face never moves]
    #[arg(long, value_name = "N", value_parser = whole_number_in(1..=MAX_PARTS))]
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
    #[arg(long, value_name = "MM", value_parser = number_in(limits::BAND_MM))]
    band_mm: Option<f32>,
    /// How many times the mesh is subdivided; 0 keeps its facets [default: auto, until no facets would show]
    #[arg(long, value_name = "auto|LEVELS", value_parser = parse_smoothing)]
    smooth: Option<SmoothingLevels>,
}

/// A number of levels of subdivision, or `None` to let the planner choose.
#[derive(Clone, Copy)]
struct SmoothingLevels(Option<usize>);

impl CutOptions {
    /// The settings that the options give, with defaults for the rest. It is `None` if no option was given.
    pub fn to_settings(&self) -> Option<CutSettings> {
        let defaults = CutSettings::default();
        let settings = CutSettings {
            parts: self.parts,
            build: self.build,
            adjustments: MaskAdjustments {
                tilt_degrees: self.tilt,
                depth_mm: self.depth_mm,
                chin: self.chin.clone().unwrap_or_default(),
                seams: self.seam.clone(),
            },
            core: !self.no_core,
            seeds: self.part_seed.clone(),
            symmetric: self.symmetric,
            eyes: self.eyes.unwrap_or(defaults.eyes),
            keep: self.keep.clone(),
            leave_out: self.leave_out.clone(),
            band_mm: self.band_mm,
            smoothing_levels: self.smooth.and_then(|SmoothingLevels(levels)| levels),
        };
        // These options can be given their default values, which a comparison with the defaults would miss.
        let is_any_given = self.eyes.is_some() || self.chin.is_some() || self.smooth.is_some() || settings != defaults;
        is_any_given.then_some(settings)
    }
}

/// Reads the points of a curve, as in `-20,3/0,5/20,3`.
fn parse_curve(text: &str) -> Result<SeamCurve, String> {
    let points: Result<Vec<[f32; 2]>, String> = text.split('/').map(numbers::<2>).collect();
    let points = points.map_err(|_| "give points as in -20,3/0,5/20,3")?;
    SeamCurve::try_from(points).map_err(|error| error.to_string())
}

fn parse_chin(text: &str) -> Result<ChinCurve, String> {
    match text {
        "auto" => Ok(ChinCurve::Automatic),
        "none" => Ok(ChinCurve::None),
        _ => parse_curve(text).map(ChinCurve::Curve),
    }
}

fn parse_smoothing(text: &str) -> Result<SmoothingLevels, String> {
    match text.parse() {
        Ok(levels @ 0..=MAX_SMOOTHING_LEVELS) => Ok(SmoothingLevels(Some(levels))),
        _ if text == "auto" => Ok(SmoothingLevels(None)),
        _ => Err(format!("give auto, or a number from 0 to {MAX_SMOOTHING_LEVELS}")),
    }
}
