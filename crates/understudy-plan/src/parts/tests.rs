//! Cuts the demonstration head in many ways, and checks what the cut promises about its parts and seams.

use std::collections::HashSet;

use manifold_rust::manifold::Manifold;
use understudy_import::demo;
use understudy_model::{
    BackPlane, Character, ConstructionKind, Edges, Film, Layout, Material, Mesh, Point, Progress, SeamCurve, as_points,
    label_components,
    numeric::{KdTree, vector::argmin},
};

use super::*;

/// How finely the demonstration head is modelled. It is coarse so that the tests are quick.
const DEMO_DETAIL: f32 = 0.5;

fn demo_character_and_film() -> (Character, Film) {
    demo::film(DEMO_DETAIL).unwrap()
}

/// Cuts a head into shells if the settings ask for them, and into masks otherwise.
fn divide(character: &Character, film: &Film, settings: &CutSettings) -> Division {
    let head = Head::new(character, film, settings).unwrap();
    match settings.build {
        Some(ConstructionKind::Shells) => divide_into_shells(&head, settings, &Progress::default()).unwrap(),
        _ => divide_into_masks(&head, settings, HardwareRoom::DEFAULT, &Progress::default()).unwrap(),
    }
}

fn rest_positions(character: &Character) -> Vec<Point> {
    character.space.shape(&[])
}

/// Adds a mesh that never moves to a character.
fn append_still_mesh(character: &mut Character, mesh: &Mesh, coordinates: Vec<f32>) {
    character.mesh.append(mesh);
    character.space.origin.extend(coordinates);
    character.space.basis = character.space.basis.with_columns(character.space.origin.len());
}

#[test]
fn shells_are_connected_seams_constant_and_far_skin_untouched() {
    let (character, film) = demo_character_and_film();
    let built_as = |build, parts| CutSettings { build: Some(build), parts: Some(parts), ..CutSettings::default() };
    let cases = [
        built_as(ConstructionKind::Shells, 1),
        built_as(ConstructionKind::Shells, 2),
        CutSettings { core: false, ..built_as(ConstructionKind::Shells, 2) },
        CutSettings { symmetric: true, ..built_as(ConstructionKind::Shells, 3) },
        built_as(ConstructionKind::Shells, 6),
        built_as(ConstructionKind::Masks, 1),
        built_as(ConstructionKind::Masks, 2),
        CutSettings { symmetric: true, ..built_as(ConstructionKind::Masks, 3) },
        built_as(ConstructionKind::Masks, 6),
    ];
    for settings in cases {
        let layout = divide(&character, &film, &settings).layout;
        let part_count = settings.parts.unwrap();
        assert_eq!(layout.swapped_part_count(), part_count);
        assert_eq!(layout.parts.len(), part_count + usize::from(settings.core));
        if settings.build == Some(ConstructionKind::Shells) {
            assert_skin_of_each_part_is_connected(&layout, &settings);
        }
        assert_each_eye_is_in_one_part(&character, &layout, &settings);
        assert_seams_are_constant_and_far_skin_untouched(&character, &film, &layout);
    }
}

fn assert_skin_of_each_part_is_connected(layout: &Layout, settings: &CutSettings) {
    for index in 0..layout.parts.len() {
        let part = layout.part(index);
        let skin = part.mesh.without_triangles(|triangle| !part.is_skin[triangle]).triangles;
        let (_, patch_count) = label_components(&Edges::of(&skin), |_, _| true);
        assert_eq!(patch_count, 1, "{settings:?}");
    }
}

fn assert_each_eye_is_in_one_part(character: &Character, layout: &Layout, settings: &CutSettings) {
    let mesh = &layout.mesh;
    let rest = layout.interpolate_to_cut_mesh(&rest_positions(character));
    for side in [-1.0, 1.0] {
        let is_eye_or_lid = |&triangle: &usize| {
            let name = &mesh.material(triangle).name;
            let is_on_this_side = side * rest[mesh.triangles[triangle][0] as usize].x > 0.0;
            (name.starts_with("eye") || name.contains("lid")) && is_on_this_side
        };
        let parts: HashSet<u8> =
            (0..mesh.triangles.len()).filter(is_eye_or_lid).map(|triangle| layout.triangle_parts[triangle]).collect();
        assert_eq!(parts.len(), 1, "an eye and its lids go together, with {settings:?}");
    }
}

