//! Reading textures, and keeping them in the project.

use std::io::Cursor;

use image::{ImageFormat, Rgb, RgbImage};
use understudy_import::demo;
use understudy_model::{Mesh, Progress, as_points};

use crate::support::Studio;

const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];
/// The coarsest head that can still be planned.
const HEAD_DETAIL: f32 = 0.45;

fn png(colour: [u8; 3]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    RgbImage::from_pixel(2, 2, Rgb(colour)).write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// A studio with `head.obj`: a tetrahedron with the materials `skin` and `hat`, which `library` may define.
fn studio_with_head(library: &str) -> Studio {
    let studio = Studio::empty();
    studio.write(
        "head.obj",
        "mtllib head.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0\nvt 1 0\nvt 0 1\n\
         usemtl skin\nf 1/1 3/2 2/3\nf 1/1 2/2 4/3\nf 1/1 4/2 3/3\nusemtl hat\nf 2/1 3/2 4/3\n",
    );
    studio.write("head.mtl", library);
    studio
}

fn studio_with_missing_pictures() -> Studio {
    studio_with_head("newmtl skin\nmap_Kd C:\\art\\Face.tga\nnewmtl hat\nmap_Kd felt.png\n")
}

fn stored_mesh(studio: &Studio) -> Mesh {
    let project = studio.project();
    project.character(project.character_named(None).unwrap().id).unwrap().mesh
}

/// The colour of each triangle's stored picture.
fn stored_colours(studio: &Studio) -> Vec<Option<[u8; 3]>> {
    let mesh = stored_mesh(studio);
    let colour = |triangle| mesh.texel(triangle, [1.0, 0.0, 0.0], 0.0);
    let to_bytes = |[red, green, blue, _]: [f32; 4]| [red, green, blue].map(|value| (255.0 * value).round() as u8);
    (0..mesh.triangles.len()).map(|triangle| colour(triangle).map(to_bytes)).collect()
}

#[test]
fn missing_pictures_are_named_and_can_be_supplied_later() {
    let studio = studio_with_missing_pictures();
    let said = studio.run("import film head.obj");
    assert!(said.contains("C:/art/Face.tga, felt.png") && said.contains("--textures"), "{said}");

    studio.write("found/deep/face.PNG", png(RED));
    studio.write("found/face_normal.png", png(BLUE));
    assert!(studio.run("import film --textures found").contains("JPEG or WebP: felt.png"));
    assert_eq!(stored_colours(&studio), [Some(RED), Some(RED), Some(RED), None]);

    studio.write("any.png", png(BLUE));
    assert!(!studio.run("import film --textures any.png").contains("missing"));
    assert_eq!(stored_colours(&studio), [Some(RED), Some(RED), Some(RED), Some(BLUE)]);
}

#[test]
fn importing_again_brings_in_a_missing_picture_and_replaces_none() {
    let studio = studio_with_missing_pictures();
    studio.run("import film head.obj");
    studio.write("felt.png", png(BLUE));
    studio.run("import film head.obj");
    assert_eq!(stored_colours(&studio), [None, None, None, Some(BLUE)]);

    studio.write("felt.png", png(RED));
    assert!(studio.run("import film head.obj").contains("the file's differ: felt.png"));
    assert_eq!(stored_colours(&studio)[3], Some(BLUE));
}

#[test]
fn a_picture_that_is_not_used_is_reported() {
    let studio = studio_with_missing_pictures();
    studio.write("other.png", png(RED));
    studio.write("given/face.tga", "not a picture");
    let said = studio.run("import film head.obj --textures other.png given/face.tga");
    assert!(said.contains("No texture matches other.png") && said.contains("face.tga was not used"), "{said}");
    assert_eq!(stored_colours(&studio), [None; 4]);
    studio.fails("import film --textures nowhere.png", 1, "nowhere.png: cannot read it");
}

#[test]
fn the_picture_of_a_mesh_that_is_left_out_is_neither_missed_nor_misused() {
    let studio = studio_with_missing_pictures();
    assert!(!studio.run("import film head.obj --exclude hat").contains("felt.png"));
    studio.write("given/felt.png", png(BLUE));
    assert!(studio.run("import film --textures given/felt.png").contains("left out"));
    assert_eq!(stored_colours(&studio), [None; 3]);
}

#[test]
fn a_file_that_links_no_pictures_takes_a_lone_one_or_those_named_after_its_materials() {
    let import_with = |pictures: &[&str]| {
        let studio = studio_with_head("");
        for picture in pictures {
            studio.write(&format!("given/{picture}"), png(RED));
        }
        studio.run("import film head.obj --textures given");
        studio
    };
    assert_eq!(stored_colours(&import_with(&["fur.png"])), [Some(RED); 4]);
    assert_eq!(stored_colours(&import_with(&["fur.png", "Hat.png"])), [None, None, None, Some(RED)]);
    assert!(stored_mesh(&import_with(&["fur.png", "scales.png"])).corner_uvs.is_empty());
}

#[test]
fn a_picture_that_is_supplied_after_planning_colours_the_same_pieces() {
    let head = demo::character(HEAD_DETAIL, &Progress::default()).unwrap();
    let studio = Studio::empty();
    for frame in 0..2 {
        let mut text = "mtllib head.mtl\nusemtl skin\nvt 0.5 0.5\n".to_owned();
        for at in as_points(&head.space.origin) {
            let jaw_drop = if at.y < -10.0 && at.z > 10.0 { frame as f32 } else { 0.0 };
            text += &format!("v {} {} {}\n", at.x, at.y - jaw_drop, at.z);
        }
        for [a, b, c] in &head.mesh.triangles {
            text += &format!("f {}/1 {}/1 {}/1\n", a + 1, b + 1, c + 1);
        }
        studio.write(&format!("frames/head{frame}.obj"), text);
    }
    studio.write("frames/head.mtl", "newmtl skin\nmap_Kd skin.png\n");
    studio.write("skin.png", png(BLUE));
    studio.run_all(&["import film frames --up Y --forward Z", "plan film --pieces 2"]);
    let pieces = studio.run("inventory film list");

    studio.run("import film --textures skin.png");
    assert_eq!(studio.run("inventory film list"), pieces);
    let project = studio.project();
    let generation = project.current_generation(project.character_named(None).unwrap().id).unwrap().unwrap();
    let cut_mesh = project.layout(generation.id).unwrap().mesh;
    assert_eq!(cut_mesh.albedo(0, [1.0, 0.0, 0.0], 0.0), [0.0, 0.0, 1.0]);
}
