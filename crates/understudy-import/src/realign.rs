//! Aligns another export of a character's mesh with the character, whatever its units, axes and position.
//!
//! The two have the same vertices in the same order. The scale comes from the ratio of their sizes, and the rotation
//! and translation from a robust rigid fit, which tolerates a different expression.

use nalgebra::Vector3;
use understudy_model::{Bounds, Point, Transform};

use crate::{
    rigid_fit::{RigidFit, quantile},
    transforms::transform_points,
};

const CENTIMETRES_PER_INCH: f64 = 2.54;
/// Units are taken to differ by up to this many powers of ten, either way.
const MAX_POWER_OF_TEN: i32 = 4;
/// An expression changes a head's size by a few per cent. A ratio of sizes this near to a conversion between units is
/// taken to be exactly that conversion.
const UNIT_RATIO_TOLERANCE: f64 = 0.08;
/// If the median vertex ends up farther than this share of the head's size from its place, the mesh is another face.
const MAX_MEDIAN_ERROR_SHARE: f64 = 0.05;

/// The transform that takes `source_rest` onto `character_rest`, or `None` if they are not the same face.
///
/// `first_head_from_source` is the transform that the character's first import used, which is corrected to give the
/// result.
pub fn realign(
    first_head_from_source: Transform,
    source_rest: &[Point],
    character_rest: &[Point],
) -> Option<Transform> {
    let size_ratio = rms_radius(character_rest) / rms_radius(&transform_points(&first_head_from_source, source_rest));
    let scaled = Transform::new_scaling(snap_to_unit_conversion(size_ratio)) * first_head_from_source;

    let positions = transform_points(&scaled, source_rest);
    let probes = RigidFit::probe_vertices(character_rest.len()).map(|vertex| positions[vertex]).collect();
    let aligned = match RigidFit::learn(character_rest, &[probes], 0.0) {
        Some(fit) => fit.pose(&positions).inverse().to_homogeneous() * scaled,
        None => scaled,
    };

    let aligned_rest = transform_points(&aligned, source_rest);
    let errors: Vec<f64> = aligned_rest.iter().zip(character_rest).map(|(a, b)| f64::from((a - b).norm())).collect();
    let median_error = quantile(&errors, 0.5);
    let size = f64::from(Bounds::of(character_rest.iter().copied()).size().max());
    (median_error < MAX_MEDIAN_ERROR_SHARE * size).then_some(aligned)
}

/// The root mean square distance of points from their centroid.
fn rms_radius(points: &[Point]) -> f64 {
    let centroid = points.iter().map(|point| point.cast::<f64>()).sum::<Vector3<f64>>() / points.len() as f64;
    let sum_of_squares: f64 = points.iter().map(|point| (point.cast() - centroid).norm_squared()).sum();
    (sum_of_squares / points.len() as f64).sqrt()
}

/// The factor between two metric units, or between one and inches, that is near `ratio`; failing that, `ratio` itself.
fn snap_to_unit_conversion(ratio: f64) -> f64 {
    for power in -MAX_POWER_OF_TEN..=MAX_POWER_OF_TEN {
        for factor in [1.0, CENTIMETRES_PER_INCH, 1.0 / CENTIMETRES_PER_INCH] {
            let conversion = factor * 10_f64.powi(power);
            if (ratio / conversion - 1.0).abs() < UNIT_RATIO_TOLERANCE {
                return conversion;
            }
        }
    }
    ratio
}
