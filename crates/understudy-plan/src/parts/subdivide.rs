//! Splits edges of a layout's skin, and the triangles on them, without changing the surface.

use std::collections::HashMap;

use understudy_model::{Layout, Point, Split, Triangle};

pub struct Subdivision {
    pub splits: Vec<Split>,
    /// For each new triangle, the one that it was cut from.
    pub parents: Vec<usize>,
}

/// `along` says where to split an edge, given its lower-numbered vertex first.
pub fn split_edges(
    layout: &mut Layout,
    positions: &mut Vec<Point>,
    along: impl Fn(&[Point], usize, usize) -> Option<f32>,
) -> Subdivision {
    let (mut splits, mut made) = (Vec::new(), HashMap::new());
    let sides = |[a, b, c]: Triangle| [(a, b), (b, c), (c, a)].map(|(a, b)| (a.min(b), a.max(b)));
    let skin: Vec<usize> = (0..layout.skin.len()).filter(|&triangle| layout.skin[triangle]).collect();
    for (from, to) in skin.iter().flat_map(|&triangle| sides(layout.mesh.triangles[triangle])) {
        if let Some(along) = along(positions, from as usize, to as usize) {
            made.entry((from, to)).or_insert_with(|| {
                splits.push(Split { from, to, along });
                (positions.len() + splits.len() - 1) as u32
            });
        }
    }
    Split::extend(&splits, positions, |a, b, along| a.lerp(&b, along));
    let mix = |a: [u8; 3], b: [u8; 3], along: f32| {
        std::array::from_fn(|c| (f32::from(a[c]) * (1.0 - along) + f32::from(b[c]) * along).round() as u8)
    };
    Split::extend(&splits, &mut layout.mesh.vertex_colours, mix);
    let mut parents = Vec::new();
    for triangle in skin {
        let middles = sides(layout.mesh.triangles[triangle]).map(|side| made.get(&side).copied());
        if middles == [None; 3] {
            continue;
        }
        let children = divide(layout.mesh.triangles[triangle], middles, positions);
        layout.mesh.triangles[triangle] = children[0];
        for &child in &children[1..] {
            layout.mesh.triangles.push(child);
            layout.mesh.triangle_materials.push(layout.mesh.triangle_materials[triangle]);
            layout.triangle_parts.push(layout.triangle_parts[triangle]);
            layout.skin.push(true);
            parents.push(triangle);
        }
    }
    layout.splits.extend(&splits);
    Subdivision { splits, parents }
}

/// `middles[i]` lies between corners `i` and `i + 1`. Two new vertices are always joined by an edge.
fn divide(mut corners: Triangle, mut middles: [Option<u32>; 3], positions: &[Point]) -> Vec<Triangle> {
    loop {
        let [a, b, c] = corners;
        let length = |a: u32, b: u32| (positions[a as usize] - positions[b as usize]).norm();
        match middles {
            [None, None, None] => return vec![corners],
            [Some(p), None, None] => return vec![[a, p, c], [p, b, c]],
            [Some(p), Some(q), None] if length(a, q) < length(p, c) => return vec![[p, b, q], [a, p, q], [a, q, c]],
            [Some(p), Some(q), None] => return vec![[p, b, q], [a, p, c], [p, q, c]],
            [Some(p), Some(q), Some(r)] => return vec![[a, p, r], [p, b, q], [r, q, c], [p, q, r]],
            _ => {
                corners.rotate_left(1);
                middles.rotate_left(1);
            }
        }
    }
}
