//! Finds lids and lips: places that move unlike what lies beside them, so that a small error
//! shows as a gap.

use std::collections::HashMap;

use understudy_model::{
    Bounds, Layout, Point,
    numeric::vector::{add_scaled, max_or_zero, squared_distance},
    points, vertex_areas,
};

use super::Motion;

/// Surroundings are three cells wide. A cell is this share of the head's size.
const CELL: f32 = 0.02;
/// How many times more than plain skin the most telling vertex counts.
const STRONGEST: f32 = 60.0;
/// Teeth and tongue are mostly hidden.
const LOOSE_SHARE: f32 = 0.25;

/// A factor on each vertex's area, for the whole cut mesh. `motion` is that of the cut mesh too.
pub fn saliency(layout: &Layout, positions: &[Point], motion: &Motion) -> Vec<f32> {
    let triangles = |wanted: fn(bool, u8) -> bool| -> Vec<_> {
        (0..layout.skin.len())
            .filter(|&t| wanted(layout.skin[t], layout.triangle_parts[t]))
            .map(|t| layout.mesh.triangles[t])
            .collect()
    };
    let areas = vertex_areas(positions, &triangles(|_, part| part != Layout::LEFT_OUT));
    let skin_areas = vertex_areas(positions, &triangles(|skin, _| skin));
    let cell_mm = CELL * Bounds::of(positions.iter().copied()).size().max();
    let cell = |vertex: usize| -> [i32; 3] { (positions[vertex] / cell_mm).map(|value| value.floor() as i32).into() };
    // A vertex's offset in every mode, then a 1 that sums to the total weight.
    let signature = |vertex: usize| -> Vec<f32> {
        motion.modes.iter().flat_map(|mode| <[f32; 3]>::from(points(mode)[vertex])).chain([1.0]).collect()
    };
    let length = 3 * motion.modes.rows() + 1;
    let mut sums: HashMap<[i32; 3], Vec<f32>> = HashMap::new();
    for (vertex, &area) in areas.iter().enumerate() {
        add_scaled(sums.entry(cell(vertex)).or_insert_with(|| vec![0.0; length]), area, &signature(vertex));
    }
    let around = |&[x, y, z]: &[i32; 3]| {
        let mut total = vec![0.0; length];
        (0..27)
            .filter_map(|i| sums.get(&[x + i % 3 - 1, y + i / 3 % 3 - 1, z + i / 9 - 1]))
            .for_each(|sum| add_scaled(&mut total, 1.0, sum));
        ([x, y, z], total.iter().map(|value| value / total[length - 1].max(1e-12)).collect::<Vec<_>>())
    };
    let means: HashMap<_, _> = sums.keys().map(around).collect();
    let contrast = |vertex: usize| {
        if areas[vertex] > 0.0 { squared_distance(&signature(vertex), &means[&cell(vertex)]) } else { 0.0 }
    };
    let contrasts: Vec<f32> = (0..positions.len()).map(contrast).collect();

    // Each part is judged by its own most telling place, since lids travel less than lips.
    let mut factors = vec![1.0; positions.len()];
    for part in 0..layout.swapped_count() {
        let vertices = layout.part(part).vertex_ids;
        let most = max_or_zero(vertices.iter().map(|&vertex| contrasts[vertex as usize])).max(1e-6);
        for vertex in vertices.into_iter().map(|vertex| vertex as usize) {
            let share = if skin_areas[vertex] > 0.0 { 1.0 } else { LOOSE_SHARE };
            factors[vertex] = share * (1.0 + STRONGEST * contrasts[vertex] / most);
        }
    }
    factors
}
