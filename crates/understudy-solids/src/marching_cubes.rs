//! Marching cubes: turns a field on a grid, negative inside, into a triangle mesh that is always a closed manifold.
//!
//! The table of cases is computed, not written out. Each face of a cell is cut into segments by the signs of its own
//! four corners alone, so neighbouring cells always agree. The segments chain into polygons, which become fans of
//! triangles. A cell's corners are numbered 0 to 7, with bit `axis` set for those at the far end of that axis.

use std::sync::LazyLock;

use understudy_model::{Point, Triangle};

use crate::{
    creases::{TangentPlane, crease_point, join_crease_points},
    edge_crossings::EdgeCrossings,
    grid::Grid,
};

/// A vertex stays between these fractions of its grid edge. It then never lies on a node, so no two coincide.
const MIN_EDGE_FRACTION: f32 = 0.03;
const MAX_EDGE_FRACTION: f32 = 0.97;
/// Avoids dividing by zero where the field is zero at both ends of an edge.
const MIN_FIELD_CHANGE: f32 = 1e-9;
const CELL_FACES: usize = 6;
/// The cases in which the surface misses the cell.
const ALL_OUTSIDE: usize = 0;
const ALL_INSIDE: usize = 0xFF;

/// The polygons for each case. A case has one bit for each corner, which is set if that corner is inside.
static CASES: LazyLock<Vec<Vec<Polygon>>> = LazyLock::new(|| (0..=ALL_INSIDE).map(polygons_of_case).collect());

/// A mesh that may have several components, and has not been checked.
#[derive(Default)]
pub struct Isosurface {
    pub vertices: Vec<Point>,
    pub triangles: Vec<Triangle>,
}

/// The surface where the field is zero. The grid's outermost nodes count as outside, so that the surface closes.
pub fn isosurface(grid: &Grid, field: &[f32]) -> Isosurface {
    sharp_isosurface(grid, field, &EdgeCrossings::default())
}

/// Like [`isosurface`], but with the vertices on the mesh that the field was made from, and with that mesh's creases
/// kept sharp. This is the extended marching cubes of Kobbelt, Botsch, Schwanecke and Seidel (2001).
pub fn sharp_isosurface(grid: &Grid, field: &[f32], crossings: &EdgeCrossings) -> Isosurface {
    let inside = inside_flags(grid, field);
    let strides = grid.strides();
    let corner_offsets: [usize; 8] =
        std::array::from_fn(|corner| (0..3).map(|axis| (corner >> axis & 1) * strides[axis]).sum());
    let mut builder = SurfaceBuilder::new(grid, field, crossings);
    let mut polygon_vertices = Vec::new();
    // A cell is given by the node at its corner 0.
    for cell in 0..field.len() - corner_offsets[7] {
        let case = (0..8).fold(0, |case, corner| case | usize::from(inside[cell + corner_offsets[corner]]) << corner);
        if case == ALL_OUTSIDE || case == ALL_INSIDE {
            continue;
        }
        for polygon in &CASES[case] {
            polygon_vertices.clear();
            for edge in &polygon.edges {
                polygon_vertices.push(builder.vertex_on_edge(cell + corner_offsets[edge.corner], edge.axis));
            }
            builder.triangulate(&polygon_vertices, polygon.needs_centre_vertex);
        }
    }
    builder.finish()
}

/// For each node, 1 if it is inside and 0 if it is outside or on the grid's boundary.
fn inside_flags(grid: &Grid, field: &[f32]) -> Vec<u8> {
    let [width, height, depth] = grid.size;
    let mut inside = vec![0_u8; field.len()];
    for z in 1..depth - 1 {
        for y in 1..height - 1 {
            let row_start = y * width + z * grid.layer_len();
            for node in row_start + 1..row_start + width - 1 {
                inside[node] = u8::from(field[node] < 0.0);
            }
        }
    }
    inside
}

/// Collects vertices and triangles as the cells are visited in order.
struct SurfaceBuilder<'a> {
    grid: &'a Grid,
    field: &'a [f32],
    crossings: &'a EdgeCrossings,
    surface: Isosurface,
    /// For each vertex, the original mesh's normal, if the vertex is an exact crossing.
    normals: Vec<Option<Point>>,
    /// The indices of the triangles whose first corner is a crease point.
    crease_triangles: Vec<usize>,
    /// A ring buffer with three edges for each node of two layers, which is all that neighbouring cells share.
    recent_vertices: Vec<EdgeVertex>,
}

/// The vertex on a grid edge, and the node that this edge starts from.
#[derive(Clone, Copy)]
struct EdgeVertex {
    node: usize,
    vertex: u32,
}

impl<'a> SurfaceBuilder<'a> {
    fn new(grid: &'a Grid, field: &'a [f32], crossings: &'a EdgeCrossings) -> Self {
        let unused = EdgeVertex { node: usize::MAX, vertex: 0 };
        Self {
            grid,
            field,
            crossings,
            surface: Isosurface::default(),
            normals: Vec::new(),
            crease_triangles: Vec::new(),
            recent_vertices: vec![unused; 3 * 2 * grid.layer_len()],
        }
    }

    #[inline]
    fn add_vertex(&mut self, position: Point, normal: Option<Point>) -> u32 {
        let vertex = self.surface.vertices.len() as u32;
        self.surface.vertices.push(position);
        self.normals.push(normal);
        vertex
    }

