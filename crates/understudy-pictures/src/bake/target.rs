//! The solid that is being coloured, with the adjacency and the smooth normals that colouring needs.

use rayon::prelude::*;
use understudy_model::{Point, Triangle, area_normal, corners};

use super::{lookup::Probe, triangle_tree::interpolate};

/// Normals are averaged only between triangles that make a greater cosine than this, so that creases stay sharp.
const CREASE_COSINE: f32 = 0.8;

pub struct Target<'a> {
    pub vertices: &'a [Point],
    pub triangles: &'a [Triangle],
    /// For each triangle, its outward unit normal, which is zero if it has no area.
    pub normals: Vec<Point>,
    pub areas_mm2: Vec<f32>,
    /// For each vertex, the triangles around it.
    fans: Vec<Vec<usize>>,
    corner_normals: Vec<[Point; 3]>,
}

impl<'a> Target<'a> {
    pub fn new(vertices: &'a [Point], triangles: &'a [Triangle]) -> Self {
        let area_normals: Vec<Point> = triangles.iter().map(|&triangle| area_normal(vertices, triangle)).collect();
        let normals: Vec<Point> =
            area_normals.iter().map(|normal| normal.try_normalize(0.0).unwrap_or_default()).collect();
        let mut fans = vec![Vec::new(); vertices.len()];
        for (index, triangle) in triangles.iter().enumerate() {
            for &vertex in triangle {
                fans[vertex as usize].push(index);
            }
        }
        let smooth_normal = |vertex: u32, own_normal: &Point| {
            let alike = fans[vertex as usize].iter().filter(|&&other| normals[other].dot(own_normal) > CREASE_COSINE);
            alike.map(|&other| area_normals[other]).sum::<Point>().try_normalize(0.0).unwrap_or_default()
        };
        let corner_normals = (triangles.par_iter().zip(&normals))
            .map(|(triangle, normal)| triangle.map(|vertex| smooth_normal(vertex, normal)))
            .collect();
        let areas_mm2 = area_normals.iter().map(Point::norm).collect();
        Self { vertices, triangles, normals, areas_mm2, fans, corner_normals }
    }

    pub fn corners(&self, triangle: usize) -> [Point; 3] {
        corners(self.vertices, self.triangles[triangle])
    }

    /// The triangles that share a vertex with this one. Some come more than once, and so does the triangle itself.
    pub fn neighbours(&self, triangle: usize) -> impl Iterator<Item = usize> {
        self.triangles[triangle].into_iter().flat_map(|vertex| self.fans[vertex as usize].iter().copied())
    }

    /// The point of a triangle that has these shares of its corners.
    pub fn probe(&self, triangle: usize, weights: [f32; 3]) -> Probe {
        let normal = interpolate(self.corner_normals[triangle], weights).try_normalize(0.0).unwrap_or_else(Point::z);
        Probe { position: interpolate(self.corners(triangle), weights), normal }
    }
}
