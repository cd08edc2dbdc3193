//! Makes the seams constant.
//!
//! A seam and one ring on each side are held at the layout's anchor, skin beyond the band is left
//! alone, and the displacement `D` between them minimises `tr(Dᵀ Lᵀ M⁻¹ L D)`. That is linear in
//! the frame, so it is solved once for each basis vector.

use anyhow::{Context, Result};
use faer::Mat;
use sprs::TriMat;
use understudy_model::{
    Layout, Point, ShapeSpace, Triangle, flat,
    numeric::{Graph, Matrix, solve_positive_definite, vector::add_scaled},
    points, vertex_areas,
};

use super::{
    laplacian::{diagonal, laplacian},
    masks::flatten_behind_plane,
};

pub fn skin_triangles(layout: &Layout) -> Vec<Triangle> {
    layout.mesh.triangles.iter().zip(&layout.skin).filter(|(_, skin)| **skin).map(|(triangle, _)| *triangle).collect()
}

pub fn skin_graph(layout: &Layout, positions: &[Point]) -> Graph {
    let edges = skin_triangles(layout).into_iter().flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]);
    Graph::new(
        positions.len(),
        edges.map(|(a, b)| (a as usize, b as usize, (positions[a as usize] - positions[b as usize]).norm())),
    )
}

/// The character's shapes on the cut mesh, with its held vertices at rest.
pub fn cut_space(space: &ShapeSpace, layout: &Layout) -> ShapeSpace {
    let direction = |row: &[f32]| {
        let mut offsets = layout.cut(points(row));
        layout.held.iter().for_each(|&vertex| offsets[vertex as usize] = Point::zeros());
        flat(&offsets).to_vec()
    };
    let origin = flat(&layout.cut(points(&space.origin))).to_vec();
    ShapeSpace { basis: Matrix::from_rows(origin.len(), space.basis.iter().map(direction)), origin }
}

/// Each vertex's distance from a seam along the skin. It is infinite beyond the bands.
fn distances_in_bands(layout: &Layout, positions: &[Point], on_seam: &[bool]) -> Vec<f32> {
    let graph = skin_graph(layout, positions);
    let within = |sources: &[bool], band_mm: f32| graph.paths(sources, band_mm, |_| true).distances;
    let Some(cut) = layout.construction.mask_cut() else { return within(on_seam, layout.band_mm) };
    let from_core = within(&layout.core_seam_vertices(), layout.band_mm);
    within(on_seam, cut.inner_band_mm).into_iter().zip(from_core).map(|(any, core)| any.min(core)).collect()
}

/// `source` is a [`cut_space`].
pub fn fix_seams(source: &ShapeSpace, layout: &Layout) -> Result<ShapeSpace> {
    let (positions, on_seam) = (source.shape(&layout.anchor), layout.seam_vertices());
    let mut held = on_seam.clone();
    for triangle in
        layout.mesh.triangles.iter().filter(|triangle| triangle.iter().any(|&vertex| on_seam[vertex as usize]))
    {
        triangle.iter().for_each(|&vertex| held[vertex as usize] = true);
    }
    let distances = distances_in_bands(layout, &positions, &on_seam);
    let free: Vec<usize> = (0..held.len()).filter(|&vertex| !held[vertex] && distances[vertex].is_finite()).collect();
    let mut numbers = vec![None; held.len()];
    free.iter().enumerate().for_each(|(number, &vertex)| numbers[vertex] = Some(number));

    let touches = |triangle: &Triangle| triangle.iter().any(|&vertex| distances[vertex as usize].is_finite());
    let mut near = vec![false; held.len()];
    let skin = skin_triangles(layout);
    skin.iter().filter(|triangle| touches(triangle)).flatten().for_each(|&vertex| near[vertex as usize] = true);
    let band: Vec<Triangle> =
        skin.into_iter().filter(|triangle| triangle.iter().any(|&vertex| near[vertex as usize])).collect();
    let operator = laplacian(&positions, &band);
    let inverse_masses = diagonal(vertex_areas(&positions, &band).iter().map(|&area| 1.0 / f64::from(area.max(1e-4))));
    let bending = &operator * &(&inverse_masses * &operator);

    let mut system = TriMat::new((free.len(), free.len()));
    let mut sides = Mat::zeros(free.len(), 3 * source.rank());
    for (&value, (row, column)) in &bending {
        match (numbers[row], numbers[column]) {
            (Some(row), Some(column)) => system.add_triplet(row, column, value),
            (Some(row), None) if held[column] => {
                (0..sides.ncols()).for_each(|side| {
                    sides[(row, side)] += value * f64::from(source.basis[side / 3][3 * column + side % 3])
                });
            }
            _ => {}
        }
    }
    solve_positive_definite(&system.to_csr(), &mut sides).context("the skin beside a seam is too damaged to bend")?;

    let mut fixed = source.clone();
    for direction in 0..source.rank() {
        let row = &mut fixed.basis[direction];
        (0..held.len()).filter(|&vertex| held[vertex]).for_each(|vertex| row[3 * vertex..][..3].fill(0.0));
        for (number, &vertex) in free.iter().enumerate() {
            (0..3).for_each(|axis| row[3 * vertex + axis] += sides[(number, 3 * direction + axis)] as f32);
        }
    }
    // At the anchor, nothing is displaced. A layout's anchor never changes, so nor do its seams.
    fixed.origin = flat(&positions).to_vec();
    layout
        .anchor
        .iter()
        .zip(fixed.basis.iter())
        .for_each(|(&amount, direction)| add_scaled(&mut fixed.origin, -amount, direction));
    flatten_behind_plane(&mut fixed, layout);
    Ok(fixed)
}
