//! The share of space that each part may fill, as it is seen along the pull.
//!
//! Each mask has a prism between its seams. The core has all that is behind the plane, and what of its own skin
//! stands in front of the plane outside the *front*: the masks' outline, above the chin curve.

use manifold_rust::{cross_section::CrossSection, linalg::Vec2};
use understudy_model::{Bounds, DepthMap, MaskCut, PlanePoint, Point, SeamCurve};

use super::head::Head;
use crate::tools::{plane_vector, rectangle};

/// Each mask stops this far short of a seam, so that two never bind. The gap is too fine to see.
const SEAM_CLEARANCE_MM: f32 = 0.015;
/// The front reaches this far beyond the masks' skin, so that the core's flat face leaves no lip.
const OUTLINE_MARGIN_MM: f32 = 0.5;
/// The outline is drawn by its tangents in this many directions.
const OUTLINE_SIDES: usize = 64;
/// Curves are followed in steps that leave them true to a few thousandths of a millimetre.
const CURVE_STEP_MM: f32 = 0.5;
/// The core's relief is drawn in pixels of this size.
const RELIEF_PIXEL_MM: f32 = 0.2;
/// Outlines reach this far beyond the head at rest, which no acting does.
const BEYOND_HEAD_MM: f32 = 60.0;

pub struct Regions {
    pub cut: MaskCut,
    /// The tangents of the masks' convex outline: each one's outward direction, and its distance from the origin.
    outline: Vec<(PlanePoint, f32)>,
    /// How far the core's own skin stands in front of the plane.
    core_relief: DepthMap,
    extent: Bounds,
}

impl Regions {
    pub fn new(head: &Head, cut: MaskCut) -> Self {
        let anchor = head.anchor();
        let mask_vertices = head.parts[..head.core()].iter().flat_map(|part| &part.vertex_ids);
        let closed = head.posed(head.core(), &[]);
        let is_above_chin =
            |point: &&Point| cut.chin.as_ref().is_none_or(|chin| chin.signed_distance(point.xy()) > 0.0);
        let lids = head.lid_vertices(&closed).iter().filter(is_above_chin).copied();
        let of_masks = mask_vertices.map(|&vertex| anchor[vertex as usize]).chain(lids);
        let in_front: Vec<Point> = of_masks.filter(|point| point.z > -OUTLINE_MARGIN_MM).collect();
        let tangent = |side: usize| {
            let (sin, cos) = (std::f32::consts::TAU * side as f32 / OUTLINE_SIDES as f32).sin_cos();
            let outward = PlanePoint::new(cos, sin);
            let reach = in_front.iter().map(|point| outward.dot(&point.xy())).reduce(f32::max);
            (outward, reach.unwrap_or(0.0) + OUTLINE_MARGIN_MM)
        };
        let core = &head.parts[head.core()];
        let core_points = core.vertex_ids.iter().map(|&vertex| anchor[vertex as usize]);
        let extent = Bounds::of(core_points.clone().chain(in_front.iter().copied()));
        let pixel_mm = RELIEF_PIXEL_MM.max(extent.size().max() / 1000.0);
        let mut core_relief = DepthMap::new(Point::z(), core_points, 1.0, pixel_mm);
        core_relief.draw(anchor, &core.triangles);
        Self {
            cut,
            outline: (0..OUTLINE_SIDES).map(tangent).collect(),
            core_relief,
            extent: extent.grown(BEYOND_HEAD_MM),
        }
    }

    /// Negative inside the front.
    pub fn distance_to_front(&self, point: PlanePoint) -> f32 {
        let below_chin = self.cut.chin.as_ref().map_or(f32::MIN, |chin| -chin.signed_distance(point));
        self.outline.iter().map(|(outward, reach)| outward.dot(&point) - reach).fold(below_chin, f32::max)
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
        let heights = self.core_relief.around(self.core_relief.place(point.push(0.0)));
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
        let corner = |side: usize| {
            let (first, first_reach) = self.outline[side];
            let (next, next_reach) = self.outline[(side + 1) % OUTLINE_SIDES];
            let crossing = PlanePoint::new(
                first_reach * next.y - next_reach * first.y,
                next_reach * first.x - first_reach * next.x,
            );
            plane_vector(crossing / first.perp(&next))
        };
        let outline = CrossSection::hull_points(&(0..OUTLINE_SIDES).map(corner).collect::<Vec<Vec2>>());
        match &self.cut.chin {
            Some(chin) => outline.intersection(&self.side_of(chin, 1.0, 0.0)),
            None => outline,
        }
    }

    /// All that lies more than `clearance_mm` to one side of a curve.
    fn side_of(&self, curve: &SeamCurve, sign: f32, clearance_mm: f32) -> CrossSection {
        let turn = |point: PlanePoint| if curve.is_upright() { point.yx() } else { point };
        let [low, high] = [self.extent.low, self.extent.high].map(|corner| turn(corner.xy()));
        let steps = ((high.x - low.x) / CURVE_STEP_MM).ceil() as usize;
        let on_curve = |step: usize| {
            let along = low.x + step as f32 * CURVE_STEP_MM;
            let (across, slope) = curve.value_and_slope(along);
            PlanePoint::new(along, (across + sign * clearance_mm * slope.hypot(1.0)).clamp(low.y - 1.0, high.y + 1.0))
        };
        let far = if sign > 0.0 { high.y + 2.0 } else { low.y - 2.0 };
        let closing = [PlanePoint::new(on_curve(steps).x, far), PlanePoint::new(low.x, far)];
        let mut polygon: Vec<PlanePoint> = (0..=steps).map(on_curve).chain(closing).map(turn).collect();
        if (sign > 0.0) == curve.is_upright() {
            polygon.reverse();
        }
        CrossSection::new(vec![polygon.into_iter().map(plane_vector).collect()]).simplify(0.002)
    }
}
