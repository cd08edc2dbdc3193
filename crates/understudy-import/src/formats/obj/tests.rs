//! Reads small OBJ files, for their names, textures and normals.

use understudy_model::{Mesh, Point, SceneObject, Wrap};

use crate::formats::pictures::fixtures::{BLUE, CLEAR, RED, pixels_of, png, write};

/// Four vertices, which make two triangles at a right angle, and three texture coordinates.
const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0\nvt 1 0\nvt 0 1\n";
const TEXTURED: &str = "mtllib head.mtl\nusemtl skin\nf 1/1 2/2 3/-1\n";

/// Reads [`VERTICES`] and then `statements`, in a folder that has `head.mtl` and some pictures of one row.
fn read(statements: &str, library: &str, pictures: &[(&str, &[[u8; 4]])]) -> SceneObject {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "head.obj", format!("{VERTICES}{statements}"));
    write(folder.path(), "head.mtl", library);
    for (path, pixels) in pictures {
        write(folder.path(), path, png(pixels));
    }
    let object = super::read(&folder.path().join("head.obj")).unwrap();
    assert!(object.mesh.is_consistent());
    object
}

#[test]
fn a_hash_in_a_name_is_no_comment() {
    let object = read(
        "mtllib head.mtl #ours\no eye#1\nusemtl Material #25\nf 1/1 2/2 3/3 #first\n\
         g eye #2 # the right one\nusemtl Material #26\nf 1 4 2\n",
        "newmtl Material #25\nmap_Kd iris #1.png\nnewmtl Material #26\nKd 0 0 1 # not 1 0 0\n",
        &[("iris #1.png", &[RED])],
    );
    assert_eq!([0, 1].map(|triangle| object.group_name(triangle)), ["eye#1", "eye #2"]);
    assert_eq!(pixels_of(object.mesh.material(0)), [RED]);
    assert_eq!(object.mesh.material(1).colour, [0, 0, 255]);
}

#[test]
fn a_map_replaces_the_colour_and_its_options_move_the_coordinates() {
    let library = "newmtl skin\nKd 0 0 0\nmap_Kd -s 2 0.5 -mm 0 1 -clamp on -o 0.25 0.25 0 2 faces.png\n";
    let mesh = read(TEXTURED, library, &[("2 faces.png", &[RED])]).mesh;
    assert_eq!(mesh.corner_uvs, [[[0.25, 0.75], [2.25, 0.75], [0.25, 0.25]]]);
    assert_eq!(mesh.material(0).colour, Mesh::WHITE);
    assert_eq!(mesh.material(0).texture.as_ref().unwrap().wrap, [Wrap::Clamp; 2]);
    assert_eq!(pixels_of(mesh.material(0)), [RED]);
}

#[test]
fn a_picture_is_found_from_the_path_of_another_machine() {
    let library = "newmtl skin\nmap_Kd C:\\Art\\Face\\Colour.tga\n";
    let found = |pictures: &[(&str, &[[u8; 4]])]| pixels_of(read(TEXTURED, library, pictures).mesh.material(0));
    assert_eq!(found(&[("body/colour.png", &[RED]), ("face/colour.png", &[BLUE])]), [BLUE]);
    assert_eq!(found(&[("Textures/COLOUR.png", &[RED])]), [RED]);
    assert_eq!(found(&[("head.fbm/Colour.png", &[RED])]), [RED]);
    assert!(found(&[("colour_normal.png", &[RED])]).is_empty());
}

#[test]
fn an_opacity_map_cuts_holes() {
    let black_and_white = [[0, 0, 0, 255], [255; 4]];
    let pictures: [(&str, &[[u8; 4]]); 3] =
        [("red.png", &[RED]), ("grey.png", &black_and_white), ("both.png", &[CLEAR, BLUE])];
    for (maps, pixels) in [
        ("map_Kd red.png\nmap_d grey.png", [[255, 0, 0, 0], RED]),
        ("map_Kd both.png\nmap_d both.png", [CLEAR, BLUE]),
        ("map_d grey.png", [[255, 255, 255, 0], [255; 4]]),
    ] {
        let mesh = read(TEXTURED, &format!("newmtl skin\n{maps}"), &pictures).mesh;
        assert_eq!(pixels_of(mesh.material(0)), pixels, "{maps}");
        assert!(mesh.material(0).has_cutouts(), "{maps}");
    }
    assert!(!read(TEXTURED, "newmtl skin\nmap_Kd both.png", &pictures).mesh.material(0).has_cutouts());
}

#[test]
fn smoothing_groups_stand_in_for_normals() {
    let normals = |statements: &str| read(statements, "", &[]).corner_normals;
    let flat = [[Point::z(); 3], [Point::y(); 3]];
    assert!(normals("f 1 2 3\nf 1 4 2").is_empty());
    assert_eq!(normals("s off\nf 1 2 3\nf 1 4 2"), flat);
    assert_eq!(normals("s 1\nf 1 2 3\ns 2\nf 1 4 2"), flat);
    let between = Point::new(0.0, 1.0, 1.0).normalize();
    assert_eq!(normals("s 1\nf 1 2 3\nf 1 4 2")[0], [between, between, Point::z()]);
    assert_eq!(normals("vn nan\nvn 1 0 0\nf 1//2 2//-1 3//9"), [[Point::x(), Point::x(), Point::zeros()]]);
}

#[test]
fn the_corners_of_a_concave_face_keep_their_coordinates() {
    let dart = [[2.0, 0.0], [0.5, 0.5], [0.0, 2.0], [0.0, 0.0]].map(|[x, y]| format!("v {x} {y} 0\nvt {x} {y}\n"));
    let object = read(&format!("{}f -4/-4 -3/-3 -2/-2 -1/-1", dart.concat()), "", &[]);
    assert_eq!(object.mesh.corner_uvs.len(), 2);
    for (triangle, uvs) in object.mesh.triangles.iter().zip(&object.mesh.corner_uvs) {
        assert_eq!(*uvs, triangle.map(|vertex| object.positions[vertex as usize]).map(|at| [at.x, 1.0 - at.y]));
    }
}
