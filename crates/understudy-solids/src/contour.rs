//! Marching cubes whose surface is always a closed manifold.
//!
//! Each face of a cell is cut by its own corners alone, so neighbours agree, and the cuts chain
//! into loops. A loop that crosses one face twice is closed around a new vertex, since a diagonal
//! might be its neighbour's too.

use std::sync::LazyLock;

use understudy_model::{Point, Triangle};

use super::{
    creases::{crease_point, join_crease_points},
    crossings::Crossings,
    grid::Grid,
};

/// A cell's edge: the corner that it starts from, and its axis.
type Edge = (usize, usize);

/// A loop's edges, and whether it needs a middle.
type Loop = (Vec<Edge>, bool);

/// For each set of inside corners.
static LOOPS: LazyLock<Vec<Vec<Loop>>> = LazyLock::new(|| (0..256).map(loops).collect());

fn loops(inside: usize) -> Vec<Loop> {
    let (is_inside, mut cuts) = (|corner: usize| inside >> corner & 1 == 1, Vec::new());
    for face in 0..6 {
        let (axis, side) = (face / 2, face % 2);
        let [u, v] = if side == 1 { [1, 2] } else { [2, 1] }.map(|turn| 1 << ((axis + turn) % 3));
        // Anticlockwise from outside the cell.
        let ring = |at: usize| -> usize { side << axis | [0, u, u | v, v][at % 4] };
        let edge = |at: usize| (ring(at) & ring(at + 1), (ring(at) ^ ring(at + 1)).trailing_zeros() as usize);
        for entry in (0..4).filter(|&at| !is_inside(ring(at)) && is_inside(ring(at + 1))) {
            cuts.extend(
                (entry + 1..entry + 4).find(|&at| !is_inside(ring(at + 1))).map(|exit| (edge(entry), edge(exit), face)),
            );
        }
    }
    let mut loops = Vec::new();
    while let Some(first) = cuts.pop() {
        let mut chain = vec![first];
        while let Some(next) = cuts.iter().position(|cut| cut.0 == chain[chain.len() - 1].1) {
            chain.push(cuts.swap_remove(next));
        }
        let repeats = chain.iter().enumerate().any(|(at, cut)| chain[..at].iter().any(|other| other.2 == cut.2));
        loops.push((chain.iter().map(|cut| cut.0).collect(), repeats || chain.len() > 6));
    }
    loops
}

/// The surface where a field, negative inside, is zero. The grid's outermost nodes count as outside.
pub fn contour(grid: &Grid, field: &[f32]) -> (Vec<Point>, Vec<Triangle>) {
    sharp_contour(grid, field, &Crossings::default())
}

/// The same, with the vertices on the mesh that the field was made from, and with that mesh's creases kept sharp.
/// This is the extended marching cubes of Kobbelt, Botsch, Schwanecke and Seidel (2001).
pub fn sharp_contour(grid: &Grid, field: &[f32], crossings: &Crossings) -> (Vec<Point>, Vec<Triangle>) {
    let mut normals: Vec<Option<Point>> = Vec::new();
    let mut crease_triangles = Vec::new();
    let ([width, height, depth], strides) = (grid.size, grid.strides());
    let mut inside = vec![0_u8; field.len()];
    for row in (1..depth - 1).flat_map(|z| (1..height - 1).map(move |y| y * width + z * strides[2])) {
        (row + 1..row + width - 1).for_each(|index| inside[index] = u8::from(field[index] < 0.0));
    }
    let offsets: [usize; 8] =
        std::array::from_fn(|corner| (0..3).map(|axis| (corner >> axis & 1) * strides[axis]).sum());
    // The vertex on each edge of two layers of nodes, with the node that it is for.
    let mut known = vec![(usize::MAX, 0); 6 * strides[2]];
    let (mut vertices, mut triangles, mut ring) = (Vec::new(), Vec::new(), Vec::new());
    for cell in 0..field.len() - offsets[7] {
        let case = (0..8).fold(0, |case, corner| case | usize::from(inside[cell + offsets[corner]]) << corner);
        if case == 0 || case == 255 {
            continue;
        }
        for (edges, needs_middle) in &LOOPS[case] {
            ring.clear();
            for &(corner, axis) in edges {
                let node = cell + offsets[corner];
                let slot = &mut known[3 * (node % (2 * strides[2])) + axis];
                if slot.0 != node {
                    let (from, to) = (field[node].abs(), field[node + strides[axis]].abs());
                    // Vertices keep off the nodes, so that no two coincide.
                    let exact = crossings.on_edge(node, axis);
                    let along = exact.map_or(from / (from + to).max(1e-9), |exact| exact.along).clamp(0.03, 0.97);
                    normals.push(exact.map(|exact| exact.normal));
                    *slot = (node, vertices.len() as u32);
                    vertices.push(grid.point(node) + Point::ith(axis, along * grid.step));
                }
                ring.push(slot.1);
            }
            let mean = || ring.iter().map(|&vertex| vertices[vertex as usize]).sum::<Point>() / ring.len() as f32;
            let tangents =
                ring.iter().filter_map(|&vertex| Some((vertices[vertex as usize], normals[vertex as usize]?)));
            let on_crease = crease_point(tangents, mean(), grid.step);
            if let Some(point) = on_crease.or_else(|| needs_middle.then(mean)) {
                let middle = vertices.len() as u32;
                vertices.push(point);
                normals.push(None);
                let fan = triangles.len()..triangles.len() + ring.len();
                crease_triangles.extend(fan.filter(|_| on_crease.is_some()));
                triangles.extend((0..ring.len()).map(|at| [middle, ring[at], ring[(at + 1) % ring.len()]]));
            } else {
                triangles.extend(ring[1..].windows(2).map(|pair| [ring[0], pair[0], pair[1]]));
            }
        }
    }
    join_crease_points(&mut triangles, &crease_triangles);
    (vertices, triangles)
}
