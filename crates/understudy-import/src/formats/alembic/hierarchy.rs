//! Finds the transforms and meshes in an Alembic archive's tree of objects, and evaluates the meshes at any time.
//!
//! An object is a transform if it has an `.xform` schema, and a mesh if it has a `.geom` schema with positions and
//! faces. Times are in seconds. Positions are interpolated linearly between samples.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use understudy_model::{Point, SceneObject, Transform, as_points};

use super::{
    archive::{Archive, Property},
    ogawa::Group,
    operations::compose_operations,
    surface::{Polygons, place_in_world},
};
use crate::{
    limits::check_vertices,
    timeline::{Bracket, covering, interpolate},
    transforms::transform_point,
};

/// A file with this many objects is taken to be damaged. Such a file's links can form a loop, and this ends the walk
/// round it.
const MAX_OBJECTS: usize = 100_000;

/// A mesh whose schema's metadata has this is the cage of a subdivision surface.
const SUBDIVISION_SCHEMA: &str = "schema=AbcGeom_SubD";

/// The end of a message whose subject is a mesh.
const CHANGES_TOPOLOGY: &str =
    "changes its topology from frame to frame; replacement faces need one mesh that only moves";

/// A property, with the ascending times of its samples.
struct TimedProperty {
    property: Property,
    times: Vec<f64>,
}

struct TransformNode {
    /// The index of the transform that applies after this one, which is always a lower one.
    parent: Option<usize>,
    operation_codes: Vec<u8>,
    /// The numbers that the operations take. Without them the transform is the identity.
    numbers: Option<TimedProperty>,
}

struct MeshNode {
    name: String,
    /// The index of the nearest transform above the mesh.
    transform: Option<usize>,
    positions: TimedProperty,
    vertex_count: usize,
}

/// An object whose children are still to be visited.
struct PendingObject {
    name: String,
    group: Group,
    transform: Option<usize>,
}

pub struct Hierarchy {
    archive: Archive,
    transforms: Vec<TransformNode>,
    meshes: Vec<MeshNode>,
}

impl Hierarchy {
    /// Walks the archive. Also returns an object for each mesh, placed in the world as it is at the start.
    pub fn read(archive: Archive) -> Result<(Self, Vec<SceneObject>)> {
        let top = PendingObject { name: String::new(), group: archive.top_object.clone(), transform: None };
        let mut hierarchy = Self { archive, transforms: Vec::new(), meshes: Vec::new() };
        let mut objects = Vec::new();
        let mut pending = vec![top];
        let mut visited = 0;
        while let Some(parent) = pending.pop() {
            for (name, group) in hierarchy.archive.children(&parent.group)? {
                visited += 1;
                ensure!(visited < MAX_OBJECTS, "it is damaged: its objects contain one another");
                let transform =
                    hierarchy.add_transform(&group, parent.transform).with_context(|| format!("object {name}"))?;
                // A mesh takes its parent's name, because artists usually name the transform and not the mesh under it.
                let mesh_name = if parent.name.is_empty() { &name } else { &parent.name };
                let object =
                    hierarchy.add_mesh(&group, mesh_name, transform).with_context(|| format!("mesh {mesh_name}"))?;
                objects.extend(object);
                pending.push(PendingObject { name, group, transform });
            }
        }
        let start = hierarchy.animated_seconds().map_or(0.0, |seconds| seconds.start);
        for (object, mesh) in objects.iter_mut().zip(&hierarchy.meshes) {
            place_in_world(object, &hierarchy.world_from_mesh(mesh, start)?);
        }
        Ok((hierarchy, objects))
    }

    /// Adds the object's transform, if it has one. Returns the transform that applies to it and to its children.
    fn add_transform(&mut self, object: &Group, parent: Option<usize>) -> Result<Option<usize>> {
        let schema = self.archive.schema(object, ".xform")?;
        let Some(operations) = member(&schema, ".ops") else { return Ok(parent) };
        let inherits = match member(&schema, ".inherits") {
            Some(flag) => self.archive.read_sample(flag, 0)? != [0.0],
            None => true,
        };
        let operation_codes = self.archive.read_sample(operations, 0)?.iter().map(|&code| code as u8).collect();
        let numbers = member(&schema, ".vals").map(|numbers| self.with_times(numbers)).transpose()?;
        self.transforms.push(TransformNode { parent: parent.filter(|_| inherits), operation_codes, numbers });
        Ok(Some(self.transforms.len() - 1))
    }

