//! All the parts of a head that is built as shells, with what blocks the view of them. Positions are in head space.
//!
//! A part's *extremes* are a few of its pieces, chosen to span all that it can look like.

use rayon::prelude::*;
use understudy_model::{
    Bounds, DepthMap, Layout, Point, Triangle, corners, inverted_triangles, sample_triangle, view_directions,
};

use super::{
    lids::add_lids,
    part::{ShellPart, WholeMesh},
    pull::{Pull, find_pull},
};
use crate::{
    eyeballs::{Eyeball, fit_eyeballs},
    shapes::Capsule,
    surfaces::PlannedSurfaces,
};

/// Visible points lie about this far apart, which is well under the radius of any boss or strut that must avoid them.
const POINT_SPACING_MM: f32 = 0.35;
/// The depth maps that find them have this many pixels across the head, and a margin of so many pixels.
const PIXELS_ACROSS_HEAD: f32 = 300.0;
const MARGIN_PIXELS: f32 = 10.0;
/// Only every so many of the [`view_directions`] is used, to save time.
const VIEW_STRIDE: usize = 2;
/// A view counts for a triangle only if the cosine between them exceeds this. Grazing views are unreliable.
const MIN_FACING_COSINE: f32 = 0.25;
/// A point is visible if it is no farther than this behind the surface in a depth map.
const DEPTH_TOLERANCE_MM: f32 = 0.05;

pub struct ShellHead {
    pub parts: Vec<ShellPart>,
    /// The cut mesh's vertices in the shape at which the seams are held still, followed by the lids' centres.
    pub anchor: Vec<Point>,
    /// A sphere of free space for each eyeball that the puppet supplies.
    pub eye_clearances: Vec<Capsule>,
    /// What blocks the view without being printed: those eyeballs, and lids over holes. These index `anchor`.
    occluders: Vec<Triangle>,
}

impl ShellHead {
    /// `stored_pulls` gives the direction in which each part comes off, if earlier prints have fixed it.
    /// The parts have no visible points until [`ShellHead::find_visible_points`] is called.
    pub fn new(surfaces: PlannedSurfaces, stored_pulls: Option<&[Pull]>, extreme_count: usize) -> Self {
        let PlannedSurfaces { layout, mut anchor, first_pieces } = surfaces;
        let is_inverted = inverted_triangles(&layout.mesh.triangles, &anchor);
        let whole = WholeMesh::new(layout, &is_inverted);
        let new_part = |(part, pieces): (usize, Vec<Vec<Point>>)| {
            let pull = stored_pulls.map_or_else(|| find_pull(layout, &anchor, part), |pulls| pulls[part]);
            ShellPart::new(&whole, part, pieces, extreme_count, pull)
        };
        let parts = first_pieces.into_par_iter().enumerate().map(new_part).collect();

        let eyeballs =
            layout.mesh.without_triangles(|triangle| layout.triangle_parts[triangle] != Layout::OPENING).triangles;
        let clearance = |eye: Eyeball| Capsule { ends: [eye.centre; 2], radius: eye.clearance_radius() };
        let eye_clearances = fit_eyeballs(&eyeballs, &anchor).into_iter().map(clearance).collect();
        let lids = add_lids(layout, &mut anchor, &is_inverted);
        Self { parts, anchor, eye_clearances, occluders: [eyeballs, lids].concat() }
    }

    /// Every part but one.
    pub fn other_parts(&self, part: usize) -> impl Iterator<Item = &ShellPart> {
        self.parts.iter().enumerate().filter(move |&(index, _)| index != part).map(|(_, other)| other)
    }

    /// A depth map that covers one part, and holds what the other parts hide whichever pieces they show.
    pub fn draw_other_parts(&self, part: usize, toward_viewer: Point, margin_mm: f32, pixel_mm: f32) -> DepthMap {
        let mut map = self.parts[part].empty_depth_map(toward_viewer, margin_mm, pixel_mm);
        for other in self.other_parts(part) {
            other.draw_always_hidden(&mut map);
        }
        map
    }

    /// Draws the unprinted eyeballs and the lids into a depth map.
    pub fn draw_occluders(&self, map: &mut DepthMap) {
        map.draw(&self.anchor, &self.occluders);
    }

    /// Fills in each part's visible points. The head is posed with every part at its first extreme, then at its
    /// second, and so on. Points are scattered over each pose, and kept if some view shows them.
    pub fn find_visible_points(&mut self) {
        let pixel_mm = Bounds::of(self.anchor.iter().copied()).size().max() / PIXELS_ACROSS_HEAD;
        let directions: Vec<Point> = view_directions().into_iter().step_by(VIEW_STRIDE).collect();
        let pose_count = self.parts.iter().map(|part| part.extremes.len()).fold(0, usize::max);
        for pose in 0..pose_count {
            let views: Vec<DepthMap> =
                directions.par_iter().map(|&direction| self.draw_pose(pose, direction, pixel_mm)).collect();
            let posed_parts = self.parts.par_iter_mut().filter(|part| pose < part.extremes.len());
            posed_parts.for_each(|part| add_visible_points(part, pose, &views));
        }
    }

    /// The whole head with each part at one of its extremes. A part that has too few starts again from its first.
    fn draw_pose(&self, pose: usize, toward_viewer: Point, pixel_mm: f32) -> DepthMap {
        let mut map = DepthMap::new(toward_viewer, self.anchor.iter().copied(), MARGIN_PIXELS * pixel_mm, pixel_mm);
        for part in &self.parts {
            map.draw(&part.extremes[pose % part.extremes.len()], &part.triangles);
        }
        self.draw_occluders(&mut map);
        map
    }
}

/// Adds the points of one extreme that any of the views shows.
fn add_visible_points(part: &mut ShellPart, extreme: usize, views: &[DepthMap]) {
    for &triangle in &part.triangles {
        let [a, b, c] = corners(&part.extremes[extreme], triangle);
        // A triangle with no area gets a zero normal, and so faces no view.
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        let facing: Vec<&DepthMap> =
            views.iter().filter(|view| view.axes.to_local(normal).z > MIN_FACING_COSINE).collect();
        sample_triangle([a, b, c], POINT_SPACING_MM, |point| {
            if facing.iter().any(|view| view.is_visible(point, DEPTH_TOLERANCE_MM)) {
                part.visible_points.push(point);
            }
        });
    }
}
