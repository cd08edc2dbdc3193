//! The metal tube that a puppet's neck is made of: its size, its cross-section, and its text form, as in `square:4.76`.

use std::{f32::consts::TAU, fmt, ops::RangeInclusive, str::FromStr};

use manifold_rust::cross_section::CrossSection;
use serde::{Deserialize, Serialize};
use understudy_model::{PlanePoint, UsageError};

use crate::primitives::to_vec2;

/// The number of points in a tube's outline. A multiple of eight includes the corners of a square.
const OUTLINE_POINTS: usize = 16;
/// A round bore has this many flat sides.
const ROUND_SIDES: usize = 48;
/// Removes the points that lie along the sides of a square cross-section.
const SECTION_TOLERANCE_MM: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tube {
    pub shape: TubeShape,
    /// The width across the flats of a square tube, or the diameter of a round one.
    pub width_mm: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TubeShape {
    Square,
    Round,
}

impl Tube {
    /// Square brass tube of 3/16 inch, which is common in armatures.
    pub const STANDARD: Self = Self { shape: TubeShape::Square, width_mm: 4.76 };
    /// The widths for which a socket can be made.
    pub const WIDTH_RANGE_MM: RangeInclusive<f32> = 1.0..=20.0;

    /// Fails if its width is out of range.
    pub fn check(&self) -> Result<(), UsageError> {
        if Self::WIDTH_RANGE_MM.contains(&self.width_mm) {
            return Ok(());
        }
        Err(UsageError::new(format!(
            "a socket is {} to {} mm wide",
            Self::WIDTH_RANGE_MM.start(),
            Self::WIDTH_RANGE_MM.end()
        )))
    }

    /// Points around its axis that lie a margin beyond its wall, for probing whether it fits somewhere.
    pub(crate) fn outline(&self, margin_mm: f32) -> impl Iterator<Item = PlanePoint> + use<> {
        self.points_around(margin_mm, OUTLINE_POINTS)
    }

    /// Its cross-section with a margin all round.
    pub(crate) fn section(&self, margin_mm: f32) -> CrossSection {
        let points = match self.shape {
            TubeShape::Square => self.points_around(margin_mm, OUTLINE_POINTS),
            // The polygon's corners are pushed out until its flat sides clear the circle.
            TubeShape::Round => {
                let radius = self.width_mm / 2.0 + margin_mm;
                let bulge_mm = radius / (TAU / 2.0 / ROUND_SIDES as f32).cos() - radius;
                self.points_around(margin_mm + bulge_mm, ROUND_SIDES)
            }
        };
        CrossSection::hull_points(&points.map(to_vec2).collect::<Vec<_>>()).simplify(SECTION_TOLERANCE_MM)
    }

    /// Points at equal angles around its axis, a margin beyond its wall.
    fn points_around(&self, margin_mm: f32, count: usize) -> impl Iterator<Item = PlanePoint> + use<> {
        let half_width_mm = self.width_mm / 2.0 + margin_mm;
        let shape = self.shape;
        (0..count).map(move |index| {
            let (sin, cos) = (TAU * index as f32 / count as f32).sin_cos();
            let direction = PlanePoint::new(cos, sin);
            let on_unit_outline = if shape == TubeShape::Square { direction / direction.amax() } else { direction };
            half_width_mm * on_unit_outline
        })
    }
}

impl FromStr for Tube {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let usage = || "give a shape and a width in millimetres, as in square:4.76 or round:3".to_owned();
        let (shape, width) = text.split_once(':').ok_or_else(usage)?;
        let shape = match shape.trim().to_lowercase().as_str() {
            "square" => TubeShape::Square,
            "round" => TubeShape::Round,
            _ => return Err(usage()),
        };
        let tube = Self { shape, width_mm: width.trim().parse().map_err(|_| usage())? };
        tube.check().map_err(|error| error.to_string())?;
        Ok(tube)
    }
}

impl fmt::Display for Tube {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = if self.shape == TubeShape::Square { "square" } else { "round" };
        write!(f, "{} mm {shape} tube", self.width_mm)
    }
}
