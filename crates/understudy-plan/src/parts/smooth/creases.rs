//! Decides which edges and vertices of a coarse mesh stay sharp when it is smoothed.
//!
//! A *crease* is an edge that stays sharp: one that the artist made hard, an open edge, or one where more than two
//! triangles meet. A crease is itself smoothed along its length, except at its *corners*, which stay where they are.

use std::collections::{HashMap, HashSet};

use understudy_model::{Edges, Mesh, Point, area_normal};

use super::polygon_mesh::{Edge, edge_between};

/// Where the file does not say which edges are hard, those that fold by more than this are. It keeps the edges of a
/// box, and smooths a tube of five sides or more.
const MIN_GUESSED_CREASE_DEGREES: f32 = 75.0;
/// A crease has a corner where it turns by more than this, as at the end of an eyelid. A ring of five edges or more
/// becomes round.
const MIN_CORNER_DEGREES: f32 = 75.0;
/// An edge that folds by less than this is flat. The normals on its two sides would agree even in flat shading, so it
/// does not tell how the mesh is shaded.
const MAX_FLAT_DEGREES: f32 = 10.0;
/// A component is flat-shaded if more than this share of its folded edges are hard.
const MIN_FLAT_SHADED_SHARE: f32 = 0.9;

/// An edge between two triangles.
struct Fold {
    edge: Edge,
    component: usize,
    degrees: f32,
    /// Whether the artist made it hard, or `None` if the file does not say.
    is_hard: Option<bool>,
}

/// How a coarse mesh folds along each of its edges.
pub struct Folds {
    folds: Vec<Fold>,
    /// The edges that do not have exactly two triangles.
    irregular_edges: HashSet<Edge>,
}

impl Folds {
    /// `component_of` has the connected component of each triangle.
    pub fn measure(mesh: &Mesh, positions: &[Point], edges: &Edges, component_of: &[u32]) -> Self {
        let to_edge = |ends: [usize; 2]| ends.map(|vertex| vertex as u32);
        let mut irregular_edges: HashSet<Edge> = edges.boundary().map(|(ends, _)| to_edge(ends)).collect();
        let mut folds: Vec<Fold> = Vec::new();
        for (ends, triangles) in edges.shared() {
            let edge = to_edge(ends);
            if folds.last().is_some_and(|previous| previous.edge == edge) {
                irregular_edges.insert(edge);
                continue;
            }
            let [first_normal, second_normal] = triangles.map(|index| area_normal(positions, mesh.triangles[index]));
            let [first_is_hard, second_is_hard] = triangles.map(|index| is_side_hard(mesh, index, edge));
            folds.push(Fold {
                edge,
                component: component_of[triangles[0]] as usize,
                degrees: first_normal.angle(&second_normal).to_degrees(),
                is_hard: first_is_hard.zip(second_is_hard).map(|(first, second)| first || second),
            });
        }
        Self { folds, irregular_edges }
    }

    /// For each component, whether nearly every edge along which it folds is hard.
    pub fn flat_shaded_components(&self, component_count: usize) -> Vec<bool> {
        let mut folded_counts = vec![0.0; component_count];
        let mut hard_counts = vec![0.0; component_count];
        for fold in self.folds.iter().filter(|fold| fold.degrees > MAX_FLAT_DEGREES) {
            folded_counts[fold.component] += 1.0;
            hard_counts[fold.component] += f32::from(fold.is_hard == Some(true));
        }
        hard_counts.iter().zip(folded_counts).map(|(&hard, folded)| hard > MIN_FLAT_SHADED_SHARE * folded).collect()
    }

    /// The creases. In the components marked in `ignores_hard_edges`, they are guessed from the angles alone.
    pub fn creases(&self, ignores_hard_edges: &[bool]) -> HashSet<Edge> {
        let is_crease = |fold: &&Fold| {
            let stated = fold.is_hard.filter(|_| !ignores_hard_edges[fold.component]);
            stated.unwrap_or(fold.degrees > MIN_GUESSED_CREASE_DEGREES)
        };
        let sharp_edges = self.folds.iter().filter(is_crease).map(|fold| fold.edge);
        sharp_edges.chain(self.irregular_edges.iter().copied()).collect()
    }
}

fn is_side_hard(mesh: &Mesh, triangle: usize, edge: Edge) -> Option<bool> {
    let is_hard = mesh.hard_sides.get(triangle)?.get()?;
    let vertices = mesh.triangles[triangle];
    Some((0..3).any(|side| is_hard[side] && edge_between(vertices[side], vertices[(side + 1) % 3]) == edge))
}

/// For each vertex on a crease, the other ends of its creases, in ascending order.
pub fn crease_neighbours(creases: &HashSet<Edge>) -> HashMap<u32, Vec<u32>> {
    let mut neighbours: HashMap<u32, Vec<u32>> = HashMap::new();
    for &[from, to] in creases {
        neighbours.entry(from).or_default().push(to);
        neighbours.entry(to).or_default().push(from);
    }
    for list in neighbours.values_mut() {
        list.sort_unstable();
    }
    neighbours
}

/// For each vertex, whether it is a corner: where three creases meet, where one turns sharply, or where two components
/// touch. `component_of` has the connected component of each triangle.
pub fn find_corners(mesh: &Mesh, positions: &[Point], creases: &HashSet<Edge>, component_of: &[u32]) -> Vec<bool> {
    let mut is_corner = vec![false; positions.len()];
    for (vertex, neighbours) in crease_neighbours(creases) {
        let position = positions[vertex as usize];
        is_corner[vertex as usize] = match neighbours[..] {
            [_] => false,
            [before, after] => {
                let turn = (position - positions[before as usize]).angle(&(positions[after as usize] - position));
                turn.to_degrees() > MIN_CORNER_DEGREES
            }
            _ => true,
        };
    }
    let mut first_component = vec![None; positions.len()];
    for (triangle, &component) in mesh.triangles.iter().zip(component_of) {
        for &vertex in triangle {
            is_corner[vertex as usize] |= *first_component[vertex as usize].get_or_insert(component) != component;
        }
    }
    is_corner
}
