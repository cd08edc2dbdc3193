use std::collections::HashSet;

use understudy_import::demo::{self, act, character};
use understudy_model::{Build, Character, Edges, Film, Layout, Point, Progress, components};

use super::*;

fn split(character: &Character, film: &Film, settings: &CutSettings) -> Division {
    let head = Head::new(character, film, settings).unwrap();
    match settings.build {
        Some(Build::Shells) => divide_into_shells(&head, settings, &Progress::default()).unwrap(),
        _ => divide_into_masks(&head, settings, Room::USUAL, &Progress::default()).unwrap(),
    }
}

fn acted() -> (Character, Film) {
    demo::film(0.5).unwrap()
}

#[test]
fn shells_are_connected_seams_constant_and_far_skin_untouched() {
    let (character, film) = acted();
    let shells = [(1, true, false), (2, true, false), (2, false, false), (3, true, true), (6, true, false)];
    let masks = [(1, true, false), (2, true, false), (3, true, true), (6, true, false)];
    let cases = shells.map(|case| (Build::Shells, case)).into_iter().chain(masks.map(|case| (Build::Masks, case)));
    for (build, (parts, core, symmetric)) in cases {
        let settings =
            CutSettings { parts: Some(parts), build: Some(build), core, symmetric, ..CutSettings::default() };
        let layout = split(&character, &film, &settings).layout;
        assert_eq!((layout.swapped_count(), layout.parts.len()), (parts, parts + usize::from(core)));
        for part in (0..layout.parts.len()).map(|part| layout.part(part)).filter(|_| build == Build::Shells) {
            let skin = part.mesh.without(|triangle| !part.skin[triangle]).triangles;
            assert_eq!(components(&Edges::of(&skin), |_, _| true).1, 1, "{parts} parts");
        }
        for side in [-1.0, 1.0] {
            let (mesh, rest) = (&layout.mesh, layout.cut(&character.space.shape(&[])));
            let is_of_eye = |&triangle: &usize| {
                let name = &mesh.material(triangle).name;
                (name.starts_with("eye") || name.contains("lid"))
                    && side * rest[mesh.triangles[triangle][0] as usize].x > 0.0
            };
            let homes: HashSet<u8> =
                (0..mesh.triangles.len()).filter(is_of_eye).map(|t| layout.triangle_parts[t]).collect();
            assert_eq!(homes.len(), 1, "an eye and its lids go together, with {parts} {build:?}");
        }
        let (source, on_seam) = (cut_space(&character.space, &layout), layout.seam_vertices());
        let (fixed, anchor) = (fix_seams(&source, &layout).unwrap(), source.shape(&layout.anchor));
        let seam =
            understudy_model::numeric::KdTree::new(anchor.iter().copied().enumerate().filter(|entry| on_seam[entry.0]));
        for frame in film.coordinates.iter().step_by(17) {
            for (vertex, (before, after)) in source.shape(frame).into_iter().zip(fixed.shape(frame)).enumerate() {
                assert!(!on_seam[vertex] || after == anchor[vertex]);
                assert!(seam.nearest(anchor[vertex]).unwrap().1 <= layout.band_mm || (after - before).norm() < 1e-3);
            }
        }
    }
}

#[test]
fn the_eyes_are_in_the_top_and_the_mouth_in_the_bottom() {
    let (character, film) = acted();
    let layout = split(&character, &film, &CutSettings::default()).layout;
    let rest = character.space.shape(&[]);
    for (shape, part) in [("eyeBlinkLeft", "top"), ("browInnerUp", "top"), ("jawOpen", "bottom")] {
        let moved = character
            .space
            .shape(&character.rig.shapes.iter().find(|own| own.name == shape).unwrap().stops.last().unwrap().1);
        let liveliest =
            understudy_model::numeric::vector::argmin(0..rest.len(), |&vertex| -(moved[vertex] - rest[vertex]).norm())
                .unwrap() as u32;
        assert!(
            layout.part(layout.parts.iter().position(|name| name == part).unwrap()).vertex_ids.contains(&liveliest),
            "{shape}"
        );
    }
}

#[test]
fn a_wig_larger_than_the_head_is_not_its_skin_and_is_left_out() {
    let (mut character, film) = acted();
    let (head, mut wig) = (character.mesh.triangles.len(), character.mesh.clone());
    wig.materials.iter_mut().for_each(|material| material.name = "Wig".to_owned());
    character.mesh.append(&wig);
    let larger: Vec<f32> = character.space.origin.iter().map(|value| 2.0 * value).collect();
    character.space.origin.extend(larger);
    character.space.basis = character.space.basis.with_columns(character.space.origin.len());
    let Division { layout, notes } = split(&character, &film, &CutSettings::default());
    assert_eq!(layout.parts, ["top", "bottom", "core"]);
    assert!(notes.iter().any(|note| note.contains("Worn") && note.contains("Wig")), "{notes:?}");
    assert!(layout.triangle_parts[head..2 * head].iter().filter(|&&part| part != Layout::LEFT_OUT).count() < head / 2);
}

