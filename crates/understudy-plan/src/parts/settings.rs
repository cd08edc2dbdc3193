//! What the user can say about how a head is cut.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use understudy_model::{Build, SeamCurve, UsageError};

use super::Eyes;

pub const MAX_PARTS: usize = 12;
/// With more parts than this, some would have no room for a magnet on the back plane.
pub const MAX_MASKS: usize = 6;
/// A top and a bottom.
pub const USUAL_PARTS: usize = 2;
/// Beyond these the plane would run along the face rather than behind it.
pub const TILTS_DEGREES: RangeInclusive<f32> = -45.0..=45.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CutSettings {
    /// How many parts are swapped; none to let the planner choose.
    pub parts: Option<usize>,
    pub core: bool,
    /// None for masks where they can serve, and shells elsewhere.
    pub build: Option<Build>,
    pub adjustments: Adjustments,
    /// A point in each part, in head space; none to find them from the motion.
    pub seeds: Vec<[f32; 3]>,
    pub symmetric: bool,
    pub eyes: Eyes,
    /// Patterns for loose meshes and materials that are printed, or left out, whatever they look like.
    pub keep: Vec<String>,
    pub leave_out: Vec<String>,
    /// None to let the planner choose.
    pub band_mm: Option<f32>,
}

/// The user's own choices for the cut of masks. The planner finds whatever is not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Adjustments {
    pub tilt_degrees: Option<f32>,
    pub depth_mm: Option<f32>,
    pub chin: Chin,
    /// The seams between the parts. Each divides the part, of those before it, in which its middle lies.
    pub seams: Vec<SeamCurve>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Chin {
    #[default]
    Automatic,
    /// The masks are all that lies in front of the plane.
    None,
    Curve(SeamCurve),
}

impl Default for CutSettings {
    fn default() -> Self {
        Self {
            parts: None,
            core: true,
            build: None,
            adjustments: Adjustments::default(),
            seeds: Vec::new(),
            symmetric: false,
            eyes: Eyes::Fixed,
            keep: Vec::new(),
            leave_out: Vec::new(),
            band_mm: None,
        }
    }
}

impl CutSettings {
    /// How many parts the user has asked for, outright or by giving their seams or seeds.
    pub fn part_count(&self) -> Option<usize> {
        let seams = self.adjustments.seams.len();
        let seeds = self.seeds.len();
        self.parts.or((seams > 0).then_some(seams + 1)).or((seeds > 0).then_some(seeds))
    }

    /// Whether the user has asked for masks, outright or by adjusting their cut.
    pub fn demands_masks(&self) -> bool {
        self.build == Some(Build::Masks) || self.adjustments != Adjustments::default()
    }

    pub fn check(&self) -> Result<(), UsageError> {
        let parts = self.part_count().unwrap_or(USUAL_PARTS);
        let seeds = self.seeds.len();
        let seams = self.adjustments.seams.len();
        let complaint = if !(1..=MAX_PARTS).contains(&parts) {
            format!("there can be 1 to {MAX_PARTS} parts")
        } else if ![0, parts].contains(&seeds) {
            format!("{parts} parts need {parts} seeds, and there are {seeds}")
        } else if ![0, parts - 1].contains(&seams) {
            format!("{parts} parts have {} between them, not {seams}", understudy_model::text::count(parts - 1, "seam"))
        } else if self.demands_masks() && self.build == Some(Build::Shells) {
            "only masks have a back plane and curves to adjust; shells take seeds".to_owned()
        } else if self.demands_masks() && !self.core {
            "masks need a core to sit on".to_owned()
        } else if self.demands_masks() && parts > MAX_MASKS {
            format!("there can be 1 to {MAX_MASKS} masks; more parts must be shells")
        } else if matches!(&self.adjustments.chin, Chin::Curve(curve) if curve.is_upright()) {
            "the curve under the chin must run from side to side".to_owned()
        } else {
            return Ok(());
        };
        Err(UsageError::new(complaint))
    }
}
