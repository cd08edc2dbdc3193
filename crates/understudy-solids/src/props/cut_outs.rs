//! Gives a mesh's surface without the places that its textures cut out, such as the gaps between painted strands.
//!
//! A triangle with such a texture is halved across its longest side until the halves are small, and those that are cut
//! out at their centres are dropped. Halves that both stay whole are joined again.

use rayon::prelude::*;
use understudy_model::{Mesh, Point, Triangle, corners};

/// A triangle is halved at most this many times, which bounds the work that a huge one makes.
const MAX_HALVINGS: i32 = 18;

/// Triangles that need not be joined to each other.
#[derive(Default)]
pub struct TriangleSoup {
    pub positions: Vec<Point>,
    pub triangles: Vec<Triangle>,
}

/// What is left of a mesh, with the outlines of its cut-outs followed to about `detail_mm`.
pub fn opaque_surface(mesh: &Mesh, positions: &[Point], detail_mm: f32) -> TriangleSoup {
    let opaque_corners = |triangle: usize| {
        let corners = corners(positions, mesh.triangles[triangle]);
        if !mesh.material(triangle).has_cutouts() {
            return corners.to_vec();
        }
        let mut card = Card { mesh, triangle, corners, detail_mm, kept_corners: Vec::new() };
        card.keep_opaque([Point::x(), Point::y(), Point::z()], 0);
        card.kept_corners
    };
    let positions: Vec<Point> = (0..mesh.triangles.len()).into_par_iter().flat_map_iter(opaque_corners).collect();
    let triangle_count = positions.len() as u32 / 3;
    let triangles = (0..triangle_count).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
    TriangleSoup { positions, triangles }
}

/// One triangle whose texture has cut-outs.
struct Card<'a> {
    mesh: &'a Mesh,
    triangle: usize,
    corners: [Point; 3],
    detail_mm: f32,
    /// Three for each small triangle that has been kept so far.
    kept_corners: Vec<Point>,
}

impl Card<'_> {
    /// Keeps what is opaque of a patch, whose corners are barycentric weights. Returns whether all of it is.
    fn keep_opaque(&mut self, mut patch: [Point; 3], halvings: i32) -> bool {
        let [first, second, third] = self.corners;
        let placed = patch.map(|weights| first * weights.x + second * weights.y + third * weights.z);
        let side_mm = |side: usize| (placed[side] - placed[(side + 1) % 3]).norm();
        let longest = (0..3).max_by(|&a, &b| side_mm(a).total_cmp(&side_mm(b))).unwrap_or(0);

        let kept_before = self.kept_corners.len();
        let is_opaque = if side_mm(longest) <= self.detail_mm || halvings == MAX_HALVINGS {
            let centre = patch.iter().sum::<Point>() / 3.0;
            !self.mesh.is_cut_out(self.triangle, centre.into(), 0.5_f32.powi(halvings))
        } else {
            patch.rotate_left(longest);
            let [from, to, apex] = patch;
            let middle = (from + to) / 2.0;
            let is_first_half_opaque = self.keep_opaque([from, middle, apex], halvings + 1);
            let is_second_half_opaque = self.keep_opaque([middle, to, apex], halvings + 1);
            is_first_half_opaque && is_second_half_opaque
        };
        if is_opaque {
            self.kept_corners.truncate(kept_before);
            self.kept_corners.extend(placed);
        }
        is_opaque
    }
}