#[test]
fn a_loose_mesh_answers_to_each_of_its_materials() {
    let (mut character, film) = acted();
    let mesh = &mut character.mesh;
    let last = (0..mesh.triangles.len()).rfind(|&triangle| mesh.material(triangle).name == "tongue").unwrap();
    mesh.materials.push(understudy_model::Material { name: "stud".to_owned(), ..mesh.material(last).clone() });
    mesh.triangle_materials[last] = (mesh.materials.len() - 1).try_into().unwrap();
    let settings = CutSettings { leave_out: vec!["stud".to_owned()], ..CutSettings::default() };
    let Division { layout, notes } = split(&character, &film, &settings);
    let printed = layout.loose_meshes();
    assert_eq!([printed["stud"], printed["tongue"], printed["ear"]], [false, false, true]);
    assert!(notes.iter().any(|note| note.contains("stud, tongue")), "{notes:?}");
}

#[test]
fn the_seams_of_masks_lie_on_the_plane_and_the_curve_that_were_asked_for() {
    let (character, film) = acted();
    let curve = understudy_model::SeamCurve::try_from(vec![[-20.0, 1.0], [0.0, -3.0], [20.0, 1.0]]).unwrap();
    let adjustments =
        Adjustments { tilt_degrees: Some(8.0), depth_mm: Some(6.0), chin: Chin::None, seams: vec![curve.clone()] };
    let layout = split(&character, &film, &CutSettings { adjustments, ..CutSettings::default() }).layout;
    let plane = understudy_model::BackPlane { tilt_degrees: 8.0, depth_mm: 6.0 };
    let positions = layout.cut(&character.space.shape(&layout.anchor));
    let shared = |parts: [usize; 2]| -> Vec<Point> {
        let [first, second] = parts.map(|part| HashSet::<u32>::from_iter(layout.part(part).vertex_ids));
        first.intersection(&second).map(|&vertex| plane.to_plane_space(positions[vertex as usize])).collect()
    };
    let between_masks = shared([0, 1]);
    let with_core = [shared([0, 2]), shared([1, 2])].concat();
    assert!(between_masks.len() > 40 && with_core.len() > 80);
    assert!(between_masks.iter().all(|point| curve.signed_distance(point.xy()).abs() < 0.01));
    assert!(with_core.iter().all(|point| point.z.abs() < 0.01));
}

#[test]
fn a_face_whose_top_never_moves_is_one_part_unless_more_are_asked_for() {
    let character = character(0.5, &Progress::default()).unwrap();
    let mut speech = understudy_import::demo::speech("amoe aom", &[]);
    for (column, _) in speech.names.iter().enumerate().filter(|(_, name)| !name.starts_with("jaw")) {
        for row in 0..speech.weights.rows() {
            speech.weights[row][column] = 0.0;
        }
    }
    let film = Film::of(character.space.rank(), &[act(&character, &speech).unwrap()]);
    let Division { layout, notes } = split(&character, &film, &CutSettings::default());
    assert_eq!(layout.parts, ["face", "core"]);
    assert!(notes.iter().any(|note| note.contains("top of the face never moves")), "{notes:?}");
    let two = CutSettings { parts: Some(2), ..CutSettings::default() };
    assert_eq!(split(&character, &film, &two).layout.parts, ["top", "bottom", "core"]);
}

/// Adds a still ball, and returns what becomes of it when the puppet has its own eyes.
fn fate_of_ball(name: &str, centre: Point, radius: f32) -> u8 {
    let (mut character, film) = acted();
    let ball = manifold_rust::manifold::Manifold::sphere(radius.into(), 24).get_mesh_gl(-1);
    let vertices = understudy_model::points(&ball.vert_properties);
    let first_triangle = character.mesh.triangles.len();
    let material = understudy_model::Material::new(name, [0; 3]);
    character.mesh.append(&understudy_model::Mesh::plain(
        vertices.len(),
        ball.tri_verts.as_chunks().0.to_vec(),
        material,
    ));
    character.space.origin.extend(vertices.iter().flat_map(|vertex| <[f32; 3]>::from(vertex + centre)));
    character.space.basis = character.space.basis.with_columns(character.space.origin.len());
    let settings = CutSettings { eyes: Eyes::Separate, ..CutSettings::default() };
    split(&character, &film, &settings).layout.triangle_parts[first_triangle]
}

#[test]
fn a_ball_on_the_crown_is_no_eye_whatever_letters_its_name_has_and_one_in_the_air_is_left_out() {
    let (character, _) = acted();
    let rest = character.space.shape(&[]);
    let crown = understudy_model::numeric::vector::argmin(rest, |point| -point.y).unwrap();
    for name in ["Left_Ear", "Aerial_Flash"] {
        assert!(fate_of_ball(name, crown, 3.0) < Layout::OPENING, "{name}");
    }
    assert_eq!(fate_of_ball("Aerial", crown + Point::y() * 15.0, 3.0), Layout::LEFT_OUT);
}
