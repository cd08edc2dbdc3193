//! Brows, lashes and irises that are only pictures on cards.

use std::f32::consts::PI;

use understudy_model::{Point, as_points};

use crate::support::{Studio, read_npy};

const RADIUS_MM: f32 = 25.0;
/// How far the brow's card hovers over the skin.
const HOVER_MM: f32 = 0.9;

/// The point at a distance from the middle of the head, so many radians to the side of straight ahead and above it.
fn polar(sideways: f32, upward: f32, radius_mm: f32) -> Point {
    Point::new(sideways.sin() * upward.cos(), upward.sin(), sideways.cos() * upward.cos()) * radius_mm
}

/// The lines of an OBJ file for a grid of squares. `shape` is given two numbers from -1 to 1.
fn grid_obj(name: &str, steps: i32, shape: impl Fn(f32, f32) -> Point) -> String {
    let mut text = format!("o {name}\nusemtl {name}\n");
    let side = steps + 1;
    for index in 0..side * side {
        let [u, v] = [index % side, index / side].map(|step| 2.0 * step as f32 / steps as f32 - 1.0);
        let point = shape(u, v);
        text += &format!("v {:.4} {:.4} {:.4}\n", point.x, point.y, point.z);
    }
    for square in 0..steps * steps {
        // Negative indices count back from the last vertex.
        let first = square / steps * side + square % steps - side * side;
        text += &format!("f {first} {} {} {}\n", first + 1, first + side + 1, first + side);
    }
    text
}

/// A film of a ball whose jaw moves, and whose brow is a dark sheet that rises over still skin.
fn ball_with_a_brow() -> Studio {
    let studio = Studio::empty();
    studio.write("head/colours.mtl", "newmtl skin\nKd 0.8 0.6 0.5\nnewmtl brow\nKd 0.05 0.05 0.05\n");
    for (shape, jaw, brow) in [("neutral", 0.0, 0.0), ("jawOpen", 0.15, 0.0), ("browInnerUp", 0.0, 0.12)] {
        let skin = grid_obj("skin", 48, |u, v| {
            let near_mouth = (-30.0 * u * u - 60.0 * (v + 0.33).powi(2)).exp();
            polar(PI * u, PI / 2.0 * v - jaw * near_mouth, RADIUS_MM)
        });
        let card = grid_obj("brow", 6, |u, v| polar(0.4 * u, 0.35 + brow + 0.08 * v, RADIUS_MM + HOVER_MM));
        studio.write(&format!("head/{shape}.obj"), format!("mtllib colours.mtl\n{skin}{card}"));
    }
    studio.write("talk.csv", "jawOpen,browInnerUp\n0,0\n0,1\n0.6,1\n1,0\n0,0\n0,1\n");
    studio.run("import film head --curves talk.csv --up y --forward z --height-mm 50");
    studio
}

/// How far the farthest of some points lies outside the ball.
fn height_over_skin_mm(points: impl Iterator<Item = Point>, centre: Point) -> f32 {
    points.map(|point| (point - centre).norm() - RADIUS_MM).fold(f32::MIN, f32::max)
}

/// The vertices of the top part's first piece, and those of them that its exported triangles use.
fn exported_top(studio: &Studio) -> (Vec<Point>, Vec<Point>) {
    studio.run("export film arrays --out arrays");
    let (shape, pieces) = read_npy(&studio.read("arrays/top/pieces.npy"));
    assert_eq!(shape[0], 2, "the brow alone needs a second piece");
    let piece = as_points(&pieces)[..shape[1] as usize].to_vec();
    let bytes = studio.read("arrays/top/triangles.npy");
    let corners: Vec<i32> = npyz::NpyFile::new(&bytes[..]).unwrap().into_vec().unwrap();
    let used = corners.iter().map(|&vertex| piece[vertex as usize]).collect();
    (piece, used)
}

/// The middle of the ball in head space. The card adds to the depth of the mesh's bounds, and to nothing else.
fn centre_of_ball(studio: &Studio) -> Point {
    studio.run("export film animation --out frames.npy");
    let (shape, frames) = read_npy(&studio.read("frames.npy"));
    let back_z = as_points(&frames)[..shape[1] as usize].iter().map(|point| point.z).fold(f32::MAX, f32::min);
    Point::z() * (back_z + RADIUS_MM)
}

#[test]
fn a_brow_on_a_card_gets_its_own_pieces_but_is_in_no_solid() {
    let studio = ball_with_a_brow();
    let centre = centre_of_ball(&studio);
    let report = studio.run("plan film --pieces 2");
    assert!(report.contains("made colour on the surface behind it: brow"), "{report}");

    let (all, used) = exported_top(&studio);
    assert!(height_over_skin_mm(all.into_iter(), centre) > HOVER_MM - 0.1);
    assert!(height_over_skin_mm(used.into_iter(), centre) < 0.1);

    studio.run("export film pieces --assembled --out solids");
    // After its header, a binary STL file has 50 bytes for each triangle. The first corner follows the normal.
    let stl = studio.read("solids/T01.stl");
    let corners =
        stl[84..].chunks(50).map(|record| Point::from(bytemuck::pod_read_unaligned::<[f32; 3]>(&record[12..24])));
    assert!(height_over_skin_mm(corners, centre).abs() < 0.1);
}

#[test]
fn a_card_colours_shells_too_and_is_printed_if_it_is_kept() {
    let studio = ball_with_a_brow();
    let centre = centre_of_ball(&studio);
    for (options, printed_height_mm) in [("--build shells", 0.0), ("--keep brow", HOVER_MM)] {
        studio.run(&format!("plan film --pieces 2 {options}"));
        let (_, used) = exported_top(&studio);
        assert!((height_over_skin_mm(used.into_iter(), centre) - printed_height_mm).abs() < 0.1, "{options}");
    }
}
