//! Measures how plainly the facets of each connected component of a mesh would show in a print.
//!
//! A facet's *depth* is how far it lies inside the curved surface that it stands for. Two triangles of height h that
//! fold by an angle a along their edge are chords of an arc, whose sagitta is h a / 8.

use understudy_model::{Bounds, DepthMap, Edges, Point, Triangle, area_normal};

use super::polygon_mesh::{PolygonMesh, edge_between};

/// A component's depth is the one that this share of its area stays within. The rest is mostly tight folds, such as
/// nostrils, which would otherwise have the whole head subdivided for their sake.
const AREA_SHARE: f32 = 0.9;
/// Facets count in full where the camera sees them from the front. Elsewhere, as on the back of the head and inside the
/// mouth, their depth counts by this much. Otherwise a fine face would be subdivided for the sake of its throat.
const OUT_OF_VIEW_WEIGHT: f32 = 0.5;
/// The view from the front has this many pixels along the head's longest side, which resolves an eyelid.
const VIEW_PIXELS: f32 = 256.0;
/// A point is in view if it is at most this many pixels behind what the view shows. It allows for sloping skin.
const VIEW_TOLERANCE_PIXELS: f32 = 3.0;
/// A triangle is seen edge-on, and so is out of view, if the forward part of its unit normal is below this.
const MIN_FORWARD_COSINE: f32 = 0.2;

#[derive(Clone, Copy, Default)]
pub struct Facets {
    pub depth_mm: f32,
    /// The component's area.
    pub area_mm2: f32,
    pub triangle_count: usize,
}

/// One edge between two triangles.
#[derive(Clone, Copy)]
struct FacetPair {
    /// The index of one of the two.
    triangle: usize,
    depth_mm: f32,
    area_mm2: f32,
    is_in_view: bool,
}

/// The facets of each component. Creases, which are meant to be sharp, do not count.
pub fn measure_facets(mesh: &PolygonMesh, positions: &[Point], component_count: usize) -> Vec<Facets> {
    let mut facets = vec![Facets::default(); component_count];
    let mut triangles: Vec<Triangle> = Vec::new();
    let mut component_of = Vec::new();
    for polygon in &mesh.polygons {
        for triangle in polygon.triangles() {
            triangles.push(triangle.map(|vertex| vertex.index));
            component_of.push(polygon.component as usize);
        }
    }
    let normals: Vec<Point> = triangles.iter().map(|&triangle| area_normal(positions, triangle)).collect();
    for (normal, &component) in normals.iter().zip(&component_of) {
        facets[component].area_mm2 += normal.norm();
        facets[component].triangle_count += 1;
    }

    let mut pairs_by_component = vec![Vec::new(); component_count];
    for pair in facet_pairs(mesh, positions, &triangles, &normals) {
        pairs_by_component[component_of[pair.triangle]].push(pair);
    }
    for (facets, mut pairs) in facets.iter_mut().zip(pairs_by_component) {
        pairs.sort_by(|a, b| a.depth_mm.total_cmp(&b.depth_mm));
        let overall_mm = typical_depth_mm(&pairs);
        pairs.retain(|pair| pair.is_in_view);
        facets.depth_mm = typical_depth_mm(&pairs).max(OUT_OF_VIEW_WEIGHT * overall_mm);
    }
    facets
}

/// Measures each edge that is no crease. `triangles` are those of the mesh's polygons, and `normals` their vector areas.
fn facet_pairs(mesh: &PolygonMesh, positions: &[Point], triangles: &[Triangle], normals: &[Point]) -> Vec<FacetPair> {
    let pixel_mm = (Bounds::of(positions.iter().copied()).size().max() / VIEW_PIXELS).max(f32::EPSILON);
    let mut front_view = DepthMap::new(Point::z(), positions.iter().copied(), 0.0, pixel_mm);
    front_view.draw(positions, triangles);

    let mut pairs = Vec::new();
    for ([from, to], [first, second]) in Edges::of(triangles).shared() {
        let length_mm = (positions[from] - positions[to]).norm();
        if length_mm > 0.0 && !mesh.creases.contains(&edge_between(from as u32, to as u32)) {
            let area_mm2 = normals[first].norm() + normals[second].norm();
            let depth_mm = area_mm2 / length_mm * normals[first].angle(&normals[second]) / 8.0;
            let middle = positions[from].lerp(&positions[to], 0.5);
            let is_in_view = normals[first].z + normals[second].z > MIN_FORWARD_COSINE * area_mm2
                && front_view.is_visible(middle, VIEW_TOLERANCE_PIXELS * pixel_mm);
            pairs.push(FacetPair { triangle: first, depth_mm, area_mm2, is_in_view });
        }
    }
    pairs
}

/// The depth that [`AREA_SHARE`] of the area stays within. The pairs must be in ascending order of depth.
fn typical_depth_mm(pairs: &[FacetPair]) -> f32 {
    let mut remaining_mm2 = AREA_SHARE * pairs.iter().map(|pair| pair.area_mm2).sum::<f32>();
    for pair in pairs {
        remaining_mm2 -= pair.area_mm2;
        if remaining_mm2 <= 0.0 {
            return pair.depth_mm;
        }
    }
    0.0
}
