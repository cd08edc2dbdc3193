//! The parts of the VRM extensions' JSON that bear on a face, with the specifications' names.
//!
//! Version 0 is the glTF extension `VRM`, and version 1 is `VRMC_vrm`. Nothing here is checked. Indices are signed,
//! because exporters write -1 for a reference to nothing.

use std::collections::BTreeMap;

use serde::{Deserialize, de::IgnoredAny};

/// The root of a glTF file's JSON. The extensions are left unparsed, so that damage in one does not hide its version.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Root {
    pub extensions: Extensions,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Extensions {
    #[serde(rename = "VRM")]
    pub version_0: Option<serde_json::Value>,
    #[serde(rename = "VRMC_vrm")]
    pub version_1: Option<serde_json::Value>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Vrm0 {
    pub humanoid: Humanoid0,
    pub blend_shape_master: BlendShapeMaster,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Humanoid0 {
    pub human_bones: Vec<HumanBone>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct HumanBone {
    /// Which bone of a human it is. Version 1 gives this as a key instead.
    pub bone: String,
    pub node: Option<i64>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct BlendShapeMaster {
    pub blend_shape_groups: Vec<BlendShapeGroup>,
}

/// Version 0's form of an expression.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct BlendShapeGroup {
    pub name: String,
    /// It is `unknown` for a custom expression.
    pub preset_name: String,
    pub binds: Vec<MeshBind>,
    pub material_values: Vec<IgnoredAny>,
    pub is_binary: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct MeshBind {
    pub mesh: i64,
    /// The index of a morph target of the mesh.
    pub index: i64,
    /// A percentage.
    pub weight: f32,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Vrm1 {
    pub humanoid: Humanoid1,
    pub expressions: Expressions,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Humanoid1 {
    pub human_bones: BTreeMap<String, Option<HumanBone>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Expressions {
    pub preset: BTreeMap<String, Expression>,
    pub custom: BTreeMap<String, Expression>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Expression {
    pub morph_target_binds: Vec<NodeBind>,
    pub material_color_binds: Vec<IgnoredAny>,
    pub texture_transform_binds: Vec<IgnoredAny>,
    pub is_binary: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct NodeBind {
    pub node: i64,
    /// The index of a morph target of the node's mesh.
    pub index: i64,
    /// From 0 to 1.
    pub weight: f32,
}
