//! One glTF primitive, plain or compressed by Draco, added to an object.

use anyhow::{Context, Result, anyhow, ensure};
use understudy_model::{Influences, Material, Mesh, Object, Point, Triangle, colour_from_linear, points};

use super::{
    document::{Primitive, item},
    storage::{Storage, normalise},
};
use crate::limits::check_triangles;

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

/// Points and lines have no surface to print.
pub fn is_surface(primitive: &Primitive) -> bool {
    (TRIANGLES..=FAN).contains(&primitive.mode.unwrap_or(TRIANGLES)) && primitive.attributes.contains_key("POSITION")
}

struct Reader<'a> {
    storage: &'a Storage<'a>,
    primitive: &'a Primitive,
    draco: Option<draco_core::Mesh>,
}

/// The object's shapes and joints must be in place. Its last joint takes unweighted vertices.
pub fn add(storage: &Storage, primitive: &Primitive, object: &mut Object) -> Result<()> {
    let reader = Reader::new(storage, primitive)?;
    let (positions, width) = reader.attribute("POSITION", None)?.context("it has no positions")?;
    ensure!(width == 3, "its positions are not three-dimensional");
    let (first, count) = (object.positions.len() as u32, positions.len() / 3);
    object.positions.extend_from_slice(points(&positions));

    let colours = reader.attribute("COLOR_0", Some(count))?.filter(|(_, width)| *width >= 3);
    let material = reader.material(if colours.is_some() { Mesh::WHITE } else { Material::RESIN })?;
    let mut mesh = Mesh::plain(count, reader.triangles(count)?, material);
    if let Some((colours, width)) = colours {
        mesh.vertex_colours = colours.chunks(width).map(|c| colour_from_linear([c[0], c[1], c[2]])).collect();
    }
    object.mesh.append(&mesh);
    check_triangles(object.mesh.triangles.len())?;

    for (index, (shape, target)) in object.shapes.iter_mut().zip(&primitive.targets).enumerate() {
        let Some(&accessor) = target.get("POSITION") else { continue };
        let (offsets, _) = storage.floats(accessor).with_context(|| format!("morph target {index}"))?;
        ensure!(offsets.len() == 3 * count, "morph target {index} has {} vertices, not {count}", offsets.len() / 3);
        let moved = (first..).zip(points(&offsets).iter().copied()).filter(|(_, offset)| *offset != Point::zeros());
        shape.stops[0].1.extend(moved);
    }
    if object.joints.len() > 1 {
        object.influences.weights.extend(reader.skin_weights(count, object.joints.len() as u32 - 1)?);
    }
    Ok(())
}

impl<'a> Reader<'a> {
    fn new(storage: &'a Storage<'a>, primitive: &'a Primitive) -> Result<Self> {
        let decode = |view| -> Result<_> {
            let (mut bytes, mut mesh) = (draco_core::DecoderBuffer::new(storage.view(view)?), draco_core::Mesh::new());
            let decoded = draco_core::MeshDecoder::new().decode(&mut bytes, &mut mesh);
            decoded.map_err(|error| anyhow!("its Draco data is damaged ({error})"))?;
            crate::limits::check_vertices(mesh.num_points())?;
            Ok(mesh)
        };
        let draco = primitive.extensions.draco.as_ref().map(|draco| decode(draco.buffer_view)).transpose()?;
        Ok(Self { storage, primitive, draco })
    }

    fn attribute(&self, name: &str, count: Option<usize>) -> Result<Option<(Vec<f32>, usize)>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let packed = self.primitive.extensions.draco.as_ref().and_then(|draco| draco.attributes.get(name));
        let (values, width) = match self.draco.as_ref().zip(packed) {
            None => self.storage.floats(index).context(name.to_owned())?,
            Some((mesh, &id)) => {
                let accessor = item(&self.storage.document.accessors, index, "accessor")?;
                let attribute =
                    mesh.attribute_by_unique_id(id).with_context(|| format!("its Draco data lacks {name}"))?;
                let width = usize::from(attribute.num_components()).max(1);
                let values = attribute.read_f32s(mesh.num_points(), width).into_iter();
                (values.map(|value| normalise(value, accessor.component_type, accessor.normalized)).collect(), width)
            }
        };
        let count = count.unwrap_or(values.len() / width);
        ensure!(values.len() == count * width, "{name} has {} vertices, not {count}", values.len() / width);
        Ok(Some((values, width)))
    }

    fn triangles(&self, vertex_count: usize) -> Result<Vec<Triangle>> {
        let (indices, mode) = match (&self.draco, self.primitive.indices) {
            (Some(mesh), _) => (mesh.faces().iter().flatten().map(|corner| corner.0).collect(), None),
            (None, Some(accessor)) => (self.storage.indices(accessor)?, self.primitive.mode),
            (None, None) => ((0..vertex_count as u32).collect::<Vec<_>>(), self.primitive.mode),
        };
        let stray = indices.iter().find(|&&vertex| vertex as usize >= vertex_count);
        ensure!(stray.is_none(), "a triangle uses vertex {}, and there are {vertex_count}", stray.unwrap_or(&0));
        let strip = |(i, w): (usize, &[u32])| if i % 2 == 0 { [w[0], w[1], w[2]] } else { [w[1], w[0], w[2]] };
        Ok(match mode {
            Some(STRIP) => indices.windows(3).enumerate().map(strip).collect(),
            Some(FAN) => indices.windows(2).skip(1).map(|w| [indices[0], w[0], w[1]]).collect(),
            _ => indices.as_chunks::<3>().0.to_vec(),
        })
    }

    fn material(&self, unpainted: [u8; 3]) -> Result<Material> {
        let Some(index) = self.primitive.material else { return Ok(Material::new("", unpainted)) };
        let source = item(&self.storage.document.materials, index, "material")?;
        let factor = source.pbr_metallic_roughness.base_color_factor;
        Ok(Material {
            name: source.name.clone(),
            colour: factor.map_or(unpainted, |[r, g, b, _]| colour_from_linear([r, g, b])),
            sheer: source.alpha_mode == "BLEND" && factor.is_some_and(|factor| factor[3] < 0.5),
        })
    }

    fn skin_weights(&self, count: usize, joint_count: u32) -> Result<Vec<Vec<(u32, f32)>>> {
        let mut all = vec![Vec::new(); count];
        for set in 0.. {
            let [joints, weights] =
                ["JOINTS", "WEIGHTS"].map(|name| self.attribute(&format!("{name}_{set}"), Some(count)));
            let Some(((joints, width), (weights, other_width))) = joints?.zip(weights?) else { break };
            ensure!(width == other_width, "its joints and their weights differ in number");
            for (index, (joint, weight)) in joints.into_iter().zip(weights).enumerate().filter(|(_, pair)| pair.1 > 0.0)
            {
                ensure!((joint as u32) < joint_count, "a vertex uses joint {joint}, and its skin has {joint_count}");
                all[index / width].push((joint as u32, weight));
            }
        }
        Ok(all.into_iter().map(|weights| Influences::normalised(weights.into_iter(), joint_count)).collect())
    }
}
