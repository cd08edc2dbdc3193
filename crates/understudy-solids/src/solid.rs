//! A closed mesh, checked when it is made.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use manifold_rust::{
    linalg::{Mat3x4, Vec3},
    manifold::Manifold,
    types::MeshGL,
};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use nalgebra::{Isometry3, Point3};
use understudy_model::{
    Axes, Bounds, Colour, Material, Mesh, Point, Triangle, area_normal, flat, numeric::UnionFind, points,
};

use super::shapes::Rod;

const SIDES: i32 = 48;

/// One body, in which every edge joins two triangles that run along it in opposite directions.
/// No two vertices coincide, so the same holds for a reader that joins triangles by position.
#[derive(Clone, Debug)]
pub struct Solid {
    vertices: Vec<Point>,
    triangles: Vec<Triangle>,
}

pub fn volume_of(vertices: &[Point], triangles: &[Triangle]) -> f64 {
    triangles
        .iter()
        .map(|&triangle| f64::from(area_normal(vertices, triangle).dot(&vertices[triangle[0] as usize])))
        .sum::<f64>()
        / 3.0
}

/// The connected surfaces, the one that holds most first.
pub fn bodies(vertices: &[Point], triangles: &[Triangle]) -> Vec<(f64, Vec<Triangle>)> {
    let mut sets = UnionFind::new(vertices.len());
    for &[a, b, c] in triangles {
        sets.join(a as usize, b as usize);
        sets.join(a as usize, c as usize);
    }
    let mut groups: HashMap<usize, Vec<Triangle>> = HashMap::new();
    triangles.iter().for_each(|&triangle| groups.entry(sets.root(triangle[0] as usize)).or_default().push(triangle));
    let mut bodies: Vec<_> = groups.into_values().map(|group| (volume_of(vertices, &group), group)).collect();
    bodies.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1[0].cmp(&b.1[0])));
    bodies
}

/// The vertices of the edges that do not have exactly one twin.
fn flaws(triangles: &[Triangle]) -> Vec<u32> {
    // The lower vertex, the higher and the direction, in one number that sorts quickly.
    let mut edges: Vec<u64> = triangles
        .iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
        .map(|(a, b)| u64::from(a.min(b)) << 33 | u64::from(a.max(b)) << 1 | u64::from(a < b))
        .collect();
    edges.sort_unstable();
    edges
        .chunk_by(|a, b| a >> 1 == b >> 1)
        .filter(|uses| !matches!(uses, [a, b] if a != b))
        .flat_map(|uses| [(uses[0] >> 33) as u32, (uses[0] >> 1) as u32])
        .collect()
}

impl Solid {
    /// Keeps the largest body.
    pub fn new(all: &[Point], triangles: &[Triangle]) -> Result<Self> {
        let (volume, mut triangles) = bodies(all, triangles).into_iter().next().unwrap_or_default();
        ensure!(volume > 0.0 && flaws(&triangles).is_empty(), "its surface does not close");
        let (mut numbers, mut vertices, mut taken) =
            (vec![u32::MAX; all.len()], Vec::new(), std::collections::HashSet::new());
        for vertex in triangles.as_flattened_mut() {
            if numbers[*vertex as usize] == u32::MAX {
                // Vertices go on a lattice of a thousandth of a millimetre or so, one to a node, which outlasts any later rounding.
                let mut node = all[*vertex as usize].map(|value| (value * 1024.0).round() as i32);
                while !taken.insert(node) {
                    node.x += 1;
                }
                numbers[*vertex as usize] = vertices.len() as u32;
                vertices.push(node.map(|value| value as f32 / 1024.0));
            }
            *vertex = numbers[*vertex as usize];
        }
        Ok(Self { vertices, triangles })
    }

    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    pub fn volume_ml(&self) -> f64 {
        volume_of(&self.vertices, &self.triangles) / 1000.0
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.vertices.iter().copied())
    }

    pub fn moved(&self, by: Isometry3<f32>) -> Self {
        Self {
            vertices: self.vertices.iter().map(|&vertex| (by * Point3::from(vertex)).coords).collect(),
            triangles: self.triangles.clone(),
        }
    }

    /// Fewer triangles, within an error. Where that would pinch the surface, it is tried again with the place held.
    pub fn simplified(self, error_mm: f32) -> Self {
        let Ok(adapter) = VertexDataAdapter::new(bytemuck::cast_slice(&self.vertices), size_of::<Point>(), 0) else {
            return self;
        };
        let mut held = vec![false; self.vertices.len()];
        for _ in 0..5 {
            let indices = meshopt::simplify_with_locks(
                self.triangles.as_flattened(),
                &adapter,
                &held,
                0,
                error_mm,
                SimplifyOptions::ErrorAbsolute,
                None,
            );
            let pinched: Vec<Point> =
                flaws(indices.as_chunks().0).iter().map(|&vertex| self.vertices[vertex as usize]).collect();
            if pinched.is_empty() {
                return Self::new(&self.vertices, indices.as_chunks().0).unwrap_or(self);
            }
            let near = understudy_model::numeric::KdTree::new(pinched.into_iter().enumerate());
            held.iter_mut()
                .zip(&self.vertices)
                .for_each(|(held, &vertex)| near.within(vertex, 0.7, |_, _| *held = true));
        }
        self
    }

    /// For drawing. Each triangle gets vertices of its own, so that edges look as sharp as they print.
    pub fn faceted(&self, colour: Colour) -> (Mesh, Vec<Point>) {
        let positions: Vec<Point> =
            self.triangles.as_flattened().iter().map(|&vertex| self.vertices[vertex as usize]).collect();
        let triangles =
            (0..self.triangles.len() as u32).map(|index| [0, 1, 2].map(|corner| 3 * index + corner)).collect();
        (Mesh::plain(positions.len(), triangles, Material::new("", colour)), positions)
    }

    pub fn manifold(&self) -> Manifold {
        let (vert_properties, tri_verts) = (flat(&self.vertices).to_vec(), self.triangles.as_flattened().to_vec());
        Manifold::from_mesh_gl(&MeshGL { num_prop: 3, vert_properties, tri_verts, ..MeshGL::default() })
    }

    pub fn of(manifold: &Manifold) -> Result<Self> {
        let mesh = manifold.get_mesh_gl(-1);
        Self::new(points(&mesh.vert_properties), mesh.tri_verts.as_chunks().0)
    }
}

pub fn vector(point: Point) -> Vec3 {
    Vec3::new(point.x.into(), point.y.into(), point.z.into())
}

pub fn moved(shape: &Manifold, by: Isometry3<f32>) -> Manifold {
    let [x, y, z] = [Point::x(), Point::y(), Point::z()].map(|axis| vector(by * axis));
    shape.transform(&Mat3x4::from_cols(x, y, z, vector(by.translation.vector)))
}

/// A rod with flat ends, whose flat sides lie outside its radius by no more than a five-hundredth of it.
pub fn cylinder(rod: Rod) -> Manifold {
    let ([from, to], radius) = (rod.ends, f64::from(rod.radius) / (std::f64::consts::PI / f64::from(SIDES)).cos());
    let [x, y, z] = Axes::facing((to - from).normalize()).0.map(vector);
    Manifold::cylinder((to - from).norm().into(), radius, radius, SIDES).transform(&Mat3x4::from_cols(
        x,
        y,
        z,
        vector(from),
    ))
}
