//! Reads one glTF primitive (a part of a mesh with one material), plain or compressed by Draco, into an object.

mod appearance;
mod materials;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, anyhow, bail, ensure};
use understudy_model::{
    BlendShape, Material, Mesh, Point, SceneObject, SkinWeights, Triangle, Uv, as_points, colour_from_linear,
};

use self::materials::MappedMaterial;
pub use self::materials::Materials;
use super::{
    accessor::{Elements, normalise, read_floats, read_floats_or_zeros, read_indices},
    document::{Primitive, look_up},
    storage::Storage,
};
use crate::limits::{check_triangles, check_vertices};

/// glTF's codes for how a primitive's indices make triangles. The lower codes are points and lines.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// Whether a primitive has triangles and positions. Points and lines have no surface to print.
pub fn is_surface(primitive: &Primitive) -> bool {
    let mode = primitive.mode.unwrap_or(TRIANGLES);
    (TRIANGLES..=TRIANGLE_FAN).contains(&mode) && primitive.attributes.contains_key("POSITION")
}

/// Appends the primitive's vertices, triangles, normals, morph offsets and skin weights.
///
/// The object must already have its joints, and for each morph target a blend shape with a single entry in its `stops`,
/// to which the offsets are added. Its last joint takes the vertices that have no weights.
pub fn append_primitive(
    storage: &Storage,
    primitive: &Primitive,
    materials: &mut Materials,
    object: &mut SceneObject,
) -> Result<()> {
    let reader = PrimitiveReader::new(storage, primitive)?;
    let positions = reader.attribute("POSITION", None)?.context("it has no positions")?;
    ensure!(positions.width == 3, "its positions are not three-dimensional");
    let first_vertex = object.positions.len() as u32;
    let vertex_count = positions.components.len() / 3;
    object.positions.extend_from_slice(as_points(&positions.components));

    let mesh = reader.mesh(vertex_count, materials.get(primitive.material)?)?;
    if let Some(normals) = reader.optional_attribute::<3>("NORMAL", vertex_count) {
        object.corner_normals.resize(object.mesh.triangles.len(), Default::default());
        let at_corners = |triangle: &Triangle| triangle.map(|vertex| Point::from(normals[vertex as usize]));
        object.corner_normals.extend(mesh.triangles.iter().map(at_corners));
    }
    object.mesh.append(&mesh);
    if !object.corner_normals.is_empty() {
        object.corner_normals.resize(object.mesh.triangles.len(), Default::default());
    }
    check_triangles(object.mesh.triangles.len())?;
    reader.append_morph_offsets(first_vertex, vertex_count, &mut object.shapes)?;
    let skin_joint_count = object.joints.len() as u32 - 1;
    if skin_joint_count > 0 {
        object.skin_weights.weights.extend(reader.skin_weights(vertex_count, skin_joint_count)?);
    }
    Ok(())
}

struct PrimitiveReader<'a> {
    storage: &'a Storage<'a>,
    primitive: &'a Primitive,
    /// The decompressed geometry, if the primitive uses Draco.
    draco_mesh: Option<draco_core::Mesh>,
}

impl<'a> PrimitiveReader<'a> {
    fn new(storage: &'a Storage<'a>, primitive: &'a Primitive) -> Result<Self> {
        let draco_mesh = match &primitive.extensions.draco {
            Some(draco) => Some(decode_draco(storage.view_bytes(draco.buffer_view)?)?),
            None => None,
        };
        storage.claim(draco_mesh.as_ref().map_or(0, |mesh| 3 * mesh.num_points()))?;
        Ok(Self { storage, primitive, draco_mesh })
    }

    /// A vertex attribute, if the primitive has it. It must have `vertex_count` elements, if that is given.
    fn attribute(&self, name: &str, vertex_count: Option<usize>) -> Result<Option<Elements<f32>>> {
        self.read_attribute(name, vertex_count, read_floats)
    }

    /// An attribute that the shape does not depend on, with `N` components for each vertex. A damaged one is absent.
    fn optional_attribute<const N: usize>(&self, name: &str, vertex_count: usize) -> Option<Vec<[f32; N]>> {
        let elements = self.read_attribute(name, Some(vertex_count), read_floats_or_zeros).ok()??;
        let (by_vertex, _) = elements.components.as_chunks::<N>();
        (elements.width == N).then(|| by_vertex.to_vec())
    }