    /// The vertex on the grid edge that leaves a node along an axis. It is made when it is first asked for.
    #[inline]
    fn vertex_on_edge(&mut self, node: usize, axis: usize) -> u32 {
        let slot = 3 * (node % (2 * self.grid.layer_len())) + axis;
        if self.recent_vertices[slot].node != node {
            let at_start = self.field[node].abs();
            let at_end = self.field[node + self.grid.strides()[axis]].abs();
            let interpolated = at_start / (at_start + at_end).max(MIN_FIELD_CHANGE);
            let exact = self.crossings.on_edge(node, axis);
            let along = exact.map_or(interpolated, |exact| exact.along).clamp(MIN_EDGE_FRACTION, MAX_EDGE_FRACTION);
            let position = self.grid.position(node) + Point::ith(axis, along * self.grid.step);
            let vertex = self.add_vertex(position, exact.map(|exact| exact.normal));
            self.recent_vertices[slot] = EdgeVertex { node, vertex };
        }
        self.recent_vertices[slot].vertex
    }

    /// Fills a polygon with a fan: around its crease point if it has one, or else around its centroid if it needs a
    /// centre, or else from its first vertex.
    #[inline]
    fn triangulate(&mut self, polygon: &[u32], needs_centre_vertex: bool) {
        let vertices = &self.surface.vertices;
        let centroid = polygon.iter().map(|&vertex| vertices[vertex as usize]).sum::<Point>() / polygon.len() as f32;
        let tangent_planes = polygon.iter().filter_map(|&vertex| {
            Some(TangentPlane { point: vertices[vertex as usize], normal: self.normals[vertex as usize]? })
        });
        let on_crease = crease_point(tangent_planes, centroid, self.grid.step);
        if on_crease.is_none() && !needs_centre_vertex {
            self.surface.triangles.extend(polygon[1..].windows(2).map(|pair| [polygon[0], pair[0], pair[1]]));
            return;
        }
        let centre = self.add_vertex(on_crease.unwrap_or(centroid), None);
        for side in 0..polygon.len() {
            if on_crease.is_some() {
                self.crease_triangles.push(self.surface.triangles.len());
            }
            self.surface.triangles.push([centre, polygon[side], polygon[(side + 1) % polygon.len()]]);
        }
    }

    fn finish(mut self) -> Isosurface {
        join_crease_points(&mut self.surface.triangles, &self.crease_triangles);
        self.surface
    }
}

/// An edge of a cell, by the corner that it starts from and the axis that it runs along.
#[derive(Clone, Copy, PartialEq)]
struct CellEdge {
    corner: usize,
    axis: usize,
}

impl CellEdge {
    /// The edge between two corners that differ in one bit.
    fn between(a: usize, b: usize) -> Self {
        Self { corner: a & b, axis: (a ^ b).trailing_zeros() as usize }
    }
}

/// A stretch of the surface's outline across one face of a cell.
#[derive(Clone, Copy)]
struct Segment {
    from: CellEdge,
    to: CellEdge,
    face: usize,
}

/// One patch of surface in a cell.
struct Polygon {
    /// The edges that its vertices lie on, in order.
    edges: Vec<CellEdge>,
    /// A polygon that crosses a face twice must be filled around a new vertex. One of its diagonals would lie in that
    /// face, and the neighbouring cell might use the same diagonal.
    needs_centre_vertex: bool,
}

/// Chains the segments on a cell's faces into closed polygons.
fn polygons_of_case(case: usize) -> Vec<Polygon> {
    let mut segments: Vec<Segment> = (0..CELL_FACES).flat_map(|face| segments_on_face(case, face)).collect();
    let mut polygons = Vec::new();
    while let Some(mut last) = segments.pop() {
        let mut chain = vec![last];
        while let Some(next) = segments.iter().position(|segment| segment.from == last.to) {
            last = segments.swap_remove(next);
            chain.push(last);
        }
        let crosses_twice = |face: usize| chain.iter().filter(|segment| segment.face == face).count() > 1;
        polygons.push(Polygon {
            edges: chain.iter().map(|segment| segment.from).collect(),
            needs_centre_vertex: (0..CELL_FACES).any(crosses_twice),
        });
    }
    polygons
}

/// Walks round a face, and cuts off each run of inside corners with one segment.
/// Faces `2 * axis` and `2 * axis + 1` are at the near and the far end of that axis.
fn segments_on_face(case: usize, face: usize) -> Vec<Segment> {
    let axis = face / 2;
    let end = face % 2;
    let turns = if end == 1 { [1, 2] } else { [2, 1] };
    let [u, v] = turns.map(|turn| 1 << ((axis + turn) % 3));
    // The face's corners, anticlockwise as seen from outside the cell.
    let corner = |index: usize| -> usize { end << axis | [0, u, u | v, v][index % 4] };
    let is_inside = |index: usize| case >> corner(index) & 1 == 1;
    let edge_after = |index: usize| CellEdge::between(corner(index), corner(index + 1));
    let mut segments = Vec::new();
    for entry in (0..4).filter(|&index| !is_inside(index) && is_inside(index + 1)) {
        let mut exit = entry + 1;
        while is_inside(exit + 1) {
            exit += 1;
        }
        segments.push(Segment { from: edge_after(entry), to: edge_after(exit), face });
    }
    segments
}
