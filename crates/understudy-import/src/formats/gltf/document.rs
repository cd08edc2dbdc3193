//! The part of glTF 2.0's JSON that bears on geometry and colour, with the specification's names.
//!
//! Objects refer to each other by index into the document's lists, and nothing here is checked: follow a reference with
//! [`look_up`]. Whatever is not listed here, such as lights and cameras, is skipped in parsing.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use serde::Deserialize;

/// Follows one of the file's references. `kind` names what is referred to, for the message if it is out of range.
pub fn look_up<'a, T>(items: &'a [T], index: usize, kind: &str) -> Result<&'a T> {
    items.get(index).with_context(|| format!("it refers to {kind} {index}, and has {} of them", items.len()))
}

/// The root of the file's JSON.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub asset: Asset,
    pub extensions_required: Vec<String>,
    /// The scene to show by default.
    pub scene: Option<usize>,
    pub scenes: Vec<SceneRoots>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub skins: Vec<Skin>,
    /// Materials and what they refer to are left as JSON, so that a flaw in how a file looks does not refuse its shape.
    pub materials: Vec<serde_json::Value>,
    pub textures: serde_json::Value,
    pub images: serde_json::Value,
    pub samplers: serde_json::Value,
    pub animations: Vec<Animation>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<View>,
    pub buffers: Vec<Buffer>,
    /// The extensions of the whole file, by name, such as `VRM`.
    pub extensions: serde_json::Value,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Asset {
    /// The version of glTF.
    pub version: String,
}

/// A glTF scene: the nodes at the top of its hierarchy.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SceneRoots {
    pub nodes: Vec<usize>,
}

/// A node's transform is its matrix if it has one, and otherwise its translation, rotation and scale.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Node {
    pub name: String,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    /// Column by column.
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    /// A quaternion, as `x y z w`.
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    /// Default weights of the morph targets, which override the mesh's.
    pub weights: Option<Vec<f32>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Mesh {
    pub name: String,
    pub primitives: Vec<Primitive>,
    /// Default weights of the morph targets.
    pub weights: Vec<f32>,
    /// Free-form data, where many exporters list the morph targets' names.
    pub extras: serde_json::Value,
}

/// A part of a mesh that has one material.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Primitive {
    /// The accessor of each vertex attribute, such as `POSITION`.
    pub attributes: BTreeMap<String, usize>,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    /// Whether the indices make points, lines, triangles, a strip or a fan.
    pub mode: Option<u32>,
    /// The morph targets (blend shapes), each with the accessor of its offsets for each attribute.
    pub targets: Vec<BTreeMap<String, usize>>,
    pub extensions: PrimitiveExtensions,
    pub extras: serde_json::Value,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct PrimitiveExtensions {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub draco: Option<Draco>,
}

/// Where a primitive's Draco-compressed geometry is.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Draco {
    pub buffer_view: usize,
    /// Each attribute's ID within the compressed data.
    pub attributes: BTreeMap<String, u32>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    /// The node of each joint.
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Animation {
    pub name: String,
    pub channels: Vec<Channel>,
    pub samplers: Vec<Sampler>,
}

/// Connects one of an animation's samplers to what it drives.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Channel {
    pub sampler: usize,
    pub target: Target,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Target {
    pub node: Option<usize>,
    /// Which of the node's properties is driven, such as `rotation`.
    pub path: String,
}

/// A curve of keyframes.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sampler {
    /// The accessor of the keys' times, in seconds.
    pub input: usize,
    /// The accessor of the keys' values.
    pub output: usize,
    pub interpolation: Option<String>,
}

/// A typed array within a buffer view. With no view, it is all zeros.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Accessor {
    pub name: String,
    pub buffer_view: Option<usize>,
    pub byte_offset: usize,
    pub component_type: u32,
    /// Whether integers stand for fractions of their largest value.
    pub normalized: bool,
    /// The number of elements.
    pub count: usize,
    /// Such as `SCALAR` or `VEC3`.
    #[serde(rename = "type")]
    pub element_type: String,
    pub sparse: Option<Sparse>,
}

/// Replacements for some of an accessor's elements.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Sparse {
    pub count: usize,
    pub indices: SparseArray,
    pub values: SparseArray,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SparseArray {
    pub buffer_view: usize,
    pub byte_offset: usize,
    /// Given only for the indices. The values have the accessor's type.
    pub component_type: u32,
}

/// A buffer view: a range of a buffer's bytes.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
    pub extensions: ViewExtensions,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct ViewExtensions {
    #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
    pub meshopt: Option<Meshopt>,
}

/// Where a view's compressed bytes are, and how they decode into `count` elements of `byte_stride` bytes.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Meshopt {
    pub buffer: usize,
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: usize,
    pub count: usize,
    pub mode: String,
    pub filter: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Buffer {
    /// A relative path or a `data:` address. It is absent for the binary chunk of a GLB.
    pub uri: Option<String>,
    pub byte_length: usize,
}
