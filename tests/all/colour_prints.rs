//! Colours in 3MF files and in the paint guide.

use std::{
    io::{Cursor, Read},
    sync::Arc,
};

use image::{ImageFormat, RgbImage};
use understudy::internals::import::PreparedImport;
use understudy_import::demo;
use understudy_model::{Bounds, Colour, Material, MaterialTexture, Mesh, Progress, Texture, as_points};

use crate::support::Studio;

/// The colours of the quarters of the face as it is seen from the front, in reading order.
const QUARTERS: [Colour; 4] = [[200, 30, 40], [30, 70, 190], [40, 160, 60], [240, 220, 60]];

fn quartered_picture() -> Arc<Texture> {
    let picture = RgbImage::from_fn(512, 512, |x, y| QUARTERS[(y / 256 * 2 + x / 256) as usize].into());
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    Arc::new(Texture::decode(file.into_inner()).unwrap())
}

/// A planned film of the demo's head, with a picture projected onto it from the front. Also returns the head's bounds.
fn textured_studio(picture: Option<Arc<Texture>>) -> (Studio, Bounds) {
    let mut character = demo::character(0.3, &Progress::default()).unwrap();
    let positions = as_points(&character.space.origin);
    let bounds = Bounds::of(positions.iter().copied());
    let uv_of = |vertex: u32| {
        let share = (positions[vertex as usize] - bounds.low).component_div(&bounds.size());
        [share.x, 1.0 - share.y]
    };
    let mesh = &mut character.mesh;
    mesh.corner_uvs = mesh.triangles.iter().map(|triangle| triangle.map(uv_of)).collect();
    mesh.vertex_colours.fill(Mesh::WHITE);
    let texture = MaterialTexture { name: "quarters.png".to_owned(), picture, ..MaterialTexture::default() };
    for material in &mut mesh.materials {
        *material = Material { texture: Some(texture.clone()), ..Material::new(&material.name, Mesh::WHITE) };
    }

    let studio = Studio::empty();
    let mut prepared = PreparedImport::new("Pip", character);
    let acting = demo::perform(&prepared.character, &demo::speech("amo", &[])).unwrap();
    prepared.add_shots("hello", &acting, &Default::default(), &Default::default()).unwrap();
    prepared.store(&studio.film()).unwrap();
    studio.run("plan film --parts 1 --pieces 1 --smooth 0");
    (studio, bounds)
}

fn unzip(archive: &[u8], path: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    zip::ZipArchive::new(Cursor::new(archive)).unwrap().by_name(path).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

/// The numbers in the attributes of each element of a kind, in their order.
fn numbers_of(model: &str, element: &str) -> Vec<Vec<f32>> {
    let lines = model.lines().filter(|line| line.starts_with(&format!("<{element} ")));
    lines.map(|line| line.split('"').filter_map(|text| text.parse().ok()).collect()).collect()
}

#[test]
fn a_piece_in_3mf_has_the_textures_colours_in_their_places() {
    let (studio, bounds) = textured_studio(Some(quartered_picture()));
    studio.run("export film pieces --format 3mf --assembled --out pieces");
    let archive = studio.read("pieces/F01.3mf");
    let model = String::from_utf8(unzip(&archive, "3D/3dmodel.model")).unwrap();
    let atlas = image::load_from_memory(&unzip(&archive, "3D/Textures/1.png")).unwrap().into_rgb8();
    let vertices = numbers_of(&model, "vertex");
    let uvs = numbers_of(&model, "m:tex2coord");

    let mut right_counts = [0; 4];
    let mut wrong_count = 0;
    for triangle in numbers_of(&model, "triangle") {
        let mean = |table: &[Vec<f32>], indices: &[f32], axis: usize| {
            indices.iter().map(|&index| table[index as usize][axis]).sum::<f32>() / 3.0
        };
        let [x, y, z] = [0, 1, 2].map(|axis| mean(&vertices, &triangle[..3], axis) - bounds.centre()[axis]);
        let [u, v] = [0, 1].map(|axis| mean(&uvs, &triangle[4..], axis));
        let is_hidden = triangle[4..] == [0.0; 3];
        // Near the quarters' borders the piece's expression decides the colour, and the flat back has its own.
        if is_hidden || x.abs() < 4.0 || y.abs() < 4.0 || z < 0.3 * bounds.size().z {
            continue;
        }
        let quarter = 2 * usize::from(y < 0.0) + usize::from(x > 0.0);
        let pixel = atlas[((u * atlas.width() as f32) as u32, ((1.0 - v) * atlas.height() as f32) as u32)];
        if pixel == QUARTERS[quarter].into() {
            right_counts[quarter] += 1;
        } else {
            wrong_count += 1;
        }
    }
    assert!(right_counts.iter().all(|&count| count > 50 && count > 20 * wrong_count), "{right_counts:?} {wrong_count}");
}

#[test]
fn the_paint_guides_palette_has_the_textures_colours() {
    let (studio, _) = textured_studio(Some(quartered_picture()));
    let exported = studio.json("export film paint-guide --out guide.pdf");
    let mut palette: Vec<String> = serde_json::from_value(exported["palettes"]["Pip"].clone()).unwrap();
    palette.sort();
    assert_eq!(palette, ["#1E46BE", "#28A03C", "#C81E28", "#F0DC3C"]);
    let text = studio.run_tool("pdftotext guide.pdf -");
    assert!(palette.iter().all(|hex| text.contains(hex)), "{text}");
}

#[test]
fn a_missing_texture_is_named() {
    let (studio, _) = textured_studio(None);
    let exported = studio.json("export film paint-guide --out guide.pdf");
    assert!(exported["warnings"][0].as_str().unwrap().contains("quarters.png"), "{exported}");
}

#[test]
fn the_paint_guide_shows_every_piece_at_true_size_and_one_shot_has_the_same_palette() {
    let studio = Studio::planned();
    let whole = studio.json("export film paint-guide --paper letter --out guide.pdf");
    assert!(studio.run_tool("pdfinfo guide.pdf").contains("(letter)"));
    let text = studio.run_tool("pdftotext guide.pdf -");
    let copies = studio.project().copies().unwrap();
    assert!(copies.iter().all(|copy| text.contains(&copy.piece.to_string())), "{text}");
    assert_eq!(text.matches("Front, true size").count(), copies.len());
    assert!(text.contains("Front, enlarged") && text.contains("50 mm at true size"), "{text}");

    let one_shot = studio.json("export film paint-guide --shot bye --out bye.pdf");
    assert!(whole["palettes"]["Pip"].as_array().unwrap().len() > 3, "{whole}");
    assert_eq!(one_shot["palettes"], whole["palettes"]);
}