    /// Adds the object's mesh and returns it, if it has one.
    fn add_mesh(&mut self, object: &Group, name: &str, transform: Option<usize>) -> Result<Option<SceneObject>> {
        let schema = self.archive.schema(object, ".geom")?;
        let Some(positions) = member(&schema, "P") else { return Ok(None) };
        let Some(corners) = member(&schema, ".faceIndices") else { return Ok(None) };
        let Some(face_sizes) = member(&schema, ".faceCounts") else { return Ok(None) };
        ensure!(corners.is_constant() && face_sizes.is_constant(), "it {CHANGES_TOPOLOGY}");

        let coordinates: Vec<f32> = self.archive.read_sample(positions, 0)?.iter().map(|&value| value as f32).collect();
        let vertex_count = coordinates.len() / 3;
        let rest = as_points(&coordinates[..3 * vertex_count]).to_vec();
        check_vertices(vertex_count + self.meshes.iter().map(|mesh| mesh.vertex_count).sum::<usize>())?;
        let normals = member(&schema, "N").map(|normals| self.archive.read_vectors(normals)).transpose()?;
        let polygons = Polygons {
            corners: self.archive.read_sample(corners, 0)?,
            sizes: self.archive.read_sample(face_sizes, 0)?,
            normals: normals.unwrap_or_default(),
        };
        let surface = polygons.into_object(rest)?;
        let geometry = self.archive.property(object, ".geom")?;
        let is_subdivision_cage = geometry.is_some_and(|geometry| geometry.metadata.contains(SUBDIVISION_SCHEMA));

        let positions = self.with_times(positions)?;
        self.meshes.push(MeshNode { name: name.to_owned(), transform, positions, vertex_count });
        Ok(Some(SceneObject { name: name.to_owned(), is_subdivision_cage, ..surface }))
    }

    fn with_times(&self, property: &Property) -> Result<TimedProperty> {
        Ok(TimedProperty { times: self.archive.sample_times(property)?, property: property.clone() })
    }

    /// From the first to the last sample of everything that has more than one. `None` if nothing has.
    pub fn animated_seconds(&self) -> Option<Range<f64>> {
        let of_transforms = self.transforms.iter().filter_map(|transform| transform.numbers.as_ref());
        let of_meshes = self.meshes.iter().map(|mesh| &mesh.positions);
        let spans = of_transforms.chain(of_meshes).filter_map(|timed| match timed.times[..] {
            [first, .., last] => Some(first..last),
            _ => None,
        });
        spans.reduce(|a, b| covering(&a, &b))
    }

    /// The rate at which the first mesh that moves was sampled.
    pub fn samples_per_second(&self) -> Option<f64> {
        self.meshes.iter().find_map(|mesh| match mesh.positions.times[..] {
            [first, second, ..] if second > first => Some((second - first).recip()),
            _ => None,
        })
    }

    /// The vertices of all the meshes at a time, in world space, one mesh after another.
    pub fn world_positions(&self, time: f64) -> Result<Vec<Point>> {
        let mut positions = Vec::new();
        for mesh in &self.meshes {
            let coordinates = interpolate(&mesh.positions.times, time, |sample| {
                let values = self.archive.read_sample(&mesh.positions.property, sample)?;
                ensure!(values.len() == 3 * mesh.vertex_count, "mesh {} {CHANGES_TOPOLOGY}", mesh.name);
                Ok(values.iter().map(|&value| value as f32).collect())
            })?;
            let world_from_mesh = self.world_from_mesh(mesh, time)?;
            positions.extend(as_points(&coordinates).iter().map(|point| transform_point(&world_from_mesh, point)));
        }
        Ok(positions)
    }

    fn world_from_mesh(&self, mesh: &MeshNode, time: f64) -> Result<Transform> {
        let mut world_from_mesh = Transform::identity();
        for index in std::iter::successors(mesh.transform, |&index| self.transforms[index].parent) {
            world_from_mesh = self.local_transform(&self.transforms[index], time)? * world_from_mesh;
        }
        Ok(world_from_mesh)
    }

    /// A matrix that was interpolated between two samples would shrink as it turned, so the nearer sample is taken.
    fn local_transform(&self, node: &TransformNode, time: f64) -> Result<Transform> {
        let Some(TimedProperty { property, times }) = &node.numbers else { return Ok(Transform::identity()) };
        let Bracket { before, after, fraction } = Bracket::around(times, time);
        let nearer = if fraction < 0.5 { before } else { after };
        compose_operations(&node.operation_codes, &self.archive.read_sample(property, nearer)?)
    }
}

fn member<'a>(schema: &'a [Property], name: &str) -> Option<&'a Property> {
    schema.iter().find(|property| property.name == name)
}
