//! Reads glTF files of one triangle, for their textures and normals and for data that they only declare.

use std::{path::Path, sync::Arc};

use anyhow::Result;
use base64::Engine;
use image::ImageFormat;
use serde_json::{Value, json};
use understudy_model::{Material, Mesh, Point, SceneObject, Wrap};

use crate::{
    FrameRates, Source,
    formats::pictures::fixtures::{BLUE, CLEAR, RED, encode, pixels_of, png, write},
};

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
}

/// A triangle with a red texture. Its first texture coordinates are floats, and its second are normalised shorts.
fn triangle() -> Value {
    let positions = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0_f32];
    let normals = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0, f32::NAN, f32::NAN, f32::NAN];
    let uvs = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0_f32];
    let short_uvs = [u16::MAX, u16::MAX, 0, u16::MAX, u16::MAX, 0];
    let picture = png(&[RED]);
    let arrays: [&[u8]; 5] = [
        bytemuck::bytes_of(&positions),
        bytemuck::bytes_of(&normals),
        bytemuck::bytes_of(&uvs),
        bytemuck::bytes_of(&short_uvs),
        &picture,
    ];
    let views = arrays.iter().enumerate().map(|(index, bytes)| json!({"buffer": index, "byteLength": bytes.len()}));
    json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [
            {"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2, "TEXCOORD_1": 3}, "material": 0}
        ]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0}],
        "images": [{"bufferView": 4, "name": "skin"}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
            {"bufferView": 1, "componentType": 5126, "type": "VEC3", "count": 3},
            {"bufferView": 2, "componentType": 5126, "type": "VEC2", "count": 3},
            {"bufferView": 3, "componentType": 5123, "type": "VEC2", "count": 3, "normalized": true}
        ],
        "bufferViews": views.collect::<Vec<_>>(),
        "buffers": arrays.map(|bytes| json!({"uri": data_uri(bytes), "byteLength": bytes.len()})),
    })
}

fn read_in(folder: &Path, document: &Value) -> Result<SceneObject> {
    write(folder, "head.gltf", document.to_string());
    let mut scene = Source::Scene(folder.join("head.gltf")).read(FrameRates { fps: 24.0, source_fps: None })?;
    assert!(scene.objects[0].mesh.is_consistent());
    Ok(scene.objects.remove(0))
}

fn read(document: &Value) -> Result<SceneObject> {
    read_in(tempfile::tempdir().unwrap().path(), document)
}

/// The triangle's material when the file's is this one, and its picture has a hole.
fn read_material(material: Value) -> Material {
    let mut document = triangle();
    document["images"][0] = json!({"uri": data_uri(&png(&[RED, CLEAR]))});
    document["materials"][0] = material;
    read(&document).unwrap().mesh.materials.remove(0)
}

#[test]
fn a_texture_is_untinted_and_normals_that_are_not_numbers_are_zero() {
    let object = read(&triangle()).unwrap();
    assert_eq!(object.mesh.albedo(0, [1.0, 0.0, 0.0], 0.0), [1.0, 0.0, 0.0]);
    assert_eq!(object.mesh.corner_uvs, [[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]]);
    assert_eq!(object.corner_normals, [[Point::z(), Point::z(), Point::zeros()]]);
}

#[test]
fn the_chosen_coordinates_are_scaled_turned_and_moved() {
    let mut document = triangle();
    let transform =
        json!({"texCoord": 1, "scale": [2, 3], "rotation": std::f32::consts::FRAC_PI_2, "offset": [10, 20]});
    document["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]["KHR_texture_transform"] =
        transform;
    document["textures"][0]["sampler"] = json!(0);
    document["samplers"] = json!([{"wrapS": 33071, "wrapT": 33648}]);
    let mesh = read(&document).unwrap().mesh;
    assert_eq!(mesh.corner_uvs[0].map(|uv| uv.map(f32::round)), [[13.0, 18.0], [13.0, 20.0], [10.0, 18.0]]);
    assert_eq!(mesh.materials[0].texture.as_ref().unwrap().wrap, [Wrap::Clamp, Wrap::Mirror]);
}

#[test]
fn a_picture_beside_the_file_serves_where_the_first_choice_is_unreadable() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "my maps/é.webp", encode(&[BLUE], ImageFormat::WebP));
    let mut document = triangle();
    document["images"] = json!([{"uri": "gone.png"}, {"uri": "my%20maps/%C3%A9.webp"}]);
    document["textures"][0]["extensions"]["EXT_texture_webp"]["source"] = json!(1);
    assert_eq!(pixels_of(&read_in(folder.path(), &document).unwrap().mesh.materials[0]), [BLUE]);

    let texture = read(&document).unwrap().mesh.materials.remove(0).texture.unwrap();
    assert_eq!(texture.name, "gone.png");
    assert_eq!(texture.picture, None);
}

