//! Exact shapes for mesh booleans, and conversions to the types of the Manifold library, which does those booleans.
//!
//! Lengths are in millimetres. A shape that takes `[low, high]` stands along Z between those two heights.

use std::f64::consts::PI;

use manifold_rust::{
    cross_section::CrossSection,
    linalg::{Mat3x4, Vec2, Vec3},
    manifold::Manifold,
    types::OpType,
};
use nalgebra::Isometry3;
use understudy_model::{PlanePoint, Point, ViewAxes, lettering_strokes};

use crate::shapes::Cylinder;

/// A circle is drawn with this many sides, and so is true to about a five-hundredth of its radius.
const CIRCLE_SIDES: i32 = 48;
/// The width of an engraved stroke, as a share of the letters' height.
const STROKE_WIDTH_SHARE: f32 = 0.16;
/// A resin printer does not keep a narrower groove open.
const MIN_STROKE_WIDTH_MM: f32 = 0.36;
/// The round end of a stroke is too small to need more sides than this.
const STROKE_CAP_SIDES: usize = 8;
/// Removes the tiny edges that are left where strokes cross.
const LETTERING_TOLERANCE_MM: f64 = 0.005;

pub fn to_vec2(point: PlanePoint) -> Vec2 {
    Vec2::new(point.x.into(), point.y.into())
}

pub fn to_vec3(point: Point) -> Vec3 {
    Vec3::new(point.x.into(), point.y.into(), point.z.into())
}

pub fn transformed(shape: &Manifold, motion: Isometry3<f32>) -> Manifold {
    let [x, y, z] = [Point::x(), Point::y(), Point::z()].map(|axis| to_vec3(motion * axis));
    shape.transform(&Mat3x4::from_cols(x, y, z, to_vec3(motion.translation.vector)))
}

pub fn union(shapes: &[Manifold]) -> Manifold {
    if shapes.is_empty() { Manifold::empty() } else { Manifold::batch_boolean(shapes, OpType::Add) }
}

pub fn rectangle(low: PlanePoint, high: PlanePoint) -> CrossSection {
    CrossSection::square_vec2(to_vec2(high - low), false).translate(to_vec2(low))
}

/// A cross-section extruded between two heights.
pub fn prism(section: &CrossSection, [low, high]: [f32; 2]) -> Manifold {
    let no_taper = Vec2::new(1.0, 1.0);
    let on_origin = Manifold::extrude(&section.to_polygons(), (high - low).into(), 0, 0.0, no_taper);
    on_origin.translate(to_vec3(Point::z() * low))
}

/// A truncated cone with a radius at each of two heights. Its flat sides lie outside those radii.
pub fn cone(centre: PlanePoint, radii: [f32; 2], [low, high]: [f32; 2]) -> Manifold {
    let [lower_radius, upper_radius] = radii.map(circumradius);
    Manifold::cylinder((high - low).into(), lower_radius, upper_radius, CIRCLE_SIDES)
        .translate(to_vec3(centre.push(low)))
}

/// A cylinder along Z. Its flat sides lie outside its radius.
pub fn upright_cylinder(centre: PlanePoint, radius: f32, heights: [f32; 2]) -> Manifold {
    cone(centre, [radius; 2], heights)
}

/// A cylinder along any axis. Its flat sides lie outside its radius.
pub fn cylinder(shape: Cylinder) -> Manifold {
    let [from, to] = shape.ends;
    let radius = circumradius(shape.radius);
    let ViewAxes(axes) = ViewAxes::facing((to - from).normalize());
    let [x, y, z] = axes.map(to_vec3);
    let upright = Manifold::cylinder((to - from).norm().into(), radius, radius, CIRCLE_SIDES);
    upright.transform(&Mat3x4::from_cols(x, y, z, to_vec3(from)))
}

pub fn sphere(centre: Point, radius: f32) -> Manifold {
    Manifold::sphere(radius.into(), CIRCLE_SIDES).translate(to_vec3(centre))
}

/// The space that a sphere sweeps through between two places.
pub fn swept_sphere(from: Point, to: Point, radius: f32) -> Manifold {
    Manifold::hull_manifolds(&[sphere(from, radius), sphere(to, radius)])
}

/// The outline of a line of text. `scale` is a letter's width and height; a negative width mirrors the text.
pub fn lettering(text: &str, centre: PlanePoint, scale: PlanePoint) -> CrossSection {
    let radius = (STROKE_WIDTH_SHARE * scale.y).max(MIN_STROKE_WIDTH_MM) / 2.0;
    let round_cap = |end: [f32; 2]| {
        (0..STROKE_CAP_SIDES).map(move |side| {
            let (sin, cos) = (std::f32::consts::TAU * (side as f32 + 0.5) / STROKE_CAP_SIDES as f32).sin_cos();
            to_vec2(centre + scale.component_mul(&PlanePoint::from(end)) + radius * PlanePoint::new(cos, sin))
        })
    };
    let outline = |ends: [[f32; 2]; 2]| {
        let cap_points: Vec<Vec2> = ends.into_iter().flat_map(round_cap).collect();
        CrossSection::hull_points(&cap_points)
    };
    let outlines: Vec<CrossSection> = lettering_strokes(text).into_iter().map(outline).collect();
    CrossSection::batch_boolean(&outlines, OpType::Add).simplify(LETTERING_TOLERANCE_MM)
}

/// The distance to the corners of the polygon whose sides just touch a circle, so that a hole is never undersized.
fn circumradius(radius: f32) -> f64 {
    f64::from(radius) / (PI / f64::from(CIRCLE_SIDES)).cos()
}
