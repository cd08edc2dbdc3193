//! Joins pairs of triangles back into the quadrilaterals that the artist modelled.
//!
//! Exporters split each quadrilateral along a diagonal. Subdividing the triangles as they are would leave a ridge along
//! every diagonal. Pairs are taken greedily, the most nearly rectangular first.

use std::collections::HashSet;

use understudy_model::{Edges, Mesh, Point, area_normal};

use super::polygon_mesh::{Edge, Polygon, PolygonVertex, edge_between};

/// Two triangles make a quadrilateral if its angles differ from right angles by less than this on average. Two
/// equilateral triangles differ by 30 degrees, so a mesh that was modelled in triangles stays as it is.
const MAX_SKEW_DEGREES: f32 = 25.0;
/// Exporters write the two halves of a quadrilateral one after the other. Such a pair may be this much more skewed.
const CONSECUTIVE_ALLOWANCE_DEGREES: f32 = 25.0;
/// Each degree by which a pair folds along its diagonal counts as this many degrees of skew. It is small, because a
/// cage's quadrilaterals are often far from flat.
const FOLD_WEIGHT: f32 = 0.25;

/// Two triangles that could be one quadrilateral.
struct Candidate {
    triangles: [usize; 2],
    vertices: [PolygonVertex; 4],
    /// Its skew, with the allowances above. Lower is better.
    cost: f32,
}

/// The mesh's polygons, in the order of their first triangles. No quadrilateral spans a crease, two materials or a cut
/// in the texture. `component_of` has the connected component of each triangle.
pub fn join_into_quads(
    mesh: &Mesh,
    positions: &[Point],
    edges: &Edges,
    creases: &HashSet<Edge>,
    component_of: &[u32],
) -> Vec<Polygon> {
    let mut candidates: Vec<Candidate> = edges
        .shared()
        .map(|([from, to], triangles)| (edge_between(from as u32, to as u32), triangles))
        .filter(|(diagonal, _)| !creases.contains(diagonal))
        .filter_map(|(diagonal, triangles)| Candidate::across(diagonal, triangles, mesh, positions))
        .filter(|candidate| candidate.cost < MAX_SKEW_DEGREES)
        .collect();
    candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));

    let mut quad_of: Vec<Option<&Candidate>> = vec![None; mesh.triangles.len()];
    for candidate in &candidates {
        let [first, second] = candidate.triangles;
        if quad_of[first].is_none() && quad_of[second].is_none() {
            quad_of[first] = Some(candidate);
            quad_of[second] = Some(candidate);
        }
    }

    let mut polygons = Vec::new();
    for (triangle, quad) in quad_of.into_iter().enumerate() {
        let polygon_of =
            |vertices: &[_]| Polygon::new(vertices, mesh.triangle_materials[triangle], component_of[triangle]);
        match quad {
            None => polygons.push(polygon_of(&vertices_of(mesh, triangle))),
            Some(quad) if quad.triangles[0] == triangle => polygons.push(polygon_of(&quad.vertices)),
            Some(_) => {}
        }
    }
    polygons
}

impl Candidate {
    /// The quadrilateral of the two triangles on an edge, or `None` if they differ in material, winding or texture.
    fn across(diagonal: Edge, triangles: [usize; 2], mesh: &Mesh, positions: &[Point]) -> Option<Self> {
        let [first, second] = triangles;
        let [a, b, c] = starting_on(diagonal, vertices_of(mesh, first))?;
        let [c_again, d, a_again] = starting_on(diagonal, vertices_of(mesh, second))?;
        let is_same = |one: PolygonVertex, other: PolygonVertex| one.index == other.index && one.uv == other.uv;
        let is_continuous = is_same(a, a_again) && is_same(c, c_again) && b.index != d.index;
        if !is_continuous || mesh.triangle_materials[first] != mesh.triangle_materials[second] {
            return None;
        }
        let vertices = [a, b, c, d];
        let [first_normal, second_normal] = triangles.map(|index| area_normal(positions, mesh.triangles[index]));
        let skew =
            mean_skew_degrees(vertices.map(|vertex| positions[vertex.index as usize]), first_normal + second_normal)?;
        let fold = first_normal.angle(&second_normal).to_degrees();
        let allowance = if first.abs_diff(second) == 1 { CONSECUTIVE_ALLOWANCE_DEGREES } else { 0.0 };
        Some(Self { triangles, vertices, cost: skew + FOLD_WEIGHT * fold - allowance })
    }
}

fn vertices_of(mesh: &Mesh, triangle: usize) -> [PolygonVertex; 3] {
    let uvs = mesh.corner_uvs.get(triangle).copied().unwrap_or_default();
    [0, 1, 2].map(|corner| PolygonVertex { index: mesh.triangles[triangle][corner], uv: uvs[corner] })
}

/// A triangle's vertices in their order, beginning so that the first and the last are the ends of an edge.
fn starting_on(edge: Edge, vertices: [PolygonVertex; 3]) -> Option<[PolygonVertex; 3]> {
    let opposite = vertices.iter().position(|vertex| !edge.contains(&vertex.index))?;
    Some([2, 0, 1].map(|step| vertices[(opposite + step) % 3]))
}

/// How far a quadrilateral's angles are from right angles on average, or `None` if it is not convex.
fn mean_skew_degrees(corners: [Point; 4], normal: Point) -> Option<f32> {
    let mut total = 0.0;
    for (index, corner) in corners.iter().enumerate() {
        let to_next = corners[(index + 1) % 4] - corner;
        let to_previous = corners[(index + 3) % 4] - corner;
        if to_next.cross(&to_previous).dot(&normal) <= 0.0 {
            return None;
        }
        total += (to_next.angle(&to_previous).to_degrees() - 90.0).abs();
    }
    Some(total / 4.0)
}
