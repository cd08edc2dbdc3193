//! Measures how plainly the facets of each connected component of a mesh would show in a print.
//!
//! A facet's *depth* is how far it lies inside the curved surface that it stands for. Two triangles of height h that
//! fold by an angle a along their edge are chords of an arc, whose sagitta is h a / 8.

use understudy_model::{Edges, Point, Triangle, area_normal};

use super::polygon_mesh::{PolygonMesh, edge_between};

/// A component's depth is the one that this share of its area stays within. The rest is mostly tight folds, such as
/// nostrils, which would otherwise have the whole head subdivided for their sake.
const AREA_SHARE: f32 = 0.9;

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
    depth_mm: f32,
    area_mm2: f32,
    faces_forward: bool,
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
    for ([from, to], [first, second]) in Edges::of(&triangles).shared() {
        let length_mm = (positions[from] - positions[to]).norm();
        if length_mm > 0.0 && !mesh.creases.contains(&edge_between(from as u32, to as u32)) {
            let area_mm2 = normals[first].norm() + normals[second].norm();
            let depth_mm = area_mm2 / length_mm * normals[first].angle(&normals[second]) / 8.0;
            let faces_forward = normals[first].z + normals[second].z > 0.0;
            pairs_by_component[component_of[first]].push(FacetPair { depth_mm, area_mm2, faces_forward });
        }
    }
    for (facets, mut pairs) in facets.iter_mut().zip(pairs_by_component) {
        pairs.sort_by(|a, b| a.depth_mm.total_cmp(&b.depth_mm));
        let overall_mm = typical_depth_mm(&pairs);
        // The camera looks at the front, so a smooth back of the head must not outweigh a coarse face.
        pairs.retain(|pair| pair.faces_forward);
        facets.depth_mm = overall_mm.max(typical_depth_mm(&pairs));
    }
    facets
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