fn assert_seams_are_constant_and_far_skin_untouched(character: &Character, film: &Film, layout: &Layout) {
    let source = shapes_on_cut_mesh(&character.space, layout);
    let fixed = fix_seams(&source, layout).unwrap();
    let anchor = source.shape(&layout.anchor);
    let on_seam = layout.seam_vertices();
    let seam_points = KdTree::new(anchor.iter().copied().enumerate().filter(|&(vertex, _)| on_seam[vertex]));
    for frame in film.coordinates.iter().step_by(17) {
        for (vertex, (before, after)) in source.shape(frame).into_iter().zip(fixed.shape(frame)).enumerate() {
            assert!(!on_seam[vertex] || after == anchor[vertex]);
            let (_, distance_to_seam_mm) = seam_points.nearest(anchor[vertex]).unwrap();
            assert!(distance_to_seam_mm <= layout.band_mm || (after - before).norm() < 1e-3);
        }
    }
}

#[test]
fn the_eyes_are_in_the_top_and_the_mouth_in_the_bottom() {
    let (character, film) = demo_character_and_film();
    let layout = divide(&character, &film, &CutSettings::default()).layout;
    let rest = rest_positions(&character);
    for (shape_name, part_name) in [("eyeBlinkLeft", "top"), ("browInnerUp", "top"), ("jawOpen", "bottom")] {
        let shape = character.rig.shapes.iter().find(|shape| shape.name == shape_name).unwrap();
        let (_, full_shape) = shape.stops.last().unwrap();
        let posed = character.space.shape(full_shape);
        let most_moved = argmin(0..rest.len(), |&vertex| -(posed[vertex] - rest[vertex]).norm()).unwrap();
        let part = layout.parts.iter().position(|name| name == part_name).unwrap();
        assert!(layout.part(part).vertex_ids.contains(&(most_moved as u32)), "{shape_name}");
    }
}

#[test]
fn a_wig_larger_than_the_head_is_not_its_skin_and_is_left_out() {
    let (mut character, film) = demo_character_and_film();
    let triangle_count = character.mesh.triangles.len();
    // The wig is a copy of the whole head at twice the size.
    let mut wig = character.mesh.clone();
    for material in &mut wig.materials {
        material.name = "Wig".to_owned();
    }
    let doubled = character.space.origin.iter().map(|coordinate| 2.0 * coordinate).collect();
    append_still_mesh(&mut character, &wig, doubled);

    let Division { layout, notes } = divide(&character, &film, &CutSettings::default());
    assert_eq!(layout.parts, ["top", "bottom", "core"]);
    assert!(notes.iter().any(|note| note.contains("Worn") && note.contains("Wig")), "{notes:?}");
    let wig_parts = &layout.triangle_parts[triangle_count..2 * triangle_count];
    assert!(wig_parts.iter().filter(|&&part| part != Layout::LEFT_OUT).count() < triangle_count / 2);
}

#[test]
fn a_loose_mesh_is_matched_by_any_of_its_materials() {
    let (mut character, film) = demo_character_and_film();
    // One triangle of the tongue gets a material of its own.
    let mesh = &mut character.mesh;
    let stud = (0..mesh.triangles.len()).rfind(|&triangle| mesh.material(triangle).name == "tongue").unwrap();
    mesh.materials.push(Material { name: "stud".to_owned(), ..mesh.material(stud).clone() });
    mesh.triangle_materials[stud] = (mesh.materials.len() - 1).try_into().unwrap();

    let settings = CutSettings { leave_out: vec!["stud".to_owned()], ..CutSettings::default() };
    let Division { layout, notes } = divide(&character, &film, &settings);
    let is_printed = layout.loose_meshes();
    assert_eq!([is_printed["stud"], is_printed["tongue"], is_printed["ear"]], [false, false, true]);
    assert!(notes.iter().any(|note| note.contains("stud, tongue")), "{notes:?}");
}

