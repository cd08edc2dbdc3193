//! Puts made-up props on a ball of a head, whose front half is a mask that comes off along +Z, and measures them.

use std::{f32::consts::TAU, ops::Range};

use manifold_rust::manifold::Manifold;
use understudy_model::{
    Construction, ConstructionKind, Layout, Material, Mesh, PlanePoint, Point, Progress, Smoothing,
};

use super::*;
use crate::{
    Assembly, Solid, SolidSettings,
    primitives::{prism, rectangle, sphere, to_vec3},
};

const HEAD_RADIUS_MM: f32 = 8.0;
/// The mask's second piece is this many times as wide as its first.
const GRIN_WIDENING: f32 = 1.15;

fn half_of_head(depths: [f32; 2]) -> Solid {
    let slab = prism(&rectangle(PlanePoint::repeat(-20.0), PlanePoint::repeat(20.0)), depths);
    Solid::from_manifold(&sphere(Point::zeros(), HEAD_RADIUS_MM).intersection(&slab)).unwrap()
}

fn grinning(mask: &Solid) -> Vec<Point> {
    mask.vertices().iter().map(|vertex| Point::new(GRIN_WIDENING * vertex.x, vertex.y, vertex.z)).collect()
}

fn head() -> PrintedHead {
    let part = |solid: Solid| PrintedPart { triangles: solid.triangles().to_vec(), pieces: Vec::new(), solid };
    let mut mask = part(half_of_head([2.0, 20.0]));
    mask.pieces.push(grinning(&mask.solid).into());
    let assembly = Assembly {
        build: ConstructionKind::Masks,
        settings: SolidSettings::default(),
        pulls: vec![Point::z(); 2],
        base: 1,
        pockets: Vec::new(),
        socket: None,
        eyes: Vec::new(),
    };
    PrintedHead { assembly, parts: vec![mask, part(half_of_head([-20.0, 2.0]))] }
}

/// An open sheet, with a point for each pair of numbers from 0 to 1.
fn sheet(name: &str, point_at: impl Fn(f32, f32) -> Point) -> Prop {
    const SIDE: u32 = 33;
    let share = |index: u32| index as f32 / (SIDE - 1) as f32;
    let positions: Vec<Point> =
        (0..SIDE * SIDE).map(|index| point_at(share(index % SIDE), share(index / SIDE))).collect();
    let cells = (0..SIDE * (SIDE - 1)).filter(|first| first % SIDE != SIDE - 1);
    let triangles = cells.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]).collect();
    let mesh = Mesh::with_one_material(positions.len(), triangles, Material::new(name, Material::RESIN));
    Prop { name: name.to_owned(), mesh, positions, vertex_ids: Vec::new() }
}

/// A band of a sphere around the head, between two angles from the crown.
fn cap(name: &str, radius_mm: f32, degrees: Range<f32>) -> Prop {
    sheet(name, |around, down| {
        let (sin, cos) = (degrees.start + down * (degrees.end - degrees.start)).to_radians().sin_cos();
        radius_mm * Point::new(sin * (TAU * around).cos(), cos, sin * (TAU * around).sin())
    })
}

fn ball(name: &str, centre: Point, radius_mm: f32) -> Prop {
    let solid = Solid::from_manifold(&sphere(centre, radius_mm)).unwrap();
    let material = Material::new(name, Material::RESIN);
    let mesh = Mesh::with_one_material(solid.vertices().len(), solid.triangles().to_vec(), material);
    Prop { name: name.to_owned(), mesh, positions: solid.vertices().to_vec(), vertex_ids: Vec::new() }
}

fn build(props: &[Prop]) -> Vec<BuiltProp> {
    build_props(props, &head(), &Progress::default()).unwrap()
}

/// The greatest overlap of two solids while the first is moved away along a direction.
fn overlap_on_the_way_mm3(moving: &Solid, direction: Point, fixed: &Solid) -> f64 {
    let fixed: Manifold = fixed.to_manifold();
    let overlap_at = |mm: f32| moving.to_manifold().translate(to_vec3(direction * mm)).intersection(&fixed).volume();
    [0.0, 1.0, 3.0, 7.0].map(overlap_at).into_iter().fold(0.0, f64::max)
}

#[test]
fn a_wig_of_one_sheet_sits_on_the_core_and_lets_every_piece_off() {
    let head = head();
    let built = build(&[cap("Wig", 10.0, 0.0..100.0)]);
    let [wig] = &built[0].staying[..] else { panic!("{:?}", built[0].hindrance) };
    let mask = &head.parts[0].solid;
    let grin = Solid::new(&grinning(mask), mask.triangles()).unwrap();
    assert_eq!(overlap_on_the_way_mm3(&wig.solid, wig.way_off, head.core()), 0.0);
    assert_eq!(overlap_on_the_way_mm3(&grin, Point::z(), &wig.solid), 0.0);

    // At the crown it is filled from the clearance out to the sheet, and no farther.
    let at_crown = wig.solid.to_manifold().ray_cast(to_vec3(Point::zeros()), to_vec3(Point::new(0.0, 20.0, -2.0)));
    let radii_mm: Vec<f64> = at_crown.iter().map(|hit| hit.distance * 20.1).collect();
    assert!(matches!(radii_mm[..], [8.05..8.3, 9.9..10.1]), "{radii_mm:?}");

    assert!((0.1..0.45).contains(&built[0].trimmed_share), "{}", built[0].trimmed_share);
    let fringe = &built[0].lifted_off[0];
    for other in [&grin, &wig.solid] {
        assert_eq!(overlap_on_the_way_mm3(&fringe.solid, fringe.way_off, other), 0.0);
    }
}