#[test]
fn pictures_are_shared_and_namesakes_are_told_apart() {
    let mut document = triangle();
    let attributes = json!({"POSITION": 0, "TEXCOORD_0": 2});
    let primitives = document["meshes"][0]["primitives"].as_array_mut().unwrap();
    primitives.insert(0, json!({"attributes": {"POSITION": 0}, "material": 0}));
    primitives.extend([1, 2].map(|material| json!({"attributes": attributes, "material": material})));
    document["materials"] =
        json!([0, 0, 1].map(|index| json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}})));
    document["textures"] = json!([{"source": 0}, {"source": 1}]);
    document["images"] = json!([{"bufferView": 4, "name": "skin"}, {"uri": data_uri(&png(&[BLUE])), "name": "skin"}]);
    let object = read(&document).unwrap();
    assert_eq!(object.mesh.materials[0], Material::new("", Material::RESIN));
    let [first, second, third] = [1, 2, 3].map(|index| object.mesh.materials[index].texture.clone().unwrap());
    assert!(Arc::ptr_eq(&first.picture.unwrap(), &second.picture.unwrap()));
    assert_eq!([first.name, second.name, third.name], ["skin_0", "skin_0", "skin_1"]);
    let has_normals: Vec<bool> = object.corner_normals.iter().map(|normals| normals[0] != Point::zeros()).collect();
    assert_eq!(has_normals, [false, true, false, false]);
}

#[test]
fn opacity_cuts_holes_only_where_the_mode_says_so() {
    let cutoff_of = |mode: &str, alpha: f32| {
        let base = json!({"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 1, 1, alpha]});
        let material = read_material(json!({"alphaMode": mode, "alphaCutoff": 0.25, "pbrMetallicRoughness": base}));
        material.texture.unwrap().alpha_cutoff
    };
    assert_eq!(cutoff_of("OPAQUE", 1.0), None);
    assert_eq!(cutoff_of("BLEND", 1.0), Some(0.5));
    assert_eq!(cutoff_of("MASK", 1.0), Some(0.25));
    assert_eq!(cutoff_of("MASK", 0.5), Some(0.5));

    let mut without_holes = triangle();
    without_holes["materials"][0]["alphaMode"] = json!("BLEND");
    assert!(!read(&without_holes).unwrap().mesh.materials[0].has_cutouts());
    assert!(
        read_material(json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}})).is_transparent
    );
}

#[test]
fn base_colours_are_found_wherever_exporters_put_them() {
    let specular = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}}}});
    let shadeless = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]},
        "emissiveFactor": [1, 1, 1],
        "emissiveTexture": {"index": 0},
    });
    for material in [specular, shadeless].map(read_material) {
        assert_eq!(pixels_of(&material), [RED, CLEAR]);
        assert_eq!(material.colour, Mesh::WHITE);
    }

    let mut vrm = triangle();
    vrm["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["index"] = json!(-1);
    assert_eq!(read(&vrm).unwrap().mesh.materials[0].texture, None);
    vrm["extensions"]["VRM"]["materialProperties"] = json!([{
        "textureProperties": {"_MainTex": 0},
        "vectorProperties": {"_Color": [0.2, 0.4, 1, 1], "_MainTex": [0, 0, 1, 0.25]},
    }]);
    let mesh = read(&vrm).unwrap().mesh;
    assert_eq!(mesh.materials[0].colour, [51, 102, 255]);
    assert_eq!(mesh.corner_uvs, [[[0.0, 0.75], [1.0, 0.75], [0.0, 1.0]]]);
}

#[test]
fn a_small_file_that_declares_much_data_is_refused() {
    let mut empty = triangle();
    empty["accessors"][0] = json!({"componentType": 5126, "type": "VEC3", "count": 1_999_998});

    let mut repeated = triangle();
    repeated["accessors"][0] = json!({"componentType": 5126, "type": "VEC3", "count": 30_000});
    repeated["meshes"][0]["primitives"][0]["targets"] = json!(vec![json!({"POSITION": 0}); 500]);
    for document in [empty, repeated] {
        let error = read(&document).err().unwrap();
        assert!(format!("{error:#}").contains("declares far more data than it holds"), "{error:#}");
    }
}
