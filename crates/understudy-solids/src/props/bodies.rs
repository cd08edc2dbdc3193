//! Divides the material on a grid into connected bodies, and measures and meshes each.

use anyhow::Result;
use understudy_model::{area_normal, corners, sample_triangle};

use super::material::ShownNode;
use crate::{grid::Grid, marching_cubes::isosurface, solid::Solid};

/// Stands in place of a body for a node of air.
const AIR: u32 = u32::MAX;
/// How far the surface may move when its triangles are merged.
const TOLERANCE_MM: f32 = 0.025;

/// Bodies are numbered from zero. Nodes are connected if they are neighbours along an axis.
pub struct Bodies {
    grid: Grid,
    body_of_node: Vec<u32>,
    pub count: usize,
}

impl Bodies {
    pub fn find(grid: Grid, is_material: &[bool]) -> Self {
        let mut body_of_node = vec![AIR; is_material.len()];
        let mut count = 0;
        let mut pending = Vec::new();
        for first in 0..is_material.len() {
            if !is_material[first] || body_of_node[first] != AIR {
                continue;
            }
            body_of_node[first] = count;
            pending.push(first);
            while let Some(node) = pending.pop() {
                for neighbour in grid.neighbours(node) {
                    if is_material[neighbour] && body_of_node[neighbour] == AIR {
                        body_of_node[neighbour] = count;
                        pending.push(neighbour);
                    }
                }
            }
            count += 1;
        }
        Self { grid, body_of_node, count: count as usize }
    }

    /// The bodies of a field that is negative in its material.
    pub fn of_field(grid: Grid, field: &[f32]) -> Self {
        let is_material: Vec<bool> = field.iter().map(|&value| value < 0.0).collect();
        Self::find(grid, &is_material)
    }

    pub fn body_at(&self, node: usize) -> Option<usize> {
        let body = self.body_of_node[node];
        (body != AIR).then_some(body as usize)
    }

    pub fn volumes_mm3(&self) -> Vec<f32> {
        let mut node_counts = vec![0_usize; self.count];
        for body in (0..self.body_of_node.len()).filter_map(|node| self.body_at(node)) {
            node_counts[body] += 1;
        }
        node_counts.into_iter().map(|count| count as f32 * self.grid.step.powi(3)).collect()
    }

    /// For each body, its share of what shows.
    pub fn shown_shares(&self, shown: &[ShownNode]) -> Vec<f32> {
        let mut shares = vec![0.0; self.count];
        for sample in shown {
            if let Some(body) = self.body_at(sample.node) {
                shares[body] += sample.share;
            }
        }
        shares
    }

    /// For each body, the area of the supports' surface that has it within `max_gap_mm`, straight out.
    pub fn resting_areas_mm2(&self, supports: &[&Solid], max_gap_mm: f32) -> Vec<f32> {
        let probe_count = (max_gap_mm / self.grid.step).ceil() as usize;
        let mut areas = vec![0.0; self.count];
        let mut points = Vec::new();
        for support in supports {
            for &triangle in support.triangles() {
                let vector_area = area_normal(support.vertices(), triangle);
                let Some(normal) = vector_area.try_normalize(0.0) else { continue };
                let probe_step = normal * max_gap_mm / probe_count as f32;
                points.clear();
                sample_triangle(corners(support.vertices(), triangle), 2.0 * self.grid.step, |point| {
                    points.push(point)
                });
                for point in &points {
                    let probes = (1..=probe_count).map(|steps| point + probe_step * steps as f32);
                    if let Some(body) = probes.filter_map(|probe| self.body_at(self.grid.nearest_node(probe)?)).next() {
                        areas[body] += vector_area.norm() / points.len() as f32;
                    }
                }
            }
        }
        areas
    }

    /// The surface of one body. `field` is the one in which the bodies were found.
    pub fn solid(&self, body: usize, field: &[f32]) -> Result<Solid> {
        let own_value = |node: usize| if self.body_at(node) == Some(body) { field[node] } else { field[node].abs() };
        let own_field: Vec<f32> = (0..field.len()).map(own_value).collect();
        let surface = isosurface(&self.grid, &own_field);
        Ok(Solid::new(&surface.vertices, &surface.triangles)?.simplified(TOLERANCE_MM))
    }
}