#[test]
fn hair_that_lies_on_the_scalp_is_built_up_to_a_printable_thickness() {
    let built = build(&[cap("Crop", HEAD_RADIUS_MM + 0.05, 0.0..70.0)]);
    let top_mm = built[0].staying[0].solid.bounds().high.y - HEAD_RADIUS_MM;
    assert!((0.8..1.1).contains(&top_mm), "{top_mm}");
}

#[test]
fn a_hat_on_hair_is_one_solid_and_a_hovering_bun_is_built_out_to_the_core() {
    let bun = ball("Bun", Point::new(0.0, -3.0, -10.7), 2.0);
    let built = build(&[cap("Hair", 9.5, 0.0..50.0), ball("Hat", Point::new(0.0, 10.5, -2.0), 2.5), bun]);
    let outcomes: Vec<_> = built.iter().map(|built| (built.prop.name.as_str(), built.staying.len())).collect();
    assert_eq!(outcomes, [("Hair with Hat", 1), ("Bun", 1)]);
}

#[test]
fn what_cannot_stay_on_has_its_reason() {
    let visor = sheet("Visor", |across, up| Point::new(10.0 * across - 5.0, 3.0 * up, 9.0));
    let built = build(&[ball("Halo", Point::y() * 16.0, 2.0), ball("Sunk", Point::z() * -3.0, 2.0), visor]);
    let outcomes: Vec<_> =
        built.iter().map(|prop| (prop.hindrance, prop.staying.len(), prop.lifted_off.len())).collect();
    let expected =
        [(Some(Hindrance::InMidAir), 0, 0), (Some(Hindrance::TooSmall), 0, 0), (Some(Hindrance::OverFace), 0, 1)];
    assert_eq!(outcomes, expected);
    // The sheet is thickened, and where it nears the mask it is built out to rest there.
    let thickness_mm = built[2].lifted_off[0].solid.bounds().size().z;
    assert!((1.1..1.5).contains(&thickness_mm), "{thickness_mm}");
}

#[test]
fn the_check_finds_a_solid_that_overlaps_or_is_trapped() {
    let head = head();
    let mask = [shadow::Obstacle::of(&head.parts[0].solid)];
    let ahead = Solid::from_manifold(&sphere(Point::z() * 12.0, 2.0)).unwrap();
    let sunk = Solid::from_manifold(&sphere(Point::z() * -8.0, 2.0)).unwrap();
    assert!(check::catches(&ahead, -Point::z(), &mask) && !check::catches(&ahead, Point::y(), &mask));
    assert!(check::overlaps_any(&sunk, &[head.core()]) && !check::overlaps_any(&ahead, &[head.core()]));
}

/// The names of the props that are found on a ball of skin, with these things left out of its pieces.
fn names_found_among(left_out: &[Prop]) -> Vec<String> {
    let skin = ball("Body/Skin", Point::zeros(), 25.0);
    let whole = Prop::joined(&[&skin].into_iter().chain(left_out).collect::<Vec<_>>());
    let is_skin: Vec<bool> = (0..whole.mesh.triangles.len()).map(|index| index < skin.mesh.triangles.len()).collect();
    let layout = Layout {
        mesh: whole.mesh,
        smoothing: Smoothing::default(),
        splits: Vec::new(),
        triangle_parts: is_skin.iter().map(|&is_skin| if is_skin { 0 } else { Layout::LEFT_OUT }).collect(),
        is_skin,
        parts: vec!["face".to_owned()],
        fixed_vertices: Vec::new(),
        anchor: Vec::new(),
        band_mm: 5.0,
        construction: Construction::Shells,
    };
    find_props(&layout, &whole.positions, &whole.positions).into_iter().map(|prop| prop.name).collect()
}

#[test]
fn cards_of_hair_are_one_prop_and_the_face_has_none() {
    let mut left_out: Vec<Prop> =
        (0..30).map(|band| cap("Wig/mat_07", 27.0, 2.0 * band as f32..2.0 * band as f32 + 2.5)).collect();
    left_out.push(ball("Wig/mat_07", Point::y() * 31.0, 1.0));
    left_out.push(sheet("Wig/mat_07", |across, out| Point::new(4.0 + 6.0 * across, 0.0, 24.0 + 2.0 * out)));
    left_out.push(ball("Body/Teeth", Point::new(0.0, -8.0, 15.0), 4.0));
    left_out.extend([-27.0, 27.0].map(|x| ball("Body/Earring", Point::new(x, -8.0, 0.0), 2.0)));
    let mut lens = ball("Lens", Point::z() * 32.0, 4.0);
    lens.mesh.materials[0].is_transparent = true;
    left_out.push(lens);
    assert_eq!(names_found_among(&left_out), ["Wig", "Earring", "Earring"]);
    assert_eq!(names_found_among(&left_out[31..33]), [""; 0]);
}
