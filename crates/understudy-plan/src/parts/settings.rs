//! The user's choices about how a head is cut into parts, and the limits on them.
//!
//! A head is built either as *masks*, which are pieces with flat backs that lie on one *back plane*, or as *shells*,
//! which are thin skins on struts. The *core* is the part that never moves, on which the others mount. The settings
//! are stored as JSON, so the names of their fields are part of a project's format.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use understudy_model::{ConstructionKind, SeamCurve, UsageError, text};

/// The most swapped parts that a head may have. The core does not count.
pub const MAX_PARTS: usize = 12;
/// The most parts that may be built as masks. Each needs room for a magnet on the back plane.
pub const MAX_MASKS: usize = 6;
/// The most levels of subdivision. Five leave facets a thousandth as deep, which is enough for any cage.
pub const MAX_SMOOTHING_LEVELS: usize = 5;
/// The number of swapped parts unless the user asks for another: a top and a bottom.
pub const DEFAULT_PART_COUNT: usize = 2;
/// The tilts that the user may give the back plane. Beyond these it would run along the face rather than behind it.
pub const TILT_RANGE_DEGREES: RangeInclusive<f32> = -45.0..=45.0;

/// Everything that the user can say about the cut. The default leaves every choice to the planner.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CutSettings {
    /// How many parts are swapped, or `None` to let the planner choose.
    pub parts: Option<usize>,
    /// Whether the skin that never moves becomes a core. Masks cannot do without one.
    pub core: bool,
    /// How the pieces are built. `None` gives masks if the head suits them, and shells otherwise.
    pub build: Option<ConstructionKind>,
    pub adjustments: MaskAdjustments,
    /// One point in each part, in head space. If there are none, the parts are found from the motion.
    pub seeds: Vec<[f32; 3]>,
    /// Whether the seams must be mirror images on the left and the right.
    pub symmetric: bool,
    pub eyes: Eyes,
    /// Glob patterns for the names of loose meshes and materials that are printed, whatever the planner makes of them.
    /// A *loose* mesh is one that is not joined to the skin, such as teeth or hair.
    pub keep: Vec<String>,
    /// Glob patterns for the names of loose meshes and materials that are not printed. They override `keep`.
    pub leave_out: Vec<String>,
    /// How far from a seam the skin may be changed to hold the seam still, or `None` to let the planner choose.
    pub band_mm: Option<f32>,
    /// How many times the mesh is subdivided before it is cut, or `None` for as often as its facets would show.
    pub smoothing_levels: Option<usize>,
}

/// The user's own choices for the cut of masks. The planner finds whatever is not given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MaskAdjustments {
    /// How far the back plane's normal points above straight ahead.
    pub tilt_degrees: Option<f32>,
    /// How far the back plane lies in front of head space's origin, along its normal.
    pub depth_mm: Option<f32>,
    pub chin: ChinCurve,
    /// The seams between the masks. They are applied in order, and each divides the part in which its middle lies.
    pub seams: Vec<SeamCurve>,
}

/// The curve under the chin, which keeps a neck or chest with the core where that reaches in front of the back plane.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ChinCurve {
    /// The planner draws a curve if one helps.
    #[default]
    Automatic,
    /// There is no curve, so the masks are all that lies in front of the plane.
    None,
    /// The user's own curve, drawn on the back plane.
    Curve(SeamCurve),
}

/// What becomes of the character's eyeballs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Eyes {
    /// They are printed with the piece around them, in their rest pose. One that changes shape keeps its motion.
    Fixed,
    /// They are printed with the piece around them, looking where the animation has them look.
    Moving,
    /// They are left out, and the pieces get openings and room for the puppet's own eyes.
    Separate,
}

impl Default for CutSettings {
    fn default() -> Self {
        Self {
            parts: None,
            core: true,
            build: None,
            adjustments: MaskAdjustments::default(),
            seeds: Vec::new(),
            symmetric: false,
            eyes: Eyes::Fixed,
            keep: Vec::new(),
            leave_out: Vec::new(),
            band_mm: None,
            smoothing_levels: None,
        }
    }
}

impl CutSettings {
    /// How many parts the user has asked for, outright or by giving their seams or seeds.
    pub fn requested_part_count(&self) -> Option<usize> {
        if self.parts.is_some() {
            self.parts
        } else if !self.adjustments.seams.is_empty() {
            Some(self.adjustments.seams.len() + 1)
        } else if !self.seeds.is_empty() {
            Some(self.seeds.len())
        } else {
            None
        }
    }

    /// Whether the user has asked for masks, outright or by adjusting their cut.
    pub fn requires_masks(&self) -> bool {
        self.build == Some(ConstructionKind::Masks) || self.adjustments != MaskAdjustments::default()
    }

    /// Fails if the settings exceed a limit or contradict each other.
    pub fn check(&self) -> Result<(), UsageError> {
        let parts = self.requested_part_count().unwrap_or(DEFAULT_PART_COUNT);
        let seeds = self.seeds.len();
        let seams = self.adjustments.seams.len();
        let problem = if !(1..=MAX_PARTS).contains(&parts) {
            format!("there can be 1 to {MAX_PARTS} parts")
        } else if self.smoothing_levels.is_some_and(|levels| levels > MAX_SMOOTHING_LEVELS) {
            format!("a head can be smoothed by 0 to {MAX_SMOOTHING_LEVELS} levels")
        } else if seeds != 0 && seeds != parts {
            format!("{parts} parts need {parts} seeds, and there are {seeds}")
        } else if seams != 0 && seams != parts - 1 {
            format!("{parts} parts have {} between them, not {seams}", text::count_noun(parts - 1, "seam"))
        } else if self.requires_masks() && self.build == Some(ConstructionKind::Shells) {
            "only masks have a back plane and curves to adjust; shells take seeds".to_owned()
        } else if self.requires_masks() && !self.core {
            "masks need a core to sit on".to_owned()
        } else if self.requires_masks() && parts > MAX_MASKS {
            format!("there can be 1 to {MAX_MASKS} masks; more parts must be shells")
        } else if matches!(&self.adjustments.chin, ChinCurve::Curve(curve) if curve.is_upright()) {
            "the curve under the chin must run from side to side".to_owned()
        } else {
            return Ok(());
        };
        Err(UsageError::new(problem))
    }
}
