//! Printing a coarse mesh as the smooth surface that it stands for.

use std::{
    f32::consts::{PI, TAU},
    fmt::Write,
};

use understudy_model::{Point, as_points};

use crate::support::{Studio, read_npy};

const RADIUS_MM: f32 = 25.0;
const ROWS: usize = 8;
const COLUMNS: usize = 12;

/// An OBJ file of a coarse ball whose lower front is pushed out by `pout_mm`.
fn ball(pout_mm: f32) -> String {
    let mut obj = String::new();
    for row in 0..=ROWS {
        for column in 0..COLUMNS {
            let down = PI * row as f32 / ROWS as f32;
            let round = TAU * column as f32 / COLUMNS as f32;
            let point = RADIUS_MM * Point::new(down.sin() * round.sin(), down.cos(), down.sin() * round.cos());
            let pout = if row == 5 && column == 0 { pout_mm } else { 0.0 };
            writeln!(obj, "v {:.4} {:.4} {:.4}", point.x, point.y, point.z + pout).unwrap();
        }
    }
    let at = |row: usize, column: usize| 1 + row * COLUMNS + column % COLUMNS;
    for row in 0..ROWS {
        for column in 0..COLUMNS {
            let [a, b, c, d] = [at(row, column), at(row + 1, column), at(row + 1, column + 1), at(row, column + 1)];
            writeln!(obj, "f {a} {b} {c} {d}").unwrap();
        }
    }
    obj
}

fn imported_ball() -> Studio {
    let studio = Studio::empty();
    for (frame, pout_mm) in [0.0, 1.5, 3.0].into_iter().enumerate() {
        studio.write(&format!("ball/{frame}.obj"), ball(pout_mm));
    }
    studio.run("import film ball --up y --forward z");
    studio
}

/// The farthest that the middle of a triangle on the back of the core lies from the true sphere.
fn worst_facet_mm(studio: &Studio) -> f32 {
    studio.run("export film arrays --out arrays");
    let (_, coordinates) = read_npy(&studio.read("arrays/core/pieces.npy"));
    let positions = as_points(&coordinates);
    let file = studio.read("arrays/core/triangles.npy");
    let indices: Vec<i32> = npyz::NpyFile::new(&file[..]).unwrap().into_vec().unwrap();
    let middles =
        indices.chunks(3).map(|corners| corners.iter().map(|&at| positions[at as usize]).sum::<Point>() / 3.0);
    let errors_mm = middles.filter(|middle| middle.z < -10.0).map(|middle| (middle.norm() - RADIUS_MM).abs());
    errors_mm.reduce(f32::max).unwrap()
}

#[test]
fn a_coarse_head_is_smoothed_unless_the_user_keeps_its_facets() {
    let studio = imported_ball();
    assert!(studio.run("plan film --parts 1 --pieces 2 --smooth 0").contains("It is not smoothed"));
    assert!(worst_facet_mm(&studio) > 0.8);

    assert!(studio.run("plan film --parts 1 --pieces 2").contains("Smoothed by 3 levels"));
    assert!(worst_facet_mm(&studio) < 0.2);
    studio.fails("plan film --smooth 9", 2, "auto, or a number from 0 to 5");
}

#[test]
fn a_piece_that_is_added_later_lies_on_the_same_smooth_surface() {
    let studio = imported_ball();
    studio.run("plan film --parts 1 --pieces 2 --smooth 2");
    assert_eq!(studio.json("plan film --add face=1")["generation"], 1);
    studio.run("export film arrays --out arrays");
    let (shape, coordinates) = read_npy(&studio.read("arrays/face/pieces.npy"));
    assert_eq!(shape[0], 3);

    // The pout is on the lower front, so the forehead is alike in all pieces.
    let pieces: Vec<&[Point]> = as_points(&coordinates).chunks(shape[1] as usize).collect();
    let forehead = (0..pieces[0].len()).filter(|&vertex| pieces[0][vertex].y > 18.0);
    let gap_mm = forehead.map(|vertex| (pieces[0][vertex] - pieces[2][vertex]).norm()).reduce(f32::max).unwrap();
    assert!(gap_mm < 0.01, "{gap_mm}");

    studio.execute_sql("UPDATE smoothing_stencil SET terms = x'ffffff7f0000803f' WHERE position = 1");
    studio.fails("export film arrays --out arrays", 1, "damaged");
}
