//! Makes a scene's object of an Alembic mesh's polygons and normals, and places it in the world.

use anyhow::{Context, Result, ensure};
use understudy_model::{Material, Mesh, Point, SceneObject, Transform};

use crate::{formats::polygons::triangulate, limits::check_triangles, transforms::transform_points};

/// A mesh's faces, as the file lists them.
pub struct Polygons {
    /// The vertices of one face after another, clockwise.
    pub corners: Vec<f64>,
    /// How many corners each face has.
    pub sizes: Vec<f64>,
    /// One for each corner, or one for each vertex. Any other number of them is ignored.
    pub normals: Vec<[f64; 3]>,
}

impl Polygons {
    pub fn into_object(self, positions: Vec<Point>) -> Result<SceneObject> {
        let valid_vertices = 0.0..positions.len() as f64;
        let are_valid = self.corners.iter().all(|corner| valid_vertices.contains(corner));
        ensure!(are_valid, "a face uses a vertex that is not there");

        let normals = self.normal_at_each_corner(positions.len());
        let mut normal_in_face = vec![Point::zeros(); positions.len()];
        let mut triangles = Vec::new();
        let mut corner_normals = Vec::new();
        let mut remaining = &self.corners[..];
        for &size in &self.sizes {
            let first_corner = self.corners.len() - remaining.len();
            let face = remaining.split_off(..size as usize).context("its faces have more corners than it lists")?;
            check_triangles(triangles.len() + face.len())?;
            let anticlockwise: Vec<u32> = face.iter().rev().map(|&corner| corner as u32).collect();
            triangulate(&anticlockwise, &positions, &mut triangles);

            let Some(normals) = &normals else { continue };
            for (&vertex, &normal) in face.iter().zip(&normals[first_corner..]) {
                normal_in_face[vertex as usize] = normal;
            }
            for triangle in &triangles[corner_normals.len()..] {
                corner_normals.push(triangle.map(|vertex| normal_in_face[vertex as usize]));
            }
        }
        let mesh = Mesh::with_one_material(positions.len(), triangles, Material::new("", Material::RESIN));
        Ok(SceneObject { positions, mesh, corner_normals, ..SceneObject::default() })
    }

    fn normal_at_each_corner(&self, vertex_count: usize) -> Option<Vec<Point>> {
        let normal = |index: usize| Point::from(self.normals[index].map(|value| value as f32));
        if self.normals.len() == self.corners.len() {
            Some((0..self.corners.len()).map(normal).collect())
        } else if self.normals.len() == vertex_count {
            Some(self.corners.iter().map(|&vertex| normal(vertex as usize)).collect())
        } else {
            None
        }
    }
}

/// Applies a transform to an object's vertices and normals. If it mirrors them, the triangles are turned to face out.
pub fn place_in_world(object: &mut SceneObject, world_from_mesh: &Transform) {
    object.positions = transform_points(world_from_mesh, &object.positions);
    let linear = world_from_mesh.fixed_view::<3, 3>(0, 0).into_owned();
    let for_normals = linear.try_inverse().unwrap_or_default().transpose().cast::<f32>();
    for normal in object.corner_normals.iter_mut().flatten() {
        *normal = for_normals * *normal;
    }
    if linear.determinant() < 0.0 {
        for triangle in &mut object.mesh.triangles {
            triangle.swap(1, 2);
        }
        for normals in &mut object.corner_normals {
            normals.swap(1, 2);
        }
    }
}

#[cfg(test)]
mod tests {
    use understudy_model::area_normal;

    use super::*;

    /// Two triangles that meet at a right angle along the x axis, each with its own normals.
    fn fold() -> SceneObject {
        let polygons = Polygons {
            corners: vec![0.0, 2.0, 1.0, 0.0, 1.0, 3.0],
            sizes: vec![3.0, 3.0],
            normals: [[[0.0, 0.0, 1.0]; 3], [[0.0, 1.0, 0.0]; 3]].concat(),
        };
        polygons.into_object(vec![Point::zeros(), Point::x(), Point::y(), Point::z()]).unwrap()
    }

    #[test]
    fn each_side_of_a_hard_edge_keeps_its_normals() {
        assert_eq!(fold().corner_normals, [[Point::z(); 3], [Point::y(); 3]]);
    }

    #[test]
    fn a_mirrored_mesh_still_faces_along_its_normals() {
        let mut object = fold();
        place_in_world(&mut object, &Transform::new_nonuniform_scaling(&[1.0, 1.0, -2.0].into()));
        assert_eq!(object.positions[3], -2.0 * Point::z());
        for (&triangle, normals) in object.mesh.triangles.iter().zip(&object.corner_normals) {
            assert_eq!(area_normal(&object.positions, triangle).normalize(), normals[0].normalize());
        }
    }
}
