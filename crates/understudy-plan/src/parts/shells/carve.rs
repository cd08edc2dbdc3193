//! Turns jagged borders between triangles into smooth seams, and cuts the triangles along them.
//!
//! One part at a time, its indicator is diffused over the skin and the mesh is cut where that
//! passes a half. A later seam ends on an earlier one, so three parts meet in a single vertex.

use anyhow::Result;
use faer::Mat;
use understudy_model::{
    Bounds, CORE, Edges, Layout, Point, Split, Triangle, area_normal, components,
    numeric::{solve_positive_definite, vector::argmin},
    vertex_areas,
};

use crate::parts::{
    laplacian::{diagonal, laplacian},
    seams::{skin_graph, skin_triangles},
    subdivide::split_edges,
};

/// In head sizes: how far a border is smoothed, and the longest edge left beside one.
const SMOOTHING: f32 = 0.025;
const LONGEST_EDGE: f32 = 0.025;
/// A cut this near the end of an edge goes through the vertex instead, which avoids slivers.
const SNAP: f32 = 0.1;

pub fn carve(layout: &mut Layout, mut positions: Vec<Point>) -> Result<()> {
    if layout.parts.len() < 2 {
        return Ok(());
    }
    let size = Bounds::of(skin_triangles(layout).iter().map(|triangle| positions[triangle[0] as usize])).size().max();
    keep_connected(layout, &positions);
    for _ in 0..3 {
        let near =
            skin_graph(layout, &positions).paths(&layout.seam_vertices(), 2.0 * SMOOTHING * size, |_| true).distances;
        let halve = |at: &[Point], a: usize, b: usize| {
            (near[a].min(near[b]).is_finite() && (at[a] - at[b]).norm() > LONGEST_EDGE * size).then_some(0.5)
        };
        if split_edges(layout, &mut positions, halve).splits.is_empty() {
            break;
        }
    }
    let mut order: Vec<u8> = (0..layout.parts.len() as u8).collect();
    order.rotate_right(usize::from(layout.parts.iter().any(|name| name == CORE)));
    for done in 0..order.len() - 1 {
        cut_out(layout, &mut positions, order[done], &order[done + 1..], SMOOTHING * size)?;
    }
    keep_connected(layout, &positions);
    Ok(())
}

fn cut_out(layout: &mut Layout, positions: &mut Vec<Point>, part: u8, others: &[u8], smoothing_mm: f32) -> Result<()> {
    let contenders: Vec<u8> = [part].iter().chain(others).copied().collect();
    let contested = |layout: &Layout| -> Vec<usize> {
        (0..layout.skin.len()).filter(|&t| layout.skin[t] && contenders.contains(&layout.triangle_parts[t])).collect()
    };
    let triangles: Vec<Triangle> = contested(layout).iter().map(|&triangle| layout.mesh.triangles[triangle]).collect();
    let masses = diagonal(vertex_areas(positions, &triangles).iter().map(|&area| f64::from(area) + 1e-9));
    let mut shares = Mat::zeros(positions.len(), contenders.len());
    for (index, triangle) in contested(layout).into_iter().zip(&triangles) {
        let column = contenders.iter().position(|&own| own == layout.triangle_parts[index]).unwrap_or(0);
        triangle.iter().for_each(|&vertex| {
            shares[(vertex as usize, column)] += f64::from(area_normal(positions, *triangle).norm()) / 3.0
        });
    }
    let stiffness = laplacian(positions, &triangles).map(|value| value * f64::from(smoothing_mm).powi(2));
    solve_positive_definite(&(&masses + &stiffness), &mut shares)?;

    let smooth: Vec<f32> = (0..positions.len()).map(|vertex| shares[(vertex, 0)] as f32 - 0.5).collect();
    let (mut field, edges) = (smooth.clone(), Edges::of(&triangles));
    for (a, b) in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a), (b, a), (c, b), (a, c)]) {
        let (near, far) = (smooth[a as usize], smooth[b as usize]);
        if near * far < 0.0 && near / (near - far) < SNAP {
            field[a as usize] = 0.0;
        }
    }
    let crossing = |_: &[Point], a: usize, b: usize| {
        (field[a] * field[b] < 0.0 && edges.contains(a as u32, b as u32)).then(|| field[a] / (field[a] - field[b]))
    };
    let splits = split_edges(layout, positions, crossing).splits;
    field.resize(positions.len(), 0.0);
    let mut sources: Vec<usize> = (0..smooth.len()).collect();
    Split::extend(&splits, &mut sources, |a, _, _| a);
    for triangle in contested(layout) {
        let corners = layout.mesh.triangles[triangle].map(|vertex| vertex as usize);
        let level: f32 = corners.iter().map(|&vertex| field[vertex] + 1e-9 * smooth[sources[vertex]]).sum();
        let own = &mut layout.triangle_parts[triangle];
        if level > 0.0 {
            *own = part;
        } else if *own == part {
            *own = contenders
                [argmin(1..contenders.len(), |&column| -shares[(sources[corners[0]], column)] as f32).unwrap_or(0)];
        }
    }
    Ok(())
}

/// Hands every patch but a part's largest to a neighbouring part.
fn keep_connected(layout: &mut Layout, positions: &[Point]) {
    let edges = Edges::of(&layout.mesh.triangles);
    for _ in 0..2 * layout.parts.len() {
        let parts = &layout.triangle_parts;
        let (patches, count) = components(&edges, |a, b| parts[a] == parts[b]);
        let (mut areas, mut owners) = (vec![0.0; count], vec![Layout::LEFT_OUT; count]);
        for triangle in (0..parts.len()).filter(|&triangle| layout.skin[triangle]) {
            areas[patches[triangle] as usize] += area_normal(positions, layout.mesh.triangles[triangle]).norm();
            owners[patches[triangle] as usize] = parts[triangle];
        }
        let largest = |part: u8| argmin((0..count).filter(|&patch| owners[patch] == part), |&patch| -areas[patch]);
        let mains: Vec<usize> = (0..layout.parts.len() as u8).filter_map(largest).collect();
        let mut heirs = vec![None; count];
        for (a, b) in edges
            .shared()
            .flat_map(|(_, [a, b])| [(a, b), (b, a)])
            .map(|(a, b)| (patches[a] as usize, patches[b] as usize))
        {
            if !mains.contains(&a) && mains.contains(&b) {
                heirs[a] = Some(owners[b]);
            }
        }
        if heirs.iter().all(Option::is_none) {
            return;
        }
        layout
            .triangle_parts
            .iter_mut()
            .zip(&patches)
            .for_each(|(part, &patch)| *part = heirs[patch as usize].unwrap_or(*part));
    }
}
