//! Folders of named sculpts, with and without a neutral one, and sculpts that are added later.

use understudy::internals::plan::Kit;
use understudy_import::{NamedShape, named_shapes};

use crate::{
    rigs::write_rig,
    support::{Studio, max_difference},
};

/// Imports the folder `rig`, and returns the shapes of its usual kit with their vertices.
fn import_kit(studio: &Studio) -> (Vec<String>, Vec<Vec<f32>>) {
    studio.run("import film rig --up y --forward z");
    let project = studio.project();
    let character = project.character(project.characters().unwrap()[0].id).unwrap();
    let shapes = named_shapes(&character);
    let kit: Vec<&NamedShape> = Kit::usual().select(&shapes).unwrap().into_iter().map(|index| &shapes[index]).collect();
    let vertices_of =
        |shape: &&NamedShape| understudy_model::as_coordinates(&character.space.shape(&shape.coordinates)).to_vec();
    (kit.iter().map(|shape| shape.name.clone()).collect(), kit.iter().map(vertices_of).collect())
}

#[test]
fn the_face_at_rest_keeps_the_name_of_its_file() {
    let studio = Studio::empty();
    write_rig(&studio, &["AI", "E", "MBP", "O", "smile"]);
    let (names, _) = import_kit(&studio);
    assert_eq!(names, ["neutral", "AI", "E", "MBP", "O", "smile"]);
}

#[test]
fn closed_lips_serve_as_the_face_at_rest_and_later_sculpts_are_added() {
    let studio = Studio::empty();
    write_rig(&studio, &["AI", "E", "MBP", "O"]);
    std::fs::remove_file(studio.path("rig/neutral.obj")).unwrap();
    let (names, _) = import_kit(&studio);
    assert_eq!(names, ["MBP", "AI", "E", "O"]);

    // The new face at rest must not shift the other new sculpt.
    studio.write("rig/rest.obj", studio.read("rig/E.obj"));
    studio.write("rig/U.obj", studio.read("rig/O.obj"));
    let (names, vertices) = import_kit(&studio);
    let shape = |wanted: &str| &vertices[names.iter().position(|name| name == wanted).unwrap()];
    assert!(max_difference(shape("U"), shape("O")) < 0.05);
    assert!(max_difference(shape("rest"), shape("E")) < 0.05);
}

#[test]
fn two_series_of_frames_are_not_taken_for_sculpts() {
    let studio = Studio::empty();
    write_rig(&studio, &["a1", "a2", "b1", "b2"]);
    std::fs::remove_file(studio.path("rig/neutral.obj")).unwrap();
    studio.fails("import film rig", 1, "neither one numbered series");
}
