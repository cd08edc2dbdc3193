//! Spreads *spots*, which are points with their normals, evenly over a component, and reads its texture there.

use understudy_model::{Mesh, Point, area_normal, barycentric_sample, boundary_edges, corners};

use super::component::Component;

/// A texture's opacity is read at this many spots, which finds a line that covers a hundredth of its card.
const OPACITY_SPOT_COUNT: usize = 512;

/// A point on the mesh.
#[derive(Clone, Copy)]
pub struct Spot {
    /// The index of its triangle in the whole mesh.
    pub triangle: usize,
    /// Its barycentric coordinates in that triangle.
    pub weights: [f32; 3],
    pub position: Point,
    /// The triangle's unit normal, by the way that it is wound.
    pub normal: Point,
}

impl Spot {
    fn new(mesh: &Mesh, positions: &[Point], triangle: usize, weights: [f32; 3]) -> Self {
        let vertices = mesh.triangles[triangle];
        let position = corners(positions, vertices).iter().zip(weights).map(|(corner, weight)| corner * weight).sum();
        let normal = area_normal(positions, vertices).try_normalize(0.0).unwrap_or_else(Point::z);
        Self { triangle, weights, position, normal }
    }
}

/// One spot for each of `count` equal shares of a component's area. A component with no area has none.
pub fn spread_spots(mesh: &Mesh, positions: &[Point], component: &Component, count: usize) -> Vec<Spot> {
    let spot_area_mm2 = component.area_mm2 / count as f32;
    let mut spots = Vec::with_capacity(count);
    let mut area_so_far_mm2 = 0.0;
    for &triangle in &component.triangle_indices {
        area_so_far_mm2 += area_normal(positions, mesh.triangles[triangle]).norm();
        while spots.len() < count && (spots.len() as f32 + 0.5) * spot_area_mm2 < area_so_far_mm2 {
            spots.push(Spot::new(mesh, positions, triangle, barycentric_sample(spots.len() + 1)));
        }
    }
    spots
}

/// A spot in the middle of each of a component's open edges.
pub fn rim_spots(mesh: &Mesh, positions: &[Point], component: &Component) -> Vec<Spot> {
    let mut spots = Vec::new();
    for edge in boundary_edges(&component.triangles) {
        let is_end = |vertex: u32| vertex == edge.from || vertex == edge.to;
        let weights = component.triangles[edge.triangle].map(|vertex| 0.5 * f32::from(is_end(vertex)));
        spots.push(Spot::new(mesh, positions, component.triangle_indices[edge.triangle], weights));
    }
    spots
}

/// What the opacity of a component's texture leaves of it.
pub struct Coverage {
    /// Spots spread evenly over what is left.
    pub visible: Vec<Spot>,
    /// The share of the area that is cut away.
    pub cut_share: f32,
}

impl Coverage {
    pub fn of(mesh: &Mesh, positions: &[Point], component: &Component) -> Self {
        let mut visible = spread_spots(mesh, positions, component, OPACITY_SPOT_COUNT);
        let count = visible.len();
        visible.retain(|spot| !mesh.is_cut_out(spot.triangle, spot.weights, 0.0));
        Self { cut_share: (count - visible.len()) as f32 / count.max(1) as f32, visible }
    }
}

/// The share of some items that a test accepts. It is zero if there are none.
pub fn share_of<T>(items: &[T], accepts: impl Fn(&T) -> bool) -> f32 {
    items.iter().filter(|item| accepts(item)).count() as f32 / items.len().max(1) as f32
}