    /// `read_accessor` reads the attribute unless Draco holds it.
    fn read_attribute(
        &self,
        name: &str,
        vertex_count: Option<usize>,
        read_accessor: fn(&Storage, usize) -> Result<Elements<f32>>,
    ) -> Result<Option<Elements<f32>>> {
        let Some(&accessor_index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let draco_id = self.primitive.extensions.draco.as_ref().and_then(|draco| draco.attributes.get(name));
        let elements = match self.draco_mesh.as_ref().zip(draco_id) {
            None => read_accessor(self.storage, accessor_index).context(name.to_owned())?,
            Some((mesh, &id)) => {
                let accessor = look_up(&self.storage.document.accessors, accessor_index, "accessor")?;
                let attribute =
                    mesh.attribute_by_unique_id(id).with_context(|| format!("its Draco data lacks {name}"))?;
                let width = usize::from(attribute.num_components()).max(1);
                let raw = attribute.read_f32s(mesh.num_points(), width);
                Elements { components: raw.into_iter().map(|value| normalise(value, accessor)).collect(), width }
            }
        };
        let found = elements.components.len() / elements.width;
        let expected = vertex_count.unwrap_or(found);
        ensure!(elements.components.len() == expected * elements.width, "{name} has {found} vertices, not {expected}");
        Ok(Some(elements))
    }

    /// The triangles, material, texture coordinates and vertex colours.
    fn mesh(&self, vertex_count: usize, mapped: MappedMaterial) -> Result<Mesh> {
        let MappedMaterial { mut material, has_colour, mapping } = mapped;
        let colours = self.attribute("COLOR_0", Some(vertex_count))?.filter(|colours| colours.width >= 3);
        let uvs = self.optional_attribute::<2>(&format!("TEXCOORD_{}", mapping.set), vertex_count);
        if uvs.is_none() {
            material.texture = None;
        }
        // Vertex colours and textures are tinted by the material's colour, so with those it stays white.
        if !has_colour && colours.is_none() && material.texture.is_none() {
            material.colour = Material::RESIN;
        }
        let mut mesh = Mesh::with_one_material(vertex_count, self.triangles(vertex_count)?, material);
        if let Some(uvs) = uvs {
            let uvs: Vec<Uv> = uvs.into_iter().map(|uv| mapping.apply(uv)).collect();
            mesh.corner_uvs =
                mesh.triangles.iter().map(|triangle| triangle.map(|vertex| uvs[vertex as usize])).collect();
        }
        if let Some(Elements { components, width }) = colours {
            let to_colour = |linear: &[f32]| colour_from_linear([linear[0], linear[1], linear[2]]);
            mesh.vertex_colours = components.chunks(width).map(to_colour).collect();
        }
        Ok(mesh)
    }

    fn triangles(&self, vertex_count: usize) -> Result<Vec<Triangle>> {
        let indices: Vec<u32> = match (&self.draco_mesh, self.primitive.indices) {
            (Some(mesh), _) => mesh.faces().iter().flatten().map(|corner| corner.0).collect(),
            (None, Some(accessor)) => read_indices(self.storage, accessor)?,
            (None, None) => (0..vertex_count as u32).collect(),
        };
        if let Some(vertex) = indices.iter().find(|&&vertex| vertex as usize >= vertex_count) {
            bail!("a triangle uses vertex {vertex}, and there are {vertex_count}");
        }
        // Draco always decodes to separate triangles, whatever the primitive's mode.
        let mode = if self.draco_mesh.is_some() { TRIANGLES } else { self.primitive.mode.unwrap_or(TRIANGLES) };
        Ok(assemble_triangles(&indices, mode))
    }

    /// Adds each morph target's non-zero offsets to its shape. The primitive starts at the object's `first_vertex`.
    fn append_morph_offsets(&self, first_vertex: u32, vertex_count: usize, shapes: &mut [BlendShape]) -> Result<()> {
        for (index, (shape, target)) in shapes.iter_mut().zip(&self.primitive.targets).enumerate() {
            let Some(&accessor) = target.get("POSITION") else { continue };
            let offsets =
                read_floats(self.storage, accessor).with_context(|| format!("morph target {index}"))?.components;
            ensure!(
                offsets.len() == 3 * vertex_count,
                "morph target {index} has {} vertices, not {vertex_count}",
                offsets.len() / 3
            );
            let numbered = (first_vertex..).zip(as_points(&offsets).iter().copied());
            let (_, shape_offsets) = &mut shape.stops[0];
            shape_offsets.extend(numbered.filter(|(_, offset)| *offset != Point::zeros()));
        }
        Ok(())
    }

    /// Each vertex's joints, with weights that sum to 1. A vertex with none goes to the joint after the skin's last.
    fn skin_weights(&self, vertex_count: usize, joint_count: u32) -> Result<Vec<Vec<(u32, f32)>>> {
        let mut by_vertex = vec![Vec::new(); vertex_count];
        // Each numbered pair of attributes holds a few more of every vertex's joints.
        for set in 0.. {
            let joints = self.attribute(&format!("JOINTS_{set}"), Some(vertex_count))?;
            let weights = self.attribute(&format!("WEIGHTS_{set}"), Some(vertex_count))?;
            let Some((joints, weights)) = joints.zip(weights) else { break };
            ensure!(joints.width == weights.width, "its joints and their weights differ in number");
            for (index, (&joint, &weight)) in joints.components.iter().zip(&weights.components).enumerate() {
                if weight > 0.0 {
                    let is_in_skin = (joint as u32) < joint_count;
                    ensure!(is_in_skin, "a vertex uses joint {joint}, and its skin has {joint_count}");
                    by_vertex[index / joints.width].push((joint as u32, weight));
                }
            }
        }
        Ok(by_vertex.into_iter().map(|weights| SkinWeights::normalised(weights.into_iter(), joint_count)).collect())
    }
}

fn decode_draco(bytes: &[u8]) -> Result<draco_core::Mesh> {
    let mut buffer = draco_core::DecoderBuffer::new(bytes);
    let mut mesh = draco_core::Mesh::new();
    let outcome = draco_core::MeshDecoder::new().decode(&mut buffer, &mut mesh);
    outcome.map_err(|error| anyhow!("its Draco data is damaged ({error})"))?;
    check_vertices(mesh.num_points())?;
    Ok(mesh)
}

fn assemble_triangles(indices: &[u32], mode: u32) -> Vec<Triangle> {
    match mode {
        TRIANGLE_STRIP => {
            // Every second triangle of a strip is flipped, so that all face the same way.
            let orient = |(index, &[a, b, c]): (usize, &[u32; 3])| if index % 2 == 0 { [a, b, c] } else { [b, a, c] };
            indices.array_windows().enumerate().map(orient).collect()
        }
        TRIANGLE_FAN => indices.windows(2).skip(1).map(|edge| [indices[0], edge[0], edge[1]]).collect(),
        _ => {
            let (triangles, _) = indices.as_chunks::<3>();
            triangles.to_vec()
        }
    }
}
