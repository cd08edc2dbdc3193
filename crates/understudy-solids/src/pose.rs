//! Turns a solid the way in which it is printed: with little support, and none of it on the skin.

use nalgebra::{Isometry3, Translation3, UnitQuaternion};
use understudy_model::{Axes, Build, Point, numeric::vector::argmin};

use super::{
    Printer, Solid,
    samples::{Sample, sample_surface},
    supports,
};

/// How far a shell leans from lying on its back. Leaning keeps each layer small and lets the hollow drain.
const SHELL_LEAN_DEGREES: f32 = 35.0;
/// The same for a mask, with each of its four sides down. At the steeper lean its flat back needs no supports.
const MASK_LEANS_DEGREES: [f32; 2] = [55.0, 40.0];
const MASK_SPINS_DEGREES: [f32; 4] = [0.0, 180.0, 90.0, 270.0];
/// Slicers support what faces down by more than this, which is 45°.
const MIN_SUPPORTED_OVERHANG: f32 = 0.7;
/// A mask's back, hollow and sides face forward less than this. All the rest is skin.
const MIN_SKIN_FORWARDNESS: f32 = 0.05;
/// Supports scar the skin, so each square millimetre of it that needs them counts as much as this resin.
const SCAR_ML: f64 = 0.02;

/// The solid with Z up, standing at the origin. With no pull it is the core, which stands upright.
pub fn pose(solid: &Solid, build: Build, pull: Option<Point>, printer: &Printer) -> Solid {
    let turn = match (pull, build) {
        (None, _) => about(Point::x(), 90.0),
        (Some(pull), _) if !printer.is_resin() => on_its_back(pull),
        (Some(pull), Build::Shells) => about(Point::x(), SHELL_LEAN_DEGREES) * on_its_back(pull),
        (Some(pull), Build::Masks) => best_lean(&sample_surface(solid), pull),
    };
    let turned = solid.moved(Isometry3::from_parts(Translation3::identity(), turn));
    let bounds = turned.bounds();
    turned.moved(Isometry3::translation(-bounds.centre().x, -bounds.centre().y, -bounds.low.z))
}

fn best_lean(samples: &[Sample], pull: Point) -> UnitQuaternion<f32> {
    let leaning = |lean: f32| {
        MASK_SPINS_DEGREES.map(|spin| about(Point::x(), lean) * about(Point::z(), spin) * on_its_back(pull))
    };
    let cost = |turn: &UnitQuaternion<f32>| {
        let is_scarred = |sample: &&Sample| {
            sample.normal.dot(&pull) > MIN_SKIN_FORWARDNESS && -(turn * sample.normal).z > MIN_SUPPORTED_OVERHANG
        };
        let scarred_mm2: f32 = samples.iter().filter(is_scarred).map(|sample| sample.area_mm2).sum();
        (supports::estimate_ml(samples, *turn) + SCAR_ML * f64::from(scarred_mm2)) as f32
    };
    argmin(MASK_LEANS_DEGREES.into_iter().flat_map(leaning), cost).unwrap_or_else(|| on_its_back(pull))
}

fn about(axis: Point, degrees: f32) -> UnitQuaternion<f32> {
    UnitQuaternion::from_scaled_axis(axis * degrees.to_radians())
}

fn on_its_back(pull: Point) -> UnitQuaternion<f32> {
    UnitQuaternion::from_basis_unchecked(&Axes::facing(pull).0).inverse()
}
