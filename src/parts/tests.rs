use std::collections::HashSet;

use super::*;
use crate::{
    demo::shots,
    model::{Edges, components},
    workflow::demo::{act, character},
};

fn acted() -> (Character, Film) {
    let character = character(0.5, &Progress::default()).unwrap();
    let film = Film::of(character.space.rank(), &shots().map(|shot| act(&character, &shot.1).unwrap()));
    (character, film)
}

#[test]
fn parts_are_connected_seams_constant_and_far_skin_untouched() {
    let (character, film) = acted();
    for (parts, core, symmetric) in
        [(1, true, false), (2, true, false), (2, false, false), (3, true, true), (6, true, false)]
    {
        let layout =
            split(&character, &film, &Settings { parts, core, symmetric, ..Settings::default() }, &Progress::default())
                .unwrap()
                .0;
        assert_eq!((layout.swapped_count(), layout.parts.len()), (parts, parts + usize::from(core)));
        for part in (0..layout.parts.len()).map(|part| layout.part(part)) {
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
            assert_eq!(homes.len(), 1, "an eye and its lids go together, with {parts} parts");
        }
        let (source, on_seam) = (cut_space(&character.space, &layout), layout.seam_vertices());
        let (fixed, anchor) = (fix_seams(&source, &layout).unwrap(), source.shape(&layout.anchor));
        let seam = crate::numeric::PointTree::new(anchor.iter().copied().enumerate().filter(|entry| on_seam[entry.0]));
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
    let layout = split(&character, &film, &Settings::default(), &Progress::default()).unwrap().0;
    let rest = character.space.shape(&[]);
    for (shape, part) in [("eyeBlinkLeft", "top"), ("browInnerUp", "top"), ("jawOpen", "bottom")] {
        let moved = character
            .space
            .shape(&character.rig.shapes.iter().find(|own| own.name == shape).unwrap().stops.last().unwrap().1);
        let liveliest = crate::numeric::vector::lowest(0..rest.len(), |&vertex| -(moved[vertex] - rest[vertex]).norm())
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
    let (layout, notes) = split(&character, &film, &Settings::default(), &Progress::default()).unwrap();
    assert_eq!(layout.parts, ["top", "bottom", "core"]);
    assert!(notes.iter().any(|note| note.contains("Worn") && note.contains("Wig")), "{notes:?}");
    let printed = layout.triangle_parts.iter().filter(|&&part| part != Layout::LEFT_OUT).count();
    assert!(printed < head * 3 / 2);
}

#[test]
fn a_loose_mesh_answers_to_each_of_its_materials() {
    let (mut character, film) = acted();
    let mesh = &mut character.mesh;
    let last = (0..mesh.triangles.len()).rfind(|&triangle| mesh.material(triangle).name == "tongue").unwrap();
    mesh.materials.push(crate::model::Material { name: "stud".to_owned(), ..mesh.material(last).clone() });
    mesh.triangle_materials[last] = (mesh.materials.len() - 1).try_into().unwrap();
    let settings = Settings { leave_out: vec!["stud".to_owned()], ..Settings::default() };
    let (layout, notes) = split(&character, &film, &settings, &Progress::default()).unwrap();
    let printed = layout.loose_meshes();
    assert_eq!([printed["stud"], printed["tongue"], printed["ear"]], [false, false, true]);
    assert!(notes.iter().any(|note| note.contains("stud, tongue")), "{notes:?}");
}
