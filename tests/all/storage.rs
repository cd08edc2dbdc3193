//! A project outlasts kills, full disks, damage, moves, odd names and changes of format.

mod write_kills;

use std::{collections::BTreeMap, path::Path, process::Stdio, time::Instant};

use self::write_kills::kill_while_writing;
use crate::{
    set::plain_jpeg,
    support::{Studio, copy_folder, rounds, store_shots},
};

/// One command for each of the main ways in which the database is changed.
const WRITING_COMMANDS: [&str; 5] = [
    "import film --curves more.csv",
    "plan film --pieces 4",
    "schedule film --in-order",
    "inventory film mark all lost",
    "take film new",
];
/// On a busy machine a short transaction can pass between two looks at it, so a command is run up to this many times.
const MAX_TRIES_TO_KILL_IN_WRITE: usize = 200;
/// Each kill within a transaction comes this many times deeper into it than the last.
const KILL_DEPTH_FACTOR: usize = 4;

/// The planned film, with the file of curves that one of [`WRITING_COMMANDS`] imports.
fn fresh_studio() -> Studio {
    let studio = Studio::planned();
    studio.write("more.csv", "jawOpen\n".to_owned() + &"0.2\n0.9\n".repeat(300));
    studio
}

/// Checks that the project is undamaged, and describes all that [`WRITING_COMMANDS`] can change in it.
fn checked_state(studio: &Studio) -> String {
    studio.run("check film");
    // There is no X-sheet while an imported shot is unplanned, so this export may fail.
    studio.command("export film xsheet --out x.csv").output().unwrap();
    let sheet = std::fs::read_to_string(studio.path("x.csv")).unwrap_or_default();
    [studio.run("status film --json"), studio.run("inventory film list"), sheet].concat()
}

#[test]
fn a_killed_command_leaves_the_old_state_or_the_new() {
    let old_state = checked_state(&fresh_studio());
    let timed_kill_count = rounds(4, 40) as u32;
    for line in WRITING_COMMANDS {
        let undisturbed = fresh_studio();
        let start = Instant::now();
        undisturbed.run(line);
        let run_time = start.elapsed();
        let new_state = checked_state(&undisturbed);
        assert_ne!(old_state, new_state, "{line}");
        let assert_old_or_new = |studio: &Studio| {
            let state = checked_state(studio);
            assert!(state == old_state || state == new_state, "{line}");
        };

        // These kills are spread evenly over the second half of the run, whatever it is doing then.
        for kill in 0..timed_kill_count {
            let studio = fresh_studio();
            let mut child = studio.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(run_time * (timed_kill_count + kill) / (2 * timed_kill_count));
            child.kill().unwrap();
            child.wait().unwrap();
            assert_old_or_new(&studio);
        }
        let kills_in_write = kill_ever_deeper_in_write(line, assert_old_or_new);
        assert!(kills_in_write > 0, "no kill landed in a write of {line}");
    }
}

/// Kills a command inside its write transaction, later each time, until it finishes first. `check` is given the project
/// after each kill. Returns how many kills there were.
fn kill_ever_deeper_in_write(line: &str, check: impl Fn(&Studio)) -> usize {
    let mut kill_count = 0;
    let mut pause_count = 1;
    for _ in 0..MAX_TRIES_TO_KILL_IN_WRITE {
        let studio = fresh_studio();
        if kill_while_writing(&studio, line, pause_count) {
            check(&studio);
            kill_count += 1;
            pause_count *= KILL_DEPTH_FACTOR;
        } else if kill_count > 0 {
            break;
        }
    }
    kill_count
}

#[test]
fn a_full_disk_leaves_the_old_state() {
    let old_state = checked_state(&fresh_studio());
    for line in WRITING_COMMANDS {
        let studio = fresh_studio();
        let output = studio.run_with_file_limit(4, line);
        assert_eq!(output.status.code(), Some(1), "{line}: {output:?}");
        assert_eq!(checked_state(&studio), old_state, "{line}");
    }
    // With more room, the disk fills part of the way through a large write.
    let studio = fresh_studio();
    assert!(!studio.run_with_file_limit(100, "plan film --pieces 4").status.success());
    assert!(!studio.run_with_file_limit(100, "export film animation --out a.npy").status.success());
    assert_eq!(checked_state(&studio), old_state);
    assert!(!studio.path("a.npy").exists());
}

/// The number of the newest format of the database. Each format has one file in `schema/`.
fn latest_format() -> usize {
    let format_count = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("schema")).unwrap().count();
    assert!(format_count > 0);
    format_count
}

/// Restores the project from its backup, of which there must be only one.
fn restore_backup(studio: &Studio) {
    let backup_name = studio.run("restore film");
    studio.run(&format!("restore film {}", backup_name.trim()));
}

#[test]
fn a_newer_or_damaged_project_is_refused_untouched_and_a_backup_restores_it() {
    let studio = Studio::planned();
    studio.project().back_up("shoot").unwrap();
    studio.execute_sql("PRAGMA user_version = 999");
    let newer = studio.read("film/project.db");
    studio.fails("schedule film", 1, "newer Understudy");
    assert!(studio.read("film/project.db") == newer);

    studio.execute_sql(&format!("PRAGMA user_version = {}", latest_format()));
    let mut damaged = studio.read("film/project.db");
    damaged[40_000..90_000].fill(0xAB);
    studio.write("film/project.db", &damaged);
    studio.fails("schedule film", 1, "damaged");
    assert!(studio.read("film/project.db") == damaged);
    restore_backup(&studio);
    studio.run("check film");
}

