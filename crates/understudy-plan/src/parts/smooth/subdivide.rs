//! One step of subdivision for a mesh of quadrilaterals and triangles.
//!
//! The scheme is that of Warren and Schaefer, "A Factored Approach to Subdivision Surfaces" (2004). Each polygon is
//! split into four, and each vertex then moves toward the polygons around it. On quadrilaterals this is Catmull and
//! Clark's scheme, and on triangles it is a variant of Loop's. A *crease* is smoothed as a cubic B-spline of its own,
//! and a *corner* does not move. The step's result is a stencil: the share of each old vertex in each new one.

use std::collections::HashMap;

use understudy_model::{Colour, Stencil, StencilTerm};

use super::{
    creases::crease_neighbours,
    polygon_mesh::{Edge, Polygon, PolygonMesh, PolygonVertex, edge_between},
};

/// The angle that a polygon takes up round a vertex of a regular mesh, in twelfths of a turn.
const QUAD_TWELFTHS: f32 = 3.0;
const TRIANGLE_TWELFTHS: f32 = 2.0;
/// The scheme's limit on how far a vertex with few polygons moves, in multiples of the way to their average.
const MAX_VALENCE_CORRECTION: f32 = 1.5;
/// Each step moves a vertex a quarter as far as the one before, so all of them move it this many times the first.
const TOTAL_OVER_FIRST_STEP: f32 = 4.0 / 3.0;

/// Subdivides the components that are marked in `is_refined`. The old vertices keep their indices.
pub fn subdivide(coarse: &PolygonMesh, is_refined: &[bool]) -> (PolygonMesh, Stencil) {
    let (fine, interpolation) = split_polygons(coarse, is_refined);
    let mut polygons_at: Vec<Vec<&Polygon>> = vec![Vec::new(); fine.vertex_count()];
    for polygon in fine.polygons.iter().filter(|polygon| is_refined[polygon.component as usize]) {
        for vertex in polygon.vertices() {
            polygons_at[vertex.index as usize].push(polygon);
        }
    }
    let crease_neighbours = crease_neighbours(&fine.creases);

    let mut stencil = Stencil::default();
    for (vertex, polygons) in (0..).zip(&polygons_at) {
        let shares = match crease_neighbours.get(&vertex).map(Vec::as_slice) {
            _ if polygons.is_empty() || fine.is_corner[vertex as usize] => vec![(vertex, 1.0)],
            Some(&[before, after]) => vec![(before, 0.25), (vertex, 0.5), (after, 0.25)],
            _ => smooth_vertex_shares(vertex, polygons),
        };
        let in_old_vertices = |(fine_vertex, share): (u32, f32)| {
            interpolation.row(fine_vertex as usize).iter().map(move |term| (term.vertex, share * term.weight))
        };
        stencil.push_row(shares.into_iter().flat_map(in_old_vertices));
    }
    (fine, stencil)
}

/// A stencil that moves each coarse vertex outward by as much as subdivision will move it inward.
///
/// Subdivision alone shrinks a mesh, which is right for a cage. Any other mesh was modelled on the surface itself. With
/// this before it, the smooth surface passes close to the vertices, so the head keeps its size, lips still meet and
/// whatever is stuck on the skin stays there. `first_step` is the first step's stencil, and `is_cage` is for each
/// coarse vertex.
pub fn shrinkage_compensation(first_step: &Stencil, is_cage: &[bool]) -> Stencil {
    let mut stencil = Stencil::default();
    for (vertex, &is_cage) in (0..).zip(is_cage) {
        let terms = first_step.row(vertex as usize);
        if is_cage || terms.len() == 1 {
            stencil.push_row([(vertex, 1.0)]);
        } else {
            let opposite = terms.iter().map(|term| (term.vertex, -TOTAL_OVER_FIRST_STEP * term.weight));
            stencil.push_row(opposite.chain([(vertex, 1.0 + TOTAL_OVER_FIRST_STEP)]));
        }
    }
    stencil
}

/// The shares that a vertex and its neighbours in the split mesh have in its new position.
fn smooth_vertex_shares(vertex: u32, polygons: &[&Polygon]) -> Vec<(u32, f32)> {
    let twelfths_of = |polygon: &Polygon| if polygon.is_quad() { QUAD_TWELFTHS } else { TRIANGLE_TWELFTHS };
    let total_twelfths: f32 = polygons.iter().map(|polygon| twelfths_of(polygon)).sum();
    let correction = (12.0 / total_twelfths).min(MAX_VALENCE_CORRECTION);
    let mut shares = vec![(vertex, 1.0 - correction)];
    for polygon in polygons {
        for other in polygon.vertices() {
            let share_in_polygon = if polygon.is_quad() || other.index == vertex { 1.0 / 4.0 } else { 3.0 / 8.0 };
            shares.push((other.index, correction * share_in_polygon * twelfths_of(polygon) / total_twelfths));
        }
    }
    shares
}

