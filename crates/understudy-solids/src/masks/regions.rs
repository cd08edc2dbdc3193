//! The region of space that each mask, and the core, may fill. It depends only on the cut, and not on the piece.
//!
//! All is in *plane space*, in millimetres: the masks' backs lie at Z = 0, and they come off along Z. The *front* is
//! the area of that plane that they rest on: inside their convex outline, and above the *chin curve* if there is one.
//! Below that curve the neck belongs to the core. Each mask has a prism between its seams. The core has all that is
//! behind the plane, and what of its own skin stands in front of the plane outside the front. Regions come as signed
//! distances for grids, and as exact outlines.

use manifold_rust::{cross_section::CrossSection, linalg::Vec2};
use understudy_model::{Bounds, DepthMap, MaskCut, PlanePoint, Point, SeamCurve};

use super::{head::Head, thickness::ThicknessMap};
use crate::primitives::{rectangle, to_vec2};

/// Each mask stops this far short of a seam, so that two never bind. The gap is too fine to see.
const SEAM_CLEARANCE_MM: f32 = 0.015;
/// The front reaches this far beyond the masks' skin, so that the core's flat face leaves no lip.
const OUTLINE_MARGIN_MM: f32 = 0.5;
/// The outline is drawn by its tangents in this many directions.
const OUTLINE_SIDES: usize = 64;
/// Curves are followed in steps that leave them true to a few thousandths of a millimetre.
const CURVE_STEP_MM: f32 = 0.5;
/// Points of a curve that are within this of a straight line are dropped.
const CURVE_TOLERANCE_MM: f64 = 0.002;
/// A polygon that stands for one side of a curve reaches this far past the extent, so that their edges do not coincide.
const OVERREACH_MM: f32 = 1.0;
/// The core's height map has pixels as fine as a print's grid, but no more than so many across, and this margin.
const HEIGHT_PIXEL_MM: f32 = 0.2;
const MAX_HEIGHT_PIXELS: f32 = 1000.0;
const HEIGHT_MARGIN_MM: f32 = 1.0;
/// Outlines reach this far beyond the head at rest, which is taken to be farther than any expression moves it.
const BEYOND_HEAD_MM: f32 = 60.0;

pub struct Regions {
    pub cut: MaskCut,
    /// The masks' convex outline, anticlockwise.
    outline: Vec<Tangent>,
    /// How far the core's own skin stands in front of the plane.
    core_heights: DepthMap,
    /// A box that holds every piece, and so can stand for the whole plane.
    extent: Bounds,
}

/// A line that touches the masks' outline: the points whose dot product with the unit vector `outward` is `offset`.
#[derive(Clone, Copy)]
struct Tangent {
    outward: PlanePoint,
    offset: f32,
}

impl Tangent {
    /// One of the evenly spread tangents around some points, with the margin. With no points it is around the origin.
    fn around(points: &[Point], side: usize) -> Self {
        let (sin, cos) = (std::f32::consts::TAU * side as f32 / OUTLINE_SIDES as f32).sin_cos();
        let outward = PlanePoint::new(cos, sin);
        let farthest = points.iter().map(|point| outward.dot(&point.xy())).reduce(f32::max);
        Self { outward, offset: farthest.unwrap_or(0.0) + OUTLINE_MARGIN_MM }
    }

    /// Where two tangents cross, by Cramer's rule.
    fn intersection(self, other: Self) -> PlanePoint {
        let x = self.offset * other.outward.y - other.offset * self.outward.y;
        let y = other.offset * self.outward.x - self.offset * other.outward.x;
        PlanePoint::new(x, y) / self.outward.perp(&other.outward)
    }
}

impl Regions {
    pub fn new(head: &Head, cut: MaskCut) -> Self {
        let anchor = head.anchor();
        let mask_vertex_ids = head.parts[..head.core()].iter().flat_map(|part| &part.vertex_ids);
        let with_lids = head.posed(head.core(), &[]);
        let is_above_chin =
            |point: &&Point| cut.chin.as_ref().is_none_or(|chin| chin.signed_distance(point.xy()) > 0.0);
        let lid_points = head.lid_vertices(&with_lids).iter().filter(is_above_chin).copied();
        let mask_points = mask_vertex_ids.map(|&vertex| anchor[vertex as usize]).chain(lid_points);
        let in_front: Vec<Point> = mask_points.filter(|point| point.z > -OUTLINE_MARGIN_MM).collect();
        let outline = (0..OUTLINE_SIDES).map(|side| Tangent::around(&in_front, side)).collect();

        let core = &head.parts[head.core()];
        let core_points = core.vertex_ids.iter().map(|&vertex| anchor[vertex as usize]);
        let extent = Bounds::of(core_points.clone().chain(in_front.iter().copied()));
        let pixel_mm = HEIGHT_PIXEL_MM.max(extent.size().max() / MAX_HEIGHT_PIXELS);
        let mut core_heights = DepthMap::new(Point::z(), core_points, HEIGHT_MARGIN_MM, pixel_mm);
        core_heights.draw(anchor, &core.triangles);
        Self { cut, outline, core_heights, extent: extent.grown(BEYOND_HEAD_MM) }
    }

