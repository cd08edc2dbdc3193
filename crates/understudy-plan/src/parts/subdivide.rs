//! Splits chosen edges of a layout's mesh, and the triangles on them, without changing the surface.
//!
//! Only triangles that the layout marks as skin are split. New vertices and triangles are appended, so all existing
//! indices stay valid. Each new vertex is recorded in the layout as an [`EdgeSplit`], from which its position in any
//! other frame can be interpolated.

use std::collections::HashMap;

use understudy_model::{EdgeSplit, Layout, Point, Triangle, Uv};

use super::skin_mesh::skin_triangle_indices;

/// What one call of [`split_edges`] added.
pub struct Subdivision {
    /// For each appended vertex, where it lies on an old edge.
    pub splits: Vec<EdgeSplit>,
    /// For each appended triangle, the index of the triangle that it was cut from.
    pub parents: Vec<usize>,
}

/// An edge as its two vertices, the lower-numbered first.
type Edge = [u32; 2];

/// Splits each edge of the skin at most once, and appends the new vertices to `positions`.
///
/// `split_at` is given the positions and an edge's two vertices, the lower-numbered first. It returns how far from the
/// first to the second the edge is to be split, from 0 to 1, or `None` to leave it whole.
pub fn split_edges(
    layout: &mut Layout,
    positions: &mut Vec<Point>,
    split_at: impl Fn(&[Point], usize, usize) -> Option<f32>,
) -> Subdivision {
    let skin: Vec<usize> = skin_triangle_indices(layout).collect();

    // Hard sides matter only to smoothing, which comes before the cut.
    layout.mesh.hard_sides.clear();

    let first_new_vertex = positions.len() as u32;
    let mut splits = Vec::new();
    let mut new_vertex_on: HashMap<Edge, u32> = HashMap::new();
    for [from, to] in skin.iter().flat_map(|&triangle| edges_of(layout.mesh.triangles[triangle])) {
        let Some(along) = split_at(positions, from as usize, to as usize) else { continue };
        new_vertex_on.entry([from, to]).or_insert_with(|| {
            let vertex = positions.len() + splits.len();
            splits.push(EdgeSplit { from, to, along });
            vertex as u32
        });
    }
    EdgeSplit::append_interpolated(&splits, positions, |a, b, along| a.lerp(&b, along));
    EdgeSplit::append_interpolated(&splits, &mut layout.mesh.vertex_colours, blend_colours);
    layout.splits.extend(&splits);

    let mut parents = Vec::new();
    for parent in skin {
        let corners = layout.mesh.triangles[parent];
        let new_vertices = edges_of(corners).map(|edge| new_vertex_on.get(&edge).copied());
        if new_vertices == [None; 3] {
            continue;
        }
        // The first child takes its parent's place, and the others are appended.
        let children = retriangulate(corners, new_vertices, positions);
        layout.mesh.triangles[parent] = children[0];
        if let Some(&parent_uvs) = layout.mesh.corner_uvs.get(parent) {
            let uv_of = |vertex: u32| match vertex.checked_sub(first_new_vertex) {
                Some(index) => uv_on_edge(splits[index as usize], corners, parent_uvs),
                None => uv_at_corner(vertex, corners, parent_uvs),
            };
            layout.mesh.corner_uvs[parent] = children[0].map(uv_of);
            layout.mesh.corner_uvs.extend(children[1..].iter().map(|child| child.map(uv_of)));
        }
        for &child in &children[1..] {
            layout.mesh.triangles.push(child);
            layout.mesh.triangle_materials.push(layout.mesh.triangle_materials[parent]);
            layout.triangle_parts.push(layout.triangle_parts[parent]);
            layout.is_skin.push(true);
            parents.push(parent);
        }
    }
    Subdivision { splits, parents }
}

/// Edge `i` joins corner `i` to the next corner.
fn edges_of([a, b, c]: Triangle) -> [Edge; 3] {
    [[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)])
}

/// The texture coordinates that a triangle has at one of its own vertices.
fn uv_at_corner(vertex: u32, corners: Triangle, uvs: [Uv; 3]) -> Uv {
    uvs[corners.iter().position(|&corner| corner == vertex).expect("the vertex is a corner of the triangle")]
}

/// The texture coordinates that a triangle has where one of its own edges is split.
fn uv_on_edge(split: EdgeSplit, corners: Triangle, uvs: [Uv; 3]) -> Uv {
    let from = uv_at_corner(split.from, corners, uvs);
    let to = uv_at_corner(split.to, corners, uvs);
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * split.along)
}

fn blend_colours(from: [u8; 3], to: [u8; 3], along: f32) -> [u8; 3] {
    std::array::from_fn(|channel| {
        (f32::from(from[channel]) * (1.0 - along) + f32::from(to[channel]) * along).round() as u8
    })
}

/// The triangles that replace one whose edges have new vertices. `new_vertices[i]` lies between corner `i` and the
/// next.
///
/// Two new vertices are always joined by an edge, so that a cut which crosses the triangle runs along edges.
fn retriangulate(mut corners: Triangle, mut new_vertices: [Option<u32>; 3], positions: &[Point]) -> Vec<Triangle> {
    let distance = |a: u32, b: u32| (positions[a as usize] - positions[b as usize]).norm();
    loop {
        let [a, b, c] = corners;
        match new_vertices {
            [None, None, None] => return vec![corners],
            [Some(ab), None, None] => return vec![[a, ab, c], [ab, b, c]],
            // Cutting off corner b leaves a quadrilateral, which is divided along its shorter diagonal.
            [Some(ab), Some(bc), None] if distance(a, bc) < distance(ab, c) => {
                return vec![[ab, b, bc], [a, ab, bc], [a, bc, c]];
            }
            [Some(ab), Some(bc), None] => return vec![[ab, b, bc], [a, ab, c], [ab, bc, c]],
            [Some(ab), Some(bc), Some(ca)] => return vec![[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]],
            // Every other case is a rotation of one of those above.
            _ => {
                corners.rotate_left(1);
                new_vertices.rotate_left(1);
            }
        }
    }
}
