//! Turns a solid into the orientation in which it is printed: skin upward, so that few supports touch the skin.
//!
//! The solid comes in head space, with Y up, and leaves in the printer's space, with Z up. A piece's *pull* is the
//! direction in which it comes off the head, so its skin faces along the pull and its back faces the other way.

use nalgebra::{Isometry3, Translation3, UnitQuaternion};
use understudy_model::{ConstructionKind, Point, ViewAxes, numeric::vector::argmin};

use crate::{
    printer::Printer,
    samples::{Sample, sample_surface},
    solid::Solid,
    supports,
};

/// How far a shell leans from lying on its back. Leaning keeps each layer small and lets the hollow drain.
const SHELL_LEAN_DEGREES: f32 = 35.0;
/// The leans that are tried for a mask. At the steeper one its flat back needs no supports.
const MASK_LEANS_DEGREES: [f32; 2] = [55.0, 40.0];
/// Each lean is tried with each of the mask's four sides down.
const MASK_SPINS_DEGREES: [f32; 4] = [0.0, 180.0, 90.0, 270.0];
/// Slicers support a surface whose normal has a larger downward component than this, which is an overhang of 45°.
const MIN_SUPPORTED_OVERHANG: f32 = 0.7;
/// A surface is skin if its normal has a larger component than this along the pull. The back, hollow and sides do not.
const MIN_SKIN_FORWARDNESS: f32 = 0.05;
/// Supports scar the skin, so each square millimetre of skin that needs them costs as much as this resin.
const SCAR_ML_PER_MM2: f64 = 0.02;

/// The solid as it is printed, centred over the origin with its lowest point at Z = 0. A solid with no pull is the
/// core, which stands upright. Any other leans in resin, and lies on its back in filament.
pub fn pose_for_printing(solid: &Solid, build: ConstructionKind, pull: Option<Point>, printer: &Printer) -> Solid {
    let rotation = match (pull, build) {
        (None, _) => rotation_about(Point::x(), 90.0),
        (Some(pull), _) if !printer.is_resin() => on_its_back(pull),
        (Some(pull), ConstructionKind::Shells) => rotation_about(Point::x(), SHELL_LEAN_DEGREES) * on_its_back(pull),
        (Some(pull), ConstructionKind::Masks) => best_mask_rotation(&sample_surface(solid), pull),
    };
    let rotated = solid.transformed(Isometry3::from_parts(Translation3::identity(), rotation));
    let bounds = rotated.bounds();
    rotated.transformed(Isometry3::translation(-bounds.centre().x, -bounds.centre().y, -bounds.low.z))
}

/// Of the leans and spins that are tried, the one that costs least in supports and scars.
fn best_mask_rotation(samples: &[Sample], pull: Point) -> UnitQuaternion<f32> {
    let with_each_spin = |lean: f32| {
        MASK_SPINS_DEGREES
            .map(|spin| rotation_about(Point::x(), lean) * rotation_about(Point::z(), spin) * on_its_back(pull))
    };
    let cost_ml = |rotation: &UnitQuaternion<f32>| {
        let is_scarred = |sample: &&Sample| {
            sample.normal.dot(&pull) > MIN_SKIN_FORWARDNESS && -(rotation * sample.normal).z > MIN_SUPPORTED_OVERHANG
        };
        let scarred_mm2: f32 = samples.iter().filter(is_scarred).map(|sample| sample.area_mm2).sum();
        (supports::estimate_ml(samples, *rotation) + SCAR_ML_PER_MM2 * f64::from(scarred_mm2)) as f32
    };
    let candidates = MASK_LEANS_DEGREES.into_iter().flat_map(with_each_spin);
    argmin(candidates, cost_ml).expect("the lists of leans and spins are not empty")
}

fn rotation_about(axis: Point, degrees: f32) -> UnitQuaternion<f32> {
    UnitQuaternion::from_scaled_axis(axis * degrees.to_radians())
}

/// The rotation that points the pull straight up.
fn on_its_back(pull: Point) -> UnitQuaternion<f32> {
    let ViewAxes(basis) = ViewAxes::facing(pull);
    UnitQuaternion::from_basis_unchecked(&basis).inverse()
}
