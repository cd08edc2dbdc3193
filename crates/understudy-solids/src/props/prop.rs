//! A prop's surface as it was modelled, and the test of which surfaces touch.

use std::collections::HashMap;

use understudy_model::{Mesh, Point, area_normal, corners, numeric::UnionFind, sample_triangle};

/// Surfaces touch if they reach the same or neighbouring cubes of this size. That joins whatever is less than one cube
/// apart, and nothing that is more than three and a half.
const CONTACT_CUBE_MM: f32 = 0.5;

/// Something that a character wears, which is in none of its pieces.
#[derive(Clone, Debug)]
pub struct Prop {
    /// Taken from its mesh or its material. Several props may have the same.
    pub name: String,
    pub mesh: Mesh,
    /// Its vertices in the average frame.
    pub positions: Vec<Point>,
    /// For each of its vertices, the index in the whole cut mesh.
    pub vertex_ids: Vec<u32>,
}

impl Prop {
    pub(super) fn area_mm2(&self) -> f32 {
        self.mesh.triangles.iter().map(|&triangle| area_normal(&self.positions, triangle).norm()).sum()
    }

    pub(super) fn triangle_corners(&self) -> Vec<[Point; 3]> {
        self.mesh.triangles.iter().map(|&triangle| corners(&self.positions, triangle)).collect()
    }

    /// One prop that is made of several, and has each of their names once, as in `Hair with Hat`.
    pub(super) fn joined(props: &[&Self]) -> Self {
        let mut names: Vec<&str> = Vec::new();
        let mut mesh = Mesh::default();
        let mut positions = Vec::new();
        let mut vertex_ids = Vec::new();
        for prop in props {
            if !names.contains(&prop.name.as_str()) {
                names.push(&prop.name);
            }
            mesh.append(&prop.mesh);
            positions.extend_from_slice(&prop.positions);
            vertex_ids.extend_from_slice(&prop.vertex_ids);
        }
        Self { name: names.join(" with "), mesh, positions, vertex_ids }
    }
}

/// Gathers surfaces that touch, directly or through others. Each surface is given as the corners of its triangles, and
/// each group is returned as indices of surfaces, in ascending order.
pub fn group_by_contact(surfaces: &[Vec<[Point; 3]>]) -> Vec<Vec<usize>> {
    let mut touching = UnionFind::new(surfaces.len());
    // A cube needs to remember only its first surface, because every later one is joined to that.
    let mut first_occupants: HashMap<[i32; 3], usize> = HashMap::new();
    if surfaces.len() > 1 {
        for (index, surface) in surfaces.iter().enumerate() {
            for &triangle in surface {
                sample_triangle(triangle, CONTACT_CUBE_MM, |point| {
                    let cube = point.map(|mm| (mm / CONTACT_CUBE_MM).floor() as i32).into();
                    touching.union(index, *first_occupants.entry(cube).or_insert(index));
                });
            }
        }
    }
    for (&cube, &occupant) in &first_occupants {
        for &other in later_neighbours(cube).filter_map(|neighbour| first_occupants.get(&neighbour)) {
            touching.union(occupant, other);
        }
    }

    let (group_of, group_count) = touching.into_labels();
    let mut groups = vec![Vec::new(); group_count];
    for (index, &group) in group_of.iter().enumerate() {
        groups[group as usize].push(index);
    }
    groups
}

/// Of the 27 cubes around one, itself included, the 13 that come after it. Each pair of neighbours is then met once.
fn later_neighbours([x, y, z]: [i32; 3]) -> impl Iterator<Item = [i32; 3]> {
    (14..27)
        .map(move |index| [index % 3 - 1, index / 3 % 3 - 1, index / 9 - 1])
        .map(move |[right, up, ahead]| [x.saturating_add(right), y.saturating_add(up), z.saturating_add(ahead)])
}
