//! One 3D printer as `printers.toml` describes it, and estimates of the time and the supports that a print takes on it.

use std::ops::Range;

use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};

use crate::{samples::sample_surface, solid::Solid, supports};

/// These stand in for what a printer's description leaves out. `printers.toml` shows users the same values.
const DEFAULT_LAYER_MM: f32 = 0.05;
const DEFAULT_LAYER_SECONDS: f32 = 9.0;
const DEFAULT_RESIN_LIFT_MM: f32 = 6.0;
const DEFAULT_ML_PER_HOUR: f32 = 6.0;
/// Supports of filament are sparse, and take about this share of the material that the piece does.
const FILAMENT_SUPPORT_SHARE: f64 = 0.2;
/// The limits of sizes, times and rates. They only keep the estimates finite, and free of divisions by zero.
const POSITIVE_RANGE: Range<f32> = 0.001..1e5;
/// The limits of the lift and of the share of supports, which may be zero.
const NON_NEGATIVE_RANGE: Range<f32> = 0.0..1e3;

/// What a printer prints with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Resin,
    Filament,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Printer {
    pub name: String,
    pub kind: Kind,
    /// The width, depth and height of what it can print.
    pub plate_mm: [f32; 3],
    /// For resin: a layer's thickness, and the time that it takes.
    layer_mm: Option<f32>,
    layer_seconds: Option<f32>,
    /// How far supports and their pad raise a piece off the plate.
    lift_mm: Option<f32>,
    /// For filament: how fast it lays material.
    ml_per_hour: Option<f32>,
    /// The material in supports, as a share of that in the pieces. Without it, this is estimated.
    #[serde(rename = "supports")]
    support_share: Option<f32>,
}

impl Printer {
    pub fn is_resin(&self) -> bool {
        self.kind == Kind::Resin
    }

    /// How far supports and their pad raise a piece off the plate.
    pub fn lift_mm(&self) -> f32 {
        self.lift_mm.unwrap_or(if self.is_resin() { DEFAULT_RESIN_LIFT_MM } else { 0.0 })
    }

    /// The material in the supports and the pad of a solid that has been posed for printing.
    pub fn supports_ml(&self, posed: &Solid) -> f64 {
        match self.support_share {
            Some(share) => f64::from(share) * posed.volume_ml(),
            None if self.is_resin() => supports::estimate_ml(&sample_surface(posed), UnitQuaternion::identity()),
            None => FILAMENT_SUPPORT_SHARE * posed.volume_ml(),
        }
    }

    /// The time to print some plates. With resin it follows each plate's height, however full the plate is. With
    /// filament it follows `material_ml`, which includes the supports.
    pub fn printing_hours(&self, plate_heights_mm: &[f32], material_ml: f64) -> f64 {
        match self.kind {
            Kind::Resin => {
                let layer_mm = self.layer_mm.unwrap_or(DEFAULT_LAYER_MM);
                let mut layers = 0.0;
                for height_mm in plate_heights_mm {
                    layers += f64::from((height_mm + self.lift_mm()) / layer_mm).ceil();
                }
                layers * f64::from(self.layer_seconds.unwrap_or(DEFAULT_LAYER_SECONDS)) / 3600.0
            }
            Kind::Filament => material_ml / f64::from(self.ml_per_hour.unwrap_or(DEFAULT_ML_PER_HOUR)),
        }
    }

    /// Whether every number that is given lies within its limits.
    pub(crate) fn is_valid(&self) -> bool {
        let rates = [self.layer_mm, self.layer_seconds, self.ml_per_hour];
        let allowances = [self.lift_mm, self.support_share];
        self.plate_mm.iter().all(|size| POSITIVE_RANGE.contains(size))
            && rates.iter().flatten().all(|rate| POSITIVE_RANGE.contains(rate))
            && allowances.iter().flatten().all(|allowance| NON_NEGATIVE_RANGE.contains(allowance))
    }
}
