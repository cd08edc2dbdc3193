//! Colours a piece's printable solid, for a 3MF file.
//!
//! The solid is meshed afresh, so its triangles are not those of the character and have no colours. Each takes the
//! colour of the triangle of the piece's visible surface whose centroid is nearest to its own. Triangles that are not
//! on that surface, such as those of the back and the magnets' pockets, are left as bare resin.

use std::collections::HashMap;

use understudy_model::{Colour, Material, Mesh, Point, area_normal, corners, numeric::KdTree};
use understudy_solids::{Solid, ThreeMfObject};

use crate::stage::PieceSolid;

/// A triangle of the solid counts as visible surface if it is within this distance of the nearest one's plane. Too
/// little would leave bare specks where the two meshes differ, and too much would colour the inside of the wall.
const MAX_SURFACE_DISTANCE_MM: f32 = 0.4;
/// Setting these low bits reduces each channel of a vertex colour to 32 levels, which keeps the palette small. White
/// stays white.
const QUANTISATION_BITS: u8 = 0b111;
/// Bare resin is the first colour of every palette.
const RESIN_INDEX: u32 = 0;

/// Makes a coloured 3MF object out of `placed_solid`, which must be the piece's solid moved rigidly, if at all.
pub fn coloured_item(name: String, piece: &PieceSolid, placed_solid: Solid) -> ThreeMfObject {
    let (mesh, positions) = &piece.surface;
    let surface_centroids =
        KdTree::new(mesh.triangles.iter().map(|&triangle| centroid(positions, triangle)).enumerate());

    let mut palette = vec![Material::RESIN];
    let mut index_of_colour: HashMap<Colour, u32> = HashMap::new();
    let mut triangle_colours = Vec::with_capacity(piece.solid.triangles().len());
    for &triangle in piece.solid.triangles() {
        let point = centroid(piece.solid.vertices(), triangle);
        let colour =
            surface_centroids.nearest(point).and_then(|(nearest, _)| colour_at(mesh, positions, nearest, point));
        let index = match colour {
            Some(colour) => *index_of_colour.entry(colour).or_insert_with(|| {
                palette.push(colour);
                palette.len() as u32 - 1
            }),
            None => RESIN_INDEX,
        };
        triangle_colours.push(index);
    }
    ThreeMfObject { name, solid: placed_solid, palette, triangle_colours }
}

fn centroid(positions: &[Point], triangle: [u32; 3]) -> Point {
    corners(positions, triangle).iter().sum::<Point>() / 3.0
}

/// The colour that one triangle of the visible surface gives to `point`, or `None` if the point is off its plane.
///
/// It is the colour of the triangle's material, tinted by that of its first vertex.
fn colour_at(mesh: &Mesh, positions: &[Point], triangle_index: usize, point: Point) -> Option<Colour> {
    let triangle = mesh.triangles[triangle_index];
    let first_vertex = triangle[0] as usize;
    // A triangle with no area has no plane. Its normal is then zero, and every point counts as on it.
    let normal = area_normal(positions, triangle).try_normalize(0.0).unwrap_or_default();
    if (point - positions[first_vertex]).dot(&normal).abs() > MAX_SURFACE_DISTANCE_MM {
        return None;
    }
    let material_colour = mesh.material(triangle_index).colour;
    let tint = mesh.vertex_colours[first_vertex];
    Some(std::array::from_fn(|channel| {
        let product = u16::from(material_colour[channel]) * u16::from(tint[channel] | QUANTISATION_BITS);
        (product / u16::from(u8::MAX)) as u8
    }))
}
