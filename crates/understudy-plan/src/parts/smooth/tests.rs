//! Smooths shapes whose true surfaces are known.

use std::f32::consts::{PI, TAU};

use understudy_model::{
    Character, Edges, HardSides, Material, Mesh, Point, ShapeSpace, Triangle, as_coordinates, as_points,
    numeric::Matrix,
};

use super::*;

const RADIUS_MM: f32 = 25.0;
const SMOOTH: [bool; 3] = [false; 3];

/// A character with one basis vector, which stretches it upward.
fn character(positions: &[Point], triangles: Vec<Triangle>, hard_sides: Vec<HardSides>) -> Character {
    let mesh = Mesh::with_one_material(positions.len(), triangles, Material::new("skin", Material::RESIN));
    let stretch: Vec<Point> = positions.iter().map(|position| position.y * Point::y()).collect();
    let basis = Matrix::from_rows(3 * positions.len(), [as_coordinates(&stretch)]);
    let space = ShapeSpace { origin: as_coordinates(positions).to_vec(), basis };
    Character { mesh: Mesh { hard_sides, ..mesh }, space, ..Character::default() }
}

/// A closed surface of revolution about Y, with `columns` vertices on each ring. A ring is a radius and a height.
fn lathe(top: f32, rings: &[[f32; 2]], bottom: f32, columns: u32) -> (Vec<Point>, Vec<Triangle>) {
    let mut positions = vec![top * Point::y(), bottom * Point::y()];
    for [radius, y] in rings {
        let angles = (0..columns).map(|column| TAU * column as f32 / columns as f32);
        positions.extend(angles.map(|angle| Point::new(radius * angle.sin(), *y, radius * angle.cos())));
    }
    let at = |ring: u32, column: u32| 2 + ring * columns + column % columns;
    let last = rings.len() as u32 - 1;
    let mut triangles = Vec::new();
    for column in 0..columns {
        triangles.push([0, at(0, column), at(0, column + 1)]);
        for ring in 0..last {
            triangles.push([at(ring, column), at(ring + 1, column), at(ring + 1, column + 1)]);
            triangles.push([at(ring, column), at(ring + 1, column + 1), at(ring, column + 1)]);
        }
        triangles.push([1, at(last, column + 1), at(last, column)]);
    }
    (positions, triangles)
}

fn ball(rows: u32, sides: HardSides) -> Character {
    let angles = (1..rows).map(|row| PI * row as f32 / rows as f32);
    let rings: Vec<[f32; 2]> = angles.map(|angle| [RADIUS_MM * angle.sin(), RADIUS_MM * angle.cos()]).collect();
    let (positions, triangles) = lathe(RADIUS_MM, &rings, -RADIUS_MM, 2 * rows);
    let hard_sides = vec![sides; triangles.len()];
    character(&positions, triangles, hard_sides)
}

/// The farthest that the middle of a triangle lies from the true sphere.
fn worst_error_mm(character: &Character) -> f32 {
    let positions = as_points(&character.space.origin);
    let centre = |triangle: &Triangle| triangle.iter().map(|&vertex| positions[vertex as usize]).sum::<Point>() / 3.0;
    character.mesh.triangles.iter().map(|triangle| (centre(triangle).norm() - RADIUS_MM).abs()).fold(0.0, f32::max)
}

#[test]
fn a_coarse_ball_becomes_a_closed_sphere_of_the_same_size() {
    for sides in [HardSides::new(SMOOTH), HardSides::UNKNOWN] {
        let coarse = ball(8, sides);
        let smoothed = smooth(&coarse, None).unwrap().character.unwrap();
        assert!(worst_error_mm(&coarse) > 0.7);
        assert!(worst_error_mm(&smoothed) < 0.15, "{}", worst_error_mm(&smoothed));
        assert!(smoothed.mesh.is_consistent());
        assert_eq!(Edges::of(&smoothed.mesh.triangles).boundary().count(), 0);
    }
}

#[test]
fn a_declared_cage_shrinks_to_its_subdivision_surface() {
    let smoothed = smooth(&ball(8, HardSides::CAGE), Some(3)).unwrap().character.unwrap();
    // On a regular ring, the limit of a cubic B-spline is (2 + cos a) / 3 of the radius, once for each direction.
    let expected_mm = RADIUS_MM * ((2.0 + (PI / 8.0).cos()) / 3.0).powi(2);
    let widest_mm = as_points(&smoothed.space.origin).iter().map(|point| point.xz().norm()).fold(0.0, f32::max);
    assert!((widest_mm - expected_mm).abs() < 0.03, "{widest_mm} and {expected_mm}");
}

