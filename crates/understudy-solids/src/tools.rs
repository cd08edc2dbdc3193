//! Exact shapes that are cut from or added to a body. They stand along Z.

use manifold_rust::{cross_section::CrossSection, linalg::Vec2, manifold::Manifold, types::OpType};
use understudy_model::{PlanePoint, Point, strokes};

use crate::solid::vector;

/// The flat sides of a round hole then stand in from its circle by a five-hundredth of the radius.
const SIDES: i32 = 48;
/// The width of an engraved stroke, as a share of the letters' height, and the least that a resin printer keeps open.
const STROKE_WIDTH: f32 = 0.16;
const MIN_STROKE_MM: f32 = 0.36;

pub fn plane_vector(point: PlanePoint) -> Vec2 {
    Vec2::new(point.x.into(), point.y.into())
}

pub fn rectangle(low: PlanePoint, high: PlanePoint) -> CrossSection {
    CrossSection::square_vec2(plane_vector(high - low), false).translate(plane_vector(low))
}

/// A section drawn out between two heights.
pub fn prism(section: &CrossSection, [low, high]: [f32; 2]) -> Manifold {
    let standing = Manifold::extrude(&section.to_polygons(), (high - low).into(), 0, 0.0, Vec2::new(1.0, 1.0));
    standing.translate(vector(Point::z() * low))
}

/// A truncated cone with a radius at each of two heights. Its flat sides lie outside those radii.
pub fn cone(centre: PlanePoint, radii: [f32; 2], [low, high]: [f32; 2]) -> Manifold {
    let [lower, upper] = radii.map(|radius| f64::from(radius) / (std::f64::consts::PI / f64::from(SIDES)).cos());
    Manifold::cylinder((high - low).into(), lower, upper, SIDES).translate(vector(centre.push(low)))
}

pub fn post(centre: PlanePoint, radius: f32, heights: [f32; 2]) -> Manifold {
    cone(centre, [radius; 2], heights)
}

pub fn ball(centre: Point, radius: f32) -> Manifold {
    Manifold::sphere(radius.into(), SIDES).translate(vector(centre))
}

pub fn union(shapes: &[Manifold]) -> Manifold {
    if shapes.is_empty() { Manifold::empty() } else { Manifold::batch_boolean(shapes, OpType::Add) }
}

/// The outline of some text. `scale` is the letters' width and height; a negative width mirrors them.
pub fn lettering(text: &str, centre: PlanePoint, scale: PlanePoint) -> CrossSection {
    const CAP_SIDES: usize = 8;
    let radius = (STROKE_WIDTH * scale.y).max(MIN_STROKE_MM) / 2.0;
    let cap = |end: [f32; 2]| {
        (0..CAP_SIDES).map(move |side| {
            let (sin, cos) = (std::f32::consts::TAU * (side as f32 + 0.5) / CAP_SIDES as f32).sin_cos();
            plane_vector(centre + scale.component_mul(&PlanePoint::from(end)) + radius * PlanePoint::new(cos, sin))
        })
    };
    let stroke = |ends: [[f32; 2]; 2]| CrossSection::hull_points(&ends.into_iter().flat_map(cap).collect::<Vec<_>>());
    let outlines: Vec<CrossSection> = strokes(text).into_iter().map(stroke).collect();
    CrossSection::batch_boolean(&outlines, OpType::Add).simplify(0.005)
}
