//! Solids are kept in the project's cache. That saves time, and never changes what is exported.

use std::{collections::BTreeMap, fs, os::unix::fs::MetadataExt, path::PathBuf};

use crate::support::{Studio, copy_folder, store_shots};

/// A head of one face and its core, which is the least that can be printed as masks.
pub fn small_studio() -> Studio {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "ma")]);
    studio.run("plan film --parts 1 --pieces 1");
    studio
}

/// Each entry of the cache with its inode, which changes if the entry is written again.
pub fn kept_entries(studio: &Studio) -> BTreeMap<PathBuf, u64> {
    let entries = fs::read_dir(studio.path("film/cache/solids")).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.path(), entry.metadata().unwrap().ino())).collect()
}

fn export_plate(studio: &Studio, options: &str) -> Vec<u8> {
    studio.run(&format!("export film plates --out plates {options}"));
    studio.read("plates/plate-01.3mf")
}

#[test]
fn a_second_export_makes_nothing_and_a_damaged_entry_is_made_again() {
    let studio = small_studio();
    let first = export_plate(&studio, "");
    let entries = kept_entries(&studio);
    assert!(export_plate(&studio, "") == first);
    assert_eq!(kept_entries(&studio), entries);

    studio.run_all(&["mirror film copy", "check film"]);
    assert!(!studio.path("copy/cache/solids").exists());

    // Each entry is cut short, has one bit flipped, or holds what belongs under another name.
    let contents: Vec<Vec<u8>> = entries.keys().map(|path| fs::read(path).unwrap()).collect();
    for (index, path) in entries.keys().enumerate() {
        let mut bytes = contents[index].clone();
        let middle = bytes.len() / 2;
        match index % 3 {
            0 => bytes.truncate(middle),
            1 => bytes[middle] ^= 1,
            _ => bytes.clone_from(&contents[index - 1]),
        }
        fs::write(path, bytes).unwrap();
    }
    assert!(export_plate(&studio, "") == first);
}

/// A head of one shell and no core, which is the quickest to make solid, speaking these sounds.
fn shell_studio(sounds: &str) -> Studio {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", sounds)]);
    studio.run("plan film --parts 1 --no-core --pieces 1");
    studio
}

#[test]
fn a_kept_solid_is_never_used_for_other_settings_or_another_shape() {
    let studio = shell_studio("mm");
    let first = export_plate(&studio, "");
    assert!(export_plate(&studio, "--wall-mm 2") != first);

    // This piece has the same ID and settings, and an open mouth.
    let other = shell_studio("aa");
    copy_folder(&studio.path("film/cache"), &other.path("film/cache"));
    assert!(export_plate(&other, "") != first);
}

#[test]
fn a_cache_that_cannot_be_written_only_costs_time() {
    let studio = shell_studio("ma");
    studio.write("film/cache/solids", "a file in place of the folder");
    let first = export_plate(&studio, "");
    fs::remove_file(studio.path("film/cache/solids")).unwrap();
    studio.run_tool("chmod a-w film/project.db");
    assert!(export_plate(&studio, "") == first);
    assert!(!studio.path("film/cache/solids").exists());
}

#[test]
fn the_budget_measures_the_solids_that_are_exported() {
    let studio = shell_studio("ma");
    let budget = studio.json("budget film");
    let exported = studio.json("export film pieces --out pieces");
    let face_ml = exported["volumes_ml"]["F01"].as_f64().unwrap();
    assert_eq!(budget["parts"][0]["volume_ml"].as_f64(), Some(face_ml));

    let entries = kept_entries(&studio);
    assert_eq!(studio.json("budget film"), budget);
    assert_eq!(kept_entries(&studio), entries);
}
