//! Alembic archives: polygon and subdivision meshes, with their transforms. A subdivision surface
//! is read as its cage. Samples are read as they are needed.

mod archive;
mod ogawa;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use nalgebra::{Point3, Rotation3, Vector3};
use understudy_model::{Clip, Material, Mesh, Motion, Object, Point, Scene, Transform, points};

use self::archive::{Archive, Property};
use super::{polygons::triangulate, stem};
use crate::{
    limits::{check_triangles, check_vertices},
    timeline::{frames_in, locate, read_at},
};

/// More objects than any scene has; a damaged file's links can form a loop.
const MAX_OBJECTS: usize = 100_000;

const CHANGING: &str = "changes its topology from frame to frame; replacement faces need one mesh that only moves";

struct Sampled {
    property: Property,
    times: Vec<f64>,
}

/// A transform: a list of operations, whose numbers may be animated.
struct Xform {
    parent: Option<usize>,
    operations: Vec<u8>,
    values: Option<Sampled>,
}

struct Surface {
    name: String,
    xform: Option<usize>,
    positions: Sampled,
    vertex_count: usize,
}

struct Stage {
    archive: Archive,
    xforms: Vec<Xform>,
    surfaces: Vec<Surface>,
}

pub fn read(path: &Path, fps: f64) -> Result<Scene> {
    let mut stage = Stage { archive: Archive::open(path)?, xforms: Vec::new(), surfaces: Vec::new() };
    let mut objects = Vec::new();
    let (mut waiting, mut seen) = (vec![(String::new(), stage.archive.top.clone(), None)], 0);
    while let Some((parent_name, group, xform)) = waiting.pop() {
        for (name, child) in stage.archive.children(&group)? {
            seen += 1;
            ensure!(seen < MAX_OBJECTS, "it is damaged: its objects contain one another");
            let xform = stage.add_xform(&child, xform).with_context(|| format!("object {name}"))?;
            // Artists name the transform; the exporter names the shape under it.
            let known_as = if parent_name.is_empty() { &name } else { &parent_name };
            objects.extend(stage.add_surface(&child, known_as, xform).with_context(|| format!("mesh {known_as}"))?);
            waiting.push((name, child, xform));
        }
    }
    let sampled = stage
        .xforms
        .iter()
        .filter_map(|xform| xform.values.as_ref())
        .chain(stage.surfaces.iter().map(|surface| &surface.positions));
    let spans = sampled
        .filter(|sampled| sampled.times.len() > 1)
        .map(|sampled| (sampled.times[0], sampled.times[sampled.times.len() - 1]));
    let mut scene = Scene { objects, declares_up: false, ..Scene::default() };
    if let Some((begin, end)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
        let motion = Motion::Baked(Box::new(move |frame| stage.positions(begin + frame as f64 / fps)));
        scene.clips.push(Clip { name: stem(path), frame_count: frames_in(end - begin, fps)?, motion });
    }
    Ok(scene)
}

impl Stage {
    fn sampled(&self, property: &Property) -> Result<Sampled> {
        Ok(Sampled { times: self.archive.times(property)?, property: property.clone() })
    }

    /// Returns the transform that applies to the object and its children.
    fn add_xform(&mut self, object: &ogawa::Group, parent: Option<usize>) -> Result<Option<usize>> {
        let schema = self.archive.schema(object, ".xform")?;
        let find = |name| schema.iter().find(|property| property.name == name);
        let Some(operations) = find(".ops") else { return Ok(parent) };
        let inherits =
            find(".inherits").map(|flag| self.archive.sample(flag, 0)).transpose()?.is_none_or(|flag| flag != [0.0]);
        self.xforms.push(Xform {
            parent: parent.filter(|_| inherits),
            operations: self.archive.sample(operations, 0)?.iter().map(|&code| code as u8 >> 4).collect(),
            values: find(".vals").map(|values| self.sampled(values)).transpose()?,
        });
        Ok(Some(self.xforms.len() - 1))
    }