#[test]
fn the_seams_of_masks_lie_on_the_plane_and_the_curve_that_were_asked_for() {
    let (character, film) = demo_character_and_film();
    let plane = BackPlane { tilt_degrees: 8.0, depth_mm: 6.0 };
    let curve = SeamCurve::try_from(vec![[-20.0, 1.0], [0.0, -3.0], [20.0, 1.0]]).unwrap();
    let adjustments = MaskAdjustments {
        tilt_degrees: Some(plane.tilt_degrees),
        depth_mm: Some(plane.depth_mm),
        chin: ChinCurve::None,
        seams: vec![curve.clone()],
    };
    let layout = divide(&character, &film, &CutSettings { adjustments, ..CutSettings::default() }).layout;

    let positions = layout.interpolate_to_cut_mesh(&character.space.shape(&layout.anchor));
    let seam_between = |parts: [usize; 2]| -> Vec<Point> {
        let [first, second] = parts.map(|part| HashSet::<u32>::from_iter(layout.part(part).vertex_ids));
        first.intersection(&second).map(|&vertex| plane.to_plane_space(positions[vertex as usize])).collect()
    };
    const TOP: usize = 0;
    const BOTTOM: usize = 1;
    const CORE: usize = 2;
    let between_masks = seam_between([TOP, BOTTOM]);
    let with_core = [seam_between([TOP, CORE]), seam_between([BOTTOM, CORE])].concat();
    assert!(between_masks.len() > 40 && with_core.len() > 80);
    assert!(between_masks.iter().all(|point| curve.signed_distance(point.xy()).abs() < 0.01));
    assert!(with_core.iter().all(|point| point.z.abs() < 0.01));
}

#[test]
fn a_face_whose_top_never_moves_is_one_part_unless_more_are_asked_for() {
    let character = demo::character(DEMO_DETAIL, &Progress::default()).unwrap();
    // Of a line of speech, only the jaw's motion is kept.
    let mut speech = demo::speech("amoe aom", &[]);
    for (column, _) in speech.names.iter().enumerate().filter(|(_, name)| !name.starts_with("jaw")) {
        for row in 0..speech.weights.rows() {
            speech.weights[row][column] = 0.0;
        }
    }
    let film = Film::of(character.space.rank(), &[demo::perform(&character, &speech).unwrap()]);

    let Division { layout, notes } = divide(&character, &film, &CutSettings::default());
    assert_eq!(layout.parts, ["face", "core"]);
    assert!(notes.iter().any(|note| note.contains("top of the face never moves")), "{notes:?}");
    let two_parts = CutSettings { parts: Some(2), ..CutSettings::default() };
    assert_eq!(divide(&character, &film, &two_parts).layout.parts, ["top", "bottom", "core"]);
}

/// Adds a still ball to the head, and returns the part that it gets when the puppet has its own eyes.
/// That is [`Layout::OPENING`] if the ball is taken for an eyeball.
fn part_of_added_ball(name: &str, centre: Point, radius_mm: f32) -> u8 {
    let (mut character, film) = demo_character_and_film();
    let sphere = Manifold::sphere(radius_mm.into(), 24).get_mesh_gl(-1);
    let vertices = as_points(&sphere.vert_properties);
    let (triangles, _) = sphere.tri_verts.as_chunks();
    let ball = Mesh::with_one_material(vertices.len(), triangles.to_vec(), Material::new(name, [0; 3]));
    let coordinates = vertices.iter().flat_map(|vertex| <[f32; 3]>::from(vertex + centre)).collect();
    let first_ball_triangle = character.mesh.triangles.len();
    append_still_mesh(&mut character, &ball, coordinates);

    let settings = CutSettings { eyes: Eyes::Separate, ..CutSettings::default() };
    divide(&character, &film, &settings).layout.triangle_parts[first_ball_triangle]
}

#[test]
fn a_ball_on_the_crown_is_no_eye_whatever_letters_its_name_has_and_one_in_the_air_is_left_out() {
    let (character, _) = demo_character_and_film();
    // The place is behind the tufts of hair, since a ball that only they held would share their fate.
    let behind_hair = rest_positions(&character).into_iter().filter(|point| point.z < -8.0);
    let crown = argmin(behind_hair, |point| -point.y).unwrap();
    // Run together, the letters of these names contain "tear" and "lash".
    for name in ["Left_Ear", "Aerial_Flash"] {
        assert!(part_of_added_ball(name, crown, 3.0) < Layout::OPENING, "{name}");
    }
    assert_eq!(part_of_added_ball("Aerial", crown + Point::y() * 15.0, 3.0), Layout::LEFT_OUT);
}
