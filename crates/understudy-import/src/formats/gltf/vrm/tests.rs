//! Reads both versions of the VRM extension over one small scene.

use serde_json::{Value, json};
use understudy_model::Node;

use super::*;
use crate::deform::Deformer;

/// The file lists the head's bone first, and the scene has it after its parent.
const HEAD_IN_SCENE: usize = 1;

/// A scene of one vertex, which the morph target `right` moves by 1 along X and `up` by 1 along Y. It is mesh 0, at the
/// file's node 2.
fn read(extensions: Value) -> Scene {
    let nodes = json!([{"name": "bone.007"}, {"name": "hips", "children": [0]}, {"name": "face", "mesh": 0}]);
    let json = json!({"nodes": nodes, "extensions": extensions}).to_string();
    let document: Document = serde_json::from_str(&json).unwrap();
    let mut tree = NodeTree::of(&document).unwrap();
    tree.nodes[2].channels = 0..2;
    let target = |channel: usize| BlendShape { channel, stops: vec![(1.0, vec![(0, Point::ith(channel, 1.0))])] };
    let object =
        SceneObject { positions: vec![Point::zeros()], shapes: vec![target(0), target(1)], ..SceneObject::default() };
    let mut scene = Scene { objects: vec![object], channels: vec!["right".into(), "up".into()], ..Scene::default() };
    for node in &tree.nodes {
        scene.nodes.push(Node { name: String::new(), parent: node.parent, rest_transform: Default::default() });
    }
    add_avatar(&json, &document, &tree, &mut scene);
    scene
}

fn offset(scene: &Scene, shape: &str, weight: f32) -> [f32; 3] {
    let mut pose = scene.rest_pose();
    pose.weights[scene.channels.iter().position(|name| name == shape).unwrap()] = weight;
    Deformer::new(scene, None).positions(&pose)[0].into()
}

#[test]
fn version_0_faces_back_and_its_presets_get_the_names_of_version_1() {
    let bind = |index: i64, weight: f32| json!({"mesh": 0, "index": index, "weight": weight});
    let scene = read(json!({"VRM": {
        "humanoid": {"humanBones": [{"bone": "hips", "node": 1}, {"bone": "head", "node": 0}]},
        "blendShapeMaster": {"blendShapeGroups": [
            {"name": "Mouth A", "presetName": "a", "binds": [bind(0, 100.0), bind(1, 25.0)]},
            {"name": "Joy", "presetName": "joy", "binds": []},
            {"name": "Wink", "presetName": "blink_l", "binds": [bind(1, 50.0)]},
            {"name": "Smirk", "presetName": "unknown", "binds": [bind(0, 50.0)]},
        ]},
    }}));
    assert_eq!(scene.declared_forward, Some(-Point::z()));
    assert_eq!(scene.declared_head, Some(HEAD_IN_SCENE));
    assert_eq!(scene.channels, ["right", "up", "vrm.aa", "vrm.blinkLeft", "vrm.Smirk"]);
    assert_eq!(offset(&scene, "vrm.aa", 1.0), [1.0, 0.25, 0.0]);
    assert_eq!(offset(&scene, "vrm.blinkLeft", 0.5), [0.0, 0.25, 0.0]);
    assert!(scene.notes.is_empty());
}

#[test]
fn version_1_faces_forward_and_binds_targets_by_node() {
    let binds = json!([{"node": 2, "index": 1, "weight": 0.75}]);
    let scene = read(json!({"VRMC_vrm": {
        "humanoid": {"humanBones": {"head": {"node": 0}}},
        "expressions": {
            "preset": {"oh": {"morphTargetBinds": binds}, "happy": {"textureTransformBinds": [{"material": 0}]}},
            "custom": {"stars": {"morphTargetBinds": binds, "isBinary": true}},
        },
    }}));
    assert_eq!(scene.declared_forward, Some(Point::z()));
    assert_eq!(scene.declared_head, Some(HEAD_IN_SCENE));
    assert_eq!(scene.channels, ["right", "up", "vrm.oh", "vrm.stars"]);
    assert_eq!(offset(&scene, "vrm.oh", 1.0), [0.0, 0.75, 0.0]);
    assert_eq!([0.25, 0.5, 0.75, 1.0].map(|weight| offset(&scene, "vrm.stars", weight)[1]), [0.0, 0.0, 0.75, 0.75]);
    assert_eq!(scene.notes.len(), 1);
    assert!(scene.notes[0].contains("only colours or textures") && scene.notes[0].contains("vrm.happy"));
}

#[test]
fn references_to_nothing_are_named_and_the_rest_is_read() {
    let bind = |mesh: i64, index: i64| json!({"mesh": mesh, "index": index, "weight": 100});
    let scene = read(json!({"VRM": {
        "humanoid": {"humanBones": [{"bone": "head", "node": -1}]},
        "blendShapeMaster": {"blendShapeGroups": [
            {"presetName": "a", "binds": [bind(0, 2), bind(0, 0)]},
            {"presetName": "i", "binds": [bind(-1, 0), bind(7, 0), bind(0, -1)]},
            {"presetName": "a", "binds": [bind(0, 1)]},
        ]},
    }}));
    assert_eq!(scene.declared_head, None);
    assert_eq!(scene.channels, ["right", "up", "vrm.aa"]);
    assert_eq!(offset(&scene, "vrm.aa", 1.0), [1.0, 0.0, 0.0]);
    assert!(scene.notes[0].ends_with("the file lacks: vrm.aa, vrm.ih."));
    assert!(scene.notes[1].contains("more than once"));
}

#[test]
fn a_damaged_extension_still_gives_the_facing() {
    let scene = read(json!({"VRM": {"blendShapeMaster": {"blendShapeGroups": "none"}}}));
    assert_eq!(scene.declared_forward, Some(-Point::z()));
    assert!(scene.notes[0].contains("damaged"));
    assert_eq!(read(json!({"KHR_lights_punctual": {}})).declared_forward, None);
}
