//! Reads text FBX files of one triangle, for their textures, normals and subdivision.

use base64::Engine;
use understudy_model::{Mesh, Point, SceneObject};

use crate::{
    FrameRates, Source,
    formats::pictures::fixtures::{BLUE, CLEAR, RED, pixels_of, png, write},
};

/// The words in capitals are replaced by each test's own statements.
const TRIANGLE: &str = r#"; FBX 7.4.0 project file
FBXHeaderExtension: { FBXVersion: 7400 }
Objects: {
    Geometry: 1, "Geometry::", "Mesh" {
        GEOMETRY
        Vertices: *9 { a: 0,0,0,1,0,0,0,1,0 }
        PolygonVertexIndex: *3 { a: 0,1,-3 }
        LayerElementNormal: 0 {
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            Normals: *9 { a: 0,0,1,1,0,0,0,1,0 }
        }
        LayerElementUV: 0 {
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            UV: *6 { a: 0,0,1,0,0,1 }
        }
    }
    Model: 2, "Model::head", "Mesh" { }
    Material: 3, "Material::skin", "" {
        ShadingModel: "lambert"
        Properties70: { P: "DiffuseColor", "Color", "", "A",0,0,0 }
    }
    Texture: 4, "Texture::skin", "" {
        FileName: "D:\art\skin.png"
        RelativeFilename: "..\art\skin.png"
        Properties70: { P: "Scaling", "Vector", "", "A",2,1,1 }
    }
    Video: 5, "Video::skin", "Clip" {
        RelativeFilename: "..\art\skin.png"
        VIDEO
    }
}
Connections: {
    C: "OO",2,0
    C: "OO",1,2
    C: "OO",3,2
    C: "OP",4,3, "DiffuseColor"
    C: "OO",5,4
}
"#;

fn read(geometry: &str, embedded: Option<&[[u8; 4]]>) -> SceneObject {
    let encode = |pixels| format!("Content: , \"{}\"", base64::prelude::BASE64_STANDARD.encode(png(pixels)));
    let text = TRIANGLE.replace("GEOMETRY", geometry).replace("VIDEO", &embedded.map(encode).unwrap_or_default());
    read_text(&text)
}

/// The file's folder also holds a blue `skin.png`.
fn read_text(text: &str) -> SceneObject {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "scene/head.fbx", text);
    write(folder.path(), "scene/head.fbm/skin.png", png(&[BLUE]));
    let source = Source::Scene(folder.path().join("scene/head.fbx"));
    source.read(FrameRates { fps: 24.0, source_fps: None }).unwrap().objects.remove(0)
}

#[test]
fn a_linked_texture_is_read_with_its_transform() {
    let object = read("", None);
    assert_eq!(pixels_of(object.mesh.material(0)), [BLUE]);
    assert_eq!(object.mesh.material(0).colour, Mesh::WHITE);
    assert_eq!(object.mesh.corner_uvs, [[[0.0, 1.0], [2.0, 1.0], [0.0, 0.0]]]);
    assert_eq!(object.corner_normals, [[Point::z(), Point::x(), Point::y()]]);
}

#[test]
fn blender_writes_the_inverse_scale_and_rotation() {
    let text = TRIANGLE
        .replace("GEOMETRY", "")
        .replace("VIDEO", "")
        .replace("7400 }", "7400\nCreator: \"Blender (stable FBX IO) - 5.0.1 - 5.14.0\" }")
        .replace("2,1,1 }", "0.5,1,1\nP: \"Rotation\", \"Vector\", \"\", \"A\",0,0,-1.5708 }");
    let uvs = read_text(&text).mesh.corner_uvs[0];
    assert_eq!(uvs.map(|uv| uv.map(f32::round)), [[0.0, 1.0], [0.0, -1.0], [-1.0, 1.0]]);
}

#[test]
fn an_embedded_picture_comes_first_and_cuts_holes_only_if_it_is_a_stencil() {
    let stencil = read("", Some(&[RED, CLEAR])).mesh;
    assert_eq!(pixels_of(stencil.material(0)), [RED, CLEAR]);
    assert!(stencil.material(0).has_cutouts());
    let gloss = [0, 60, 90, 120, 255].map(|alpha| [255, 0, 0, alpha]);
    assert!(!read("", Some(&gloss)).mesh.material(0).has_cutouts());
}

#[test]
fn a_mesh_is_a_cage_if_it_is_shown_subdivided() {
    assert!(read("Smoothness: 2\nPreviewDivisionLevels: 2", None).is_subdivision_cage);
    assert!(!read("Smoothness: 0\nPreviewDivisionLevels: 2", None).is_subdivision_cage);
    assert!(!read("", None).is_subdivision_cage);
}