#[test]
fn smoothing_the_basis_smooths_every_frame() {
    let coarse = ball(6, HardSides::UNKNOWN);
    let SmoothedCharacter { character, smoothing, .. } = smooth(&coarse, Some(2)).unwrap();
    let frame = character.unwrap().space.shape(&[0.4]);
    let expected = smoothing.apply(&coarse.space.shape(&[0.4]));
    assert_eq!(smoothing.vertex_count(coarse.mesh.vertex_count()), Some(frame.len()));
    assert!(frame.iter().zip(expected).all(|(a, b)| (a - b).norm() < 1e-4));
}

#[test]
fn hard_rims_stay_sharp_and_become_round() {
    let (positions, triangles) = lathe(10.0, &[[RADIUS_MM, 10.0], [RADIUS_MM, -10.0]], -10.0, 12);
    let is_rim = |a: u32, b: u32| a > 1 && b > 1 && positions[a as usize].y == positions[b as usize].y;
    let sides_of = |&[a, b, c]: &Triangle| HardSides::new([is_rim(a, b), is_rim(b, c), is_rim(c, a)]);
    let hard_sides = triangles.iter().map(sides_of).collect();
    let smoothed = smooth(&character(&positions, triangles, hard_sides), None).unwrap().character.unwrap();

    let points = as_points(&smoothed.space.origin);
    let is_on_cap = |point: &Point| (point.y.abs() - 10.0).abs() < 1e-3;
    let is_on_wall = |point: &Point| (point.xz().norm() - RADIUS_MM).abs() < 0.1;
    assert!(points.iter().all(|point| is_on_cap(point) || is_on_wall(point)));
    assert!(points.iter().filter(|point| is_on_cap(point) && is_on_wall(point)).count() >= 2 * 4 * 12);
}

#[test]
fn a_fine_mesh_and_a_flat_shaded_one_are_left_alone_unless_the_user_asks() {
    let fine = smooth(&ball(48, HardSides::new(SMOOTH)), None).unwrap();
    assert!(fine.character.is_none() && fine.notes.is_empty());

    let flat = ball(8, HardSides::new([true; 3]));
    let automatic = smooth(&flat, None).unwrap();
    assert!(automatic.character.is_none());
    assert!(automatic.notes[0].contains("flat-shaded"));
    assert!(worst_error_mm(&smooth(&flat, Some(3)).unwrap().character.unwrap()) < 0.15);

    let refused = smooth(&ball(8, HardSides::new(SMOOTH)), Some(0)).unwrap();
    assert!(refused.character.is_none());
    assert!(refused.notes[0].contains("not smoothed"));
}

#[test]
fn the_texture_stays_where_it_was_painted() {
    let mut coarse = ball(8, HardSides::new(SMOOTH));
    let uv_at = |position: Point| [position.x, position.y];
    let positions = coarse.space.shape(&[]);
    let uvs_of = |triangle: &Triangle| triangle.map(|vertex| uv_at(positions[vertex as usize]));
    coarse.mesh.corner_uvs = coarse.mesh.triangles.iter().map(uvs_of).collect();

    let smoothed = smooth(&coarse, None).unwrap().character.unwrap();
    let positions = smoothed.space.shape(&[]);
    assert_eq!(smoothed.mesh.corner_uvs.len(), smoothed.mesh.triangles.len());
    for (triangle, uvs) in smoothed.mesh.triangles.iter().zip(&smoothed.mesh.corner_uvs) {
        for (&vertex, uv) in triangle.iter().zip(uvs) {
            // The surface itself bulges by nearly a millimetre.
            assert!((positions[vertex as usize].xy() - nalgebra::Vector2::from(*uv)).norm() < 1.2);
        }
    }
}

#[test]
fn too_many_levels_are_refused() {
    let error = smooth(&ball(30, HardSides::UNKNOWN), Some(5)).err().unwrap();
    assert!(error.to_string().contains("more than 2000000 triangles"), "{error}");
}