    fn add_surface(&mut self, object: &ogawa::Group, name: &str, xform: Option<usize>) -> Result<Option<Object>> {
        let schema = self.archive.schema(object, ".geom")?;
        let find = |name| schema.iter().find(|property| property.name == name);
        let (Some(positions), Some(corners), Some(counts)) = (find("P"), find(".faceIndices"), find(".faceCounts"))
        else {
            return Ok(None);
        };
        ensure!(corners.is_constant() && counts.is_constant(), "it {CHANGING}");
        let flat: Vec<f32> = self.archive.sample(positions, 0)?.iter().map(|&value| value as f32).collect();
        let rest = points(&flat[..flat.len() / 3 * 3]).to_vec();
        check_vertices(rest.len() + self.surfaces.iter().map(|surface| surface.vertex_count).sum::<usize>())?;
        let (corners, mut triangles) = (self.archive.sample(corners, 0)?, Vec::new());
        ensure!(
            corners.iter().all(|corner| (0.0..rest.len() as f64).contains(corner)),
            "a face uses a vertex that is not there"
        );
        let mut corners = &corners[..];
        for count in self.archive.sample(counts, 0)? {
            let polygon = corners.split_off(..count as usize).context("its faces have more corners than it lists")?;
            check_triangles(triangles.len() + polygon.len())?;
            // Alembic winds its faces clockwise.
            triangulate(&polygon.iter().rev().map(|&corner| corner as u32).collect::<Vec<_>>(), &rest, &mut triangles);
        }
        self.surfaces.push(Surface {
            name: name.to_owned(),
            xform,
            positions: self.sampled(positions)?,
            vertex_count: rest.len(),
        });
        let mesh = Mesh::plain(rest.len(), triangles, Material::new("", Material::RESIN));
        Ok(Some(Object { name: name.to_owned(), positions: rest, mesh, ..Object::default() }))
    }

    fn positions(&self, time: f64) -> Result<Vec<Point>> {
        let mut all = Vec::new();
        for surface in &self.surfaces {
            let local = read_at(&surface.positions.times, time, |sample| {
                let values = self.archive.sample(&surface.positions.property, sample)?;
                ensure!(values.len() == 3 * surface.vertex_count, "mesh {} {CHANGING}", surface.name);
                Ok(values.iter().map(|&value| value as f32).collect())
            })?;
            let mut world_from_mesh = Transform::identity();
            for xform in std::iter::successors(surface.xform, |&xform| self.xforms[xform].parent) {
                world_from_mesh = self.transform(&self.xforms[xform], time)? * world_from_mesh;
            }
            all.extend(
                points(&local)
                    .iter()
                    .map(|point| world_from_mesh.transform_point(&Point3::from(point.cast())).coords.cast()),
            );
        }
        Ok(all)
    }

    /// A matrix mixed between two samples would shrink as it turned, so the nearer sample is taken.
    fn transform(&self, xform: &Xform, time: f64) -> Result<Transform> {
        let Some(Sampled { property, times }) = &xform.values else { return Ok(Transform::identity()) };
        let (before, after, along) = locate(times, time);
        let values = self.archive.sample(property, if along < 0.5 { before } else { after })?;
        let (mut values, mut matrix) = (&values[..], Transform::identity());
        for &operation in &xform.operations {
            let mut take = |count: usize| values.split_off(..count).context("a transform has too few numbers");
            let turn = |axis: Vector3<f64>, degrees: f64| {
                Rotation3::new(axis.try_normalize(0.0).unwrap_or_default() * degrees.to_radians()).to_homogeneous()
            };
            matrix *= match operation {
                0 => Transform::new_nonuniform_scaling(&Vector3::from_column_slice(take(3)?)),
                1 => Transform::new_translation(&Vector3::from_column_slice(take(3)?)),
                2 => turn(Vector3::from_column_slice(take(3)?), take(1)?[0]),
                3 => Transform::from_column_slice(take(16)?),
                4..=6 => turn(Vector3::ith(usize::from(operation) - 4, 1.0), take(1)?[0]),
                _ => bail!("a transform has the unknown operation {operation}"),
            };
        }
        Ok(matrix)
    }
}
