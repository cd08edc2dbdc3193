//! The tube that a puppet's neck is made of.

use std::{f32::consts::TAU, fmt, ops::RangeInclusive, str::FromStr};

use manifold_rust::cross_section::CrossSection;
use serde::{Deserialize, Serialize};
use understudy_model::{PlanePoint, UsageError};

use super::tools::plane_vector;

/// So many points around a tube are tried in looking for room for it.
const PROBES: usize = 16;
/// A round bore has this many flat sides.
const ROUND_SIDES: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tube {
    pub shape: TubeShape,
    /// Across the flats, or the diameter.
    pub width_mm: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TubeShape {
    Square,
    Round,
}

impl Tube {
    /// Square brass tube of 3/16 inch, which most armatures use.
    pub const USUAL: Self = Self { shape: TubeShape::Square, width_mm: 4.76 };
    pub const WIDTHS_MM: RangeInclusive<f32> = 1.0..=20.0;

    pub fn check(&self) -> Result<(), UsageError> {
        if Self::WIDTHS_MM.contains(&self.width_mm) {
            return Ok(());
        }
        Err(UsageError::new(format!("a socket is {} to {} mm wide", Self::WIDTHS_MM.start(), Self::WIDTHS_MM.end())))
    }

    /// Points around its axis that lie a margin beyond its wall.
    pub(super) fn outline(&self, margin_mm: f32) -> impl Iterator<Item = [f32; 2]> + use<> {
        self.points_around(margin_mm, PROBES).map(Into::into)
    }

    /// Its cross-section with a margin all round.
    pub(super) fn section(&self, margin_mm: f32) -> CrossSection {
        let points = match self.shape {
            TubeShape::Square => self.points_around(margin_mm, PROBES),
            // The flat sides must lie outside the circle.
            TubeShape::Round => {
                let radius = self.width_mm / 2.0 + margin_mm;
                let bulge_mm = radius / (TAU / 2.0 / ROUND_SIDES as f32).cos() - radius;
                self.points_around(margin_mm + bulge_mm, ROUND_SIDES)
            }
        };
        CrossSection::hull_points(&points.map(plane_vector).collect::<Vec<_>>()).simplify(1e-4)
    }

    fn points_around(&self, margin_mm: f32, count: usize) -> impl Iterator<Item = PlanePoint> + use<> {
        let half_width_mm = self.width_mm / 2.0 + margin_mm;
        let shape = self.shape;
        (0..count).map(move |index| {
            let (sin, cos) = (TAU * index as f32 / count as f32).sin_cos();
            let direction = PlanePoint::new(cos, sin);
            half_width_mm * if shape == TubeShape::Square { direction / direction.amax() } else { direction }
        })
    }
}

impl FromStr for Tube {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = || "give a shape and a width in millimetres, as in square:4.76 or round:3".to_owned();
        let (shape, width) = text.split_once(':').ok_or_else(form)?;
        let shape = match shape.trim().to_lowercase().as_str() {
            "square" => TubeShape::Square,
            "round" => TubeShape::Round,
            _ => return Err(form()),
        };
        let tube = Self { shape, width_mm: width.trim().parse().map_err(|_| form())? };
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
