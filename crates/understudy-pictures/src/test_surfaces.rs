//! Small coloured surfaces for this crate's tests.

use std::{io::Cursor, sync::Arc};

use image::{ImageFormat, RgbaImage};
use understudy_model::{Colour, Material, MaterialTexture, Mesh, Point, Texture, Wrap};

use crate::surface::Surface;

pub const SKIN: Colour = [230, 180, 150];
pub const RED: Colour = [200, 30, 40];
pub const BLUE: Colour = [30, 70, 190];

/// Squares that face +Z, in one mesh.
#[derive(Default)]
pub struct Squares {
    pub mesh: Mesh,
    pub positions: Vec<Point>,
}

impl Squares {
    /// Adds a square, which the whole of its material's picture covers.
    pub fn with(mut self, centre: [f32; 3], side_mm: f32, material: Material) -> Self {
        let uvs = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
        let mut square = Mesh::with_one_material(4, vec![[0, 1, 2], [0, 2, 3]], material);
        square.corner_uvs = square.triangles.iter().map(|corners| corners.map(|corner| uvs[corner as usize])).collect();
        self.mesh.append(&square);
        self.positions.extend(uvs.map(|[u, v]| Point::from(centre) + side_mm * Point::new(u - 0.5, 0.5 - v, 0.0)));
        self
    }

    pub fn surface(&self) -> Surface<'_> {
        Surface::new(&self.mesh, &self.positions)
    }
}

pub fn plain(colour: Colour) -> Material {
    Material::new("plain", colour)
}

pub fn transparent() -> Material {
    Material { is_transparent: true, ..plain(Mesh::WHITE) }
}

/// A material with a picture of 200 pixels each way. It is cut out where `colour_at` gives `None` for a column and row.
pub fn pictured(colour_at: impl Fn(u32, u32) -> Option<Colour>) -> Material {
    let pixel = |x, y| colour_at(x, y).map_or([0; 4], |[red, green, blue]| [red, green, blue, 255]).into();
    let picture = RgbaImage::from_fn(200, 200, pixel);
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    let texture = MaterialTexture {
        name: "picture".to_owned(),
        wrap: [Wrap::Clamp; 2],
        alpha_cutoff: picture.pixels().any(|pixel| pixel[3] == 0).then_some(0.5),
        picture: Some(Arc::new(Texture::decode(file.into_inner()).unwrap())),
    };
    Material { texture: Some(texture), ..Material::new("pictured", Mesh::WHITE) }
}