#[test]
#[cfg(feature = "camera")]
fn after_a_restore_later_takes_come_back_and_no_id_is_used_again() {
    let studio = Studio::planned();
    let takes_of_bye = || studio.json("status film")["shots"][1]["takes"].clone();
    // The first capture makes the backup, so every picture and the added piece come after it.
    studio.run_all(&[
        "schedule film --share-photographs",
        "capture film --camera virtual --shot bye --count 2",
        "take film new",
        "capture film --camera virtual --shot bye",
    ]);
    let takes_before = takes_of_bye();
    assert!(takes_before[0]["captured"].as_u64().unwrap() > 0);
    assert_eq!(studio.json("plan film --add top=1")["parts"][0]["piece_ids"][3], "T10");

    restore_backup(&studio);
    assert_eq!(studio.json("check film")["stray_folders"][1], "captures/bye/take-2");
    studio.run("check film --adopt");
    let takes_after = takes_of_bye();
    assert_eq!(takes_after[0], takes_before[0]);
    assert!(takes_after[1]["captured"].as_u64().unwrap() > 0);
    assert_eq!(studio.json("plan film --add bottom=1")["parts"][1]["piece_ids"][5], "B11");

    studio.run_all(&["take film use 1", "export film frames --out out", "take film use 2"]);
    assert!(studio.json("export film frames --out out")["warnings"].to_string().contains("earlier export"));
}

#[cfg(feature = "camera")]
fn sorted_names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
#[cfg(feature = "camera")]
fn odd_names_stay_names_and_a_moved_project_works() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "a\"b'); DROP TABLE shot; --", &[("../x", "a"), ("-y", "o")]);
    studio.run_all(&["plan film --pieces 2", "capture film --camera virtual --count 6"]);
    std::fs::rename(studio.film(), studio.path("déplacé ici")).unwrap();
    studio.run_all(&[
        "check déplacé~ici",
        "export déplacé~ici frames --out out",
        "export déplacé~ici movie --shot=-y --out=-y.mp4",
    ]);
    // The camera's log is under `.local`.
    assert_eq!(sorted_names_in(&studio.path("")), ["-y.mp4", ".local", "déplacé ici", "out"]);
    let frame_names = sorted_names_in(&studio.path("out"));
    assert_eq!(frame_names[0], "_-y_0001.jpg");
    assert_eq!(frame_names[5], "_.._x_0003.jpg");
}

#[test]
fn check_finds_missing_and_altered_files_and_no_path_leads_out() {
    let studio = Studio::planned();
    studio.run("take film new");
    let first = studio.write("film/captures/hello/take-1/hello_0001.jpg", plain_jpeg([8, 8], [1; 3]));
    let second = studio.write("film/captures/hello/take-1/hello_0002.jpg", plain_jpeg([8, 8], [2; 3]));
    studio.run("check film --adopt");
    std::fs::remove_file(first).unwrap();
    std::fs::write(second, "changed").unwrap();
    let output = studio.command("check film --json").output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["missing"][0], "captures/hello/take-1/hello_0001.jpg");
    assert_eq!(report["altered"][0], "captures/hello/take-1/hello_0002.jpg");

    studio.write("secret.jpg", plain_jpeg([8, 8], [1; 3]));
    std::os::unix::fs::symlink("..", studio.path("film/link")).unwrap();
    for path in ["../secret.jpg", "link/secret.jpg"] {
        studio.execute_sql(&format!("UPDATE capture_file SET path = '{path}' WHERE id = 1"));
        studio.fails("export film frames --out out", 1, "leads out of its folder");
    }
    assert!(!studio.path("out").exists());
}

/// Each folder in `tests/projects` was stored by the release whose format it is named for, and is never made again.
#[test]
fn a_project_of_each_released_format_opens_whole() {
    const VOLUME_TOLERANCE: f64 = 0.003;
    let projects = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/projects");
    for format in 1..=latest_format() {
        let studio = Studio::empty();
        copy_folder(&projects.join(format.to_string()), &studio.path(""));
        studio.run_all(&[
            "check film",
            "export film xsheet --out x.csv",
            "export film inventory --out i.csv",
            "export film frames --out out",
        ]);
        assert_eq!(studio.read_text("x.csv"), studio.read_text("xsheet.csv"));
        assert_eq!(studio.read_text("i.csv"), studio.read_text("inventory.csv"));
        assert!(studio.path("out/nod_0001.jpg").exists());
        assert!(studio.run("next film").contains("Note: blink"));
        assert_eq!(studio.json("plan film")["generation"], 1);
        studio.run("export film arrays --out arrays");

        // A reprint is the solid that the release made, or it might not fit the pieces that were printed then.
        let reprints = studio.json("export film pieces --out pieces");
        let released_volumes: BTreeMap<String, f64> = serde_json::from_slice(&studio.read("volumes.json")).unwrap();
        assert!(!released_volumes.is_empty());
        for (piece, released_ml) in released_volumes {
            let reprint_ml = reprints["volumes_ml"][&piece].as_f64().unwrap();
            assert!((reprint_ml / released_ml - 1.0).abs() < VOLUME_TOLERANCE, "{piece} of {format}");
        }
        let backups = studio.command("restore film").output().unwrap().stdout;
        assert_eq!(String::from_utf8_lossy(&backups).contains("before-upgrade"), format < latest_format());
    }
}