/// Splits each polygon of the marked components into four, without changing the surface.
/// The stencil makes each new vertex the middle of an edge or of a quadrilateral.
fn split_polygons(coarse: &PolygonMesh, is_refined: &[bool]) -> (PolygonMesh, Stencil) {
    let mut splitter = Splitter::default();
    for vertex in 0..coarse.vertex_count() as u32 {
        splitter.interpolation.push_row([(vertex, 1.0)]);
    }
    let mut polygons = Vec::new();
    for polygon in &coarse.polygons {
        if is_refined[polygon.component as usize] {
            polygons.extend(splitter.split(polygon));
        } else {
            polygons.push(*polygon);
        }
    }
    let Splitter { interpolation, midpoints } = splitter;

    let halves = |&[from, to]: &Edge| match midpoints.get(&[from, to]) {
        Some(&middle) => [edge_between(from, middle), edge_between(middle, to)],
        None => [[from, to]; 2],
    };
    let creases = coarse.creases.iter().flat_map(halves).collect();
    let vertex_count = interpolation.row_ends.len();
    let vertex_colours =
        (0..vertex_count).map(|vertex| blend_colours(interpolation.row(vertex), &coarse.vertex_colours)).collect();
    let mut is_corner = coarse.is_corner.clone();
    is_corner.resize(vertex_count, false);
    (PolygonMesh { polygons, creases, is_corner, vertex_colours }, interpolation)
}

fn blend_colours(terms: &[StencilTerm], colours: &[Colour]) -> Colour {
    std::array::from_fn(|channel| {
        let sum: f32 = terms.iter().map(|term| term.weight * f32::from(colours[term.vertex as usize][channel])).sum();
        sum.round() as u8
    })
}

/// Makes the vertices that splitting adds.
#[derive(Default)]
struct Splitter {
    /// A row for each vertex so far.
    interpolation: Stencil,
    /// The vertex in the middle of each edge that has been split.
    midpoints: HashMap<Edge, u32>,
}

impl Splitter {
    fn split(&mut self, polygon: &Polygon) -> [Polygon; 4] {
        let child = |vertices: &[PolygonVertex]| Polygon::new(vertices, polygon.material, polygon.component);
        match *polygon.vertices() {
            [a, b, c, d] => {
                let [ab, bc, cd, da] = [[a, b], [b, c], [c, d], [d, a]].map(|ends| self.midpoint(ends));
                let centre = PolygonVertex { index: self.add_vertex(&[a, b, c, d]), uv: mean_uv(&[a, b, c, d]) };
                [[a, ab, centre, da], [b, bc, centre, ab], [c, cd, centre, bc], [d, da, centre, cd]]
                    .map(|quad| child(&quad))
            }
            [a, b, c] => {
                let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|ends| self.midpoint(ends));
                [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]].map(|triangle| child(&triangle))
            }
            _ => unreachable!("a polygon has three or four vertices"),
        }
    }

    /// The polygons on both sides of an edge share its midpoint, though each may place it elsewhere in the texture.
    fn midpoint(&mut self, ends: [PolygonVertex; 2]) -> PolygonVertex {
        let edge = edge_between(ends[0].index, ends[1].index);
        let known = self.midpoints.get(&edge).copied();
        let index = known.unwrap_or_else(|| self.add_vertex(&ends));
        self.midpoints.insert(edge, index);
        PolygonVertex { index, uv: mean_uv(&ends) }
    }

    /// Adds a vertex at the mean of some others, and returns its index.
    fn add_vertex(&mut self, others: &[PolygonVertex]) -> u32 {
        self.interpolation.push_row(others.iter().map(|other| (other.index, 1.0 / others.len() as f32)));
        self.interpolation.row_ends.len() as u32 - 1
    }
}

fn mean_uv(vertices: &[PolygonVertex]) -> [f32; 2] {
    [0, 1].map(|axis| vertices.iter().map(|vertex| vertex.uv[axis]).sum::<f32>() / vertices.len() as f32)
}