    /// The X of the head's plane of symmetry, which is taken to pass through the neck.
    pub fn middle_x(&self) -> f32 {
        let [x, _, _] = self.cut.neck;
        x
    }

    /// Whether a point is behind the plane or outside the front, where the core is not cut away.
    pub fn is_in_core_region(&self, point: Point) -> bool {
        point.z < 0.0 || self.distance_to_front(point.xy()) > 0.0
    }

    /// Sets a mask's thickness to zero beyond its seams.
    pub fn clip_to_seams(&self, part: usize, thickness: &mut ThicknessMap) {
        thickness.update(|point, mm| if self.distance_to_seams(part, point) < 0.0 { mm } else { 0.0 });
    }

    /// Sets the core's thickness to zero outside the front.
    pub fn clip_to_front(&self, thickness: &mut ThicknessMap) {
        thickness.update(|point, mm| if self.distance_to_front(point) < 0.0 { mm } else { 0.0 });
    }

    /// Negative inside the front.
    pub fn distance_to_front(&self, point: PlanePoint) -> f32 {
        let below_chin = self.cut.chin.as_ref().map_or(f32::MIN, |chin| -chin.signed_distance(point));
        self.outline.iter().map(|tangent| tangent.outward.dot(&point) - tangent.offset).fold(below_chin, f32::max)
    }

    /// Negative between a mask's seams.
    pub fn distance_to_seams(&self, part: usize, point: PlanePoint) -> f32 {
        let seams = self.cut.seams_around(part).into_iter();
        seams.map(|(curve, sign)| -sign * curve.signed_distance(point)).fold(f32::MIN, f32::max)
    }

    /// Negative where a mask's back may rest on the core.
    pub fn distance_to_back(&self, part: usize, point: PlanePoint) -> f32 {
        self.distance_to_front(point).max(self.distance_to_seams(part, point))
    }

    /// The Z of the core's foremost skin near a point, or minus infinity where it has none.
    pub fn core_height(&self, point: PlanePoint) -> f32 {
        let heights = self.core_heights.heights_around(self.core_heights.project(point.push(0.0)));
        heights.into_iter().fold(f32::NEG_INFINITY, f32::max)
    }

    /// The exact outline between a mask's seams.
    pub fn mask_section(&self, part: usize) -> CrossSection {
        let sides =
            self.cut.seams_around(part).into_iter().map(|(curve, sign)| self.side_of(curve, sign, SEAM_CLEARANCE_MM));
        sides.fold(rectangle(self.extent.low.xy(), self.extent.high.xy()), |section, side| section.intersection(&side))
    }

    /// The exact outline of the front.
    pub fn front_section(&self) -> CrossSection {
        let corner = |side: usize| to_vec2(self.outline[side].intersection(self.outline[(side + 1) % OUTLINE_SIDES]));
        let outline = CrossSection::hull_points(&(0..OUTLINE_SIDES).map(corner).collect::<Vec<Vec2>>());
        match &self.cut.chin {
            Some(chin) => outline.intersection(&self.side_of(chin, 1.0, 0.0)),
            None => outline,
        }
    }

    /// All that lies more than `clearance_mm` to one side of a curve: the side where its signed distance has `sign`.
    fn side_of(&self, curve: &SeamCurve, sign: f32, clearance_mm: f32) -> CrossSection {
        // The polygon is made with X along the curve, so for an upright curve X and Y are swapped, and swapped back.
        let swap_axes = |point: PlanePoint| if curve.is_upright() { point.yx() } else { point };
        let [low, high] = [self.extent.low, self.extent.high].map(|corner| swap_axes(corner.xy()));
        let steps = ((high.x - low.x) / CURVE_STEP_MM).ceil() as usize;
        let on_curve = |step: usize| {
            let along = low.x + step as f32 * CURVE_STEP_MM;
            let (across, slope) = curve.value_and_slope(along);
            let shifted = across + sign * clearance_mm * slope.hypot(1.0);
            PlanePoint::new(along, shifted.clamp(low.y - OVERREACH_MM, high.y + OVERREACH_MM))
        };
        let far = if sign > 0.0 { high.y + 2.0 * OVERREACH_MM } else { low.y - 2.0 * OVERREACH_MM };
        let closing = [PlanePoint::new(on_curve(steps).x, far), PlanePoint::new(low.x, far)];
        let mut polygon: Vec<PlanePoint> = (0..=steps).map(on_curve).chain(closing).map(swap_axes).collect();
        // It must run anticlockwise.
        if (sign > 0.0) == curve.is_upright() {
            polygon.reverse();
        }
        CrossSection::new(vec![polygon.into_iter().map(to_vec2).collect()]).simplify(CURVE_TOLERANCE_MM)
    }
}
