//! No export destroys a file, leaves half of one, or passes off an earlier export's files as its own.

mod kits;
mod paper;

use std::{
    fs::{self, File, Permissions},
    os::unix::fs::{FileTypeExt, PermissionsExt, symlink},
};

use crate::support::{Studio, copy_folder};

/// The names in a folder, hidden ones too, in order.
fn names_in(studio: &Studio, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(studio.path(folder)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The warnings of an export that succeeds.
#[track_caller]
fn warnings_of(studio: &Studio, line: &str) -> String {
    let report = studio.json(line);
    report["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap()).collect()
}

#[test]
fn a_file_of_another_kind_is_never_replaced_whatever_its_name() {
    let studio = Studio::planned();
    let precious = "jawOpen,frame\n0,1\n1,2\n";
    let attempts = [
        ("budget film", "head.glb"),
        ("budget film", "head.pdf"),
        ("export film inventory", "curves.csv"),
        ("export film xsheet", "notes"),
        ("export film labels", "notes.old"),
        ("export film animation", "a.npy"),
        ("export film fit-test", "sculpt.stl"),
        ("export film preview", "a.mp4"),
        ("export film pieces", "solids"),
    ];
    for (command, name) in attempts {
        studio.write(name, precious);
        studio.fails(&format!("{command} --out {name}"), 2, "another kind of file");
        assert_eq!(studio.read_text(name), precious);
    }
}

#[test]
fn an_earlier_export_is_replaced_unless_it_is_write_protected() {
    let studio = Studio::planned();
    studio.write("empty.csv", "");
    studio.write("edited.csv", "\u{feff}State;Piece;Notes\r\nlost;T01;\r\n");
    for name in ["empty.csv", "edited.csv", "list", "list", "list.v2", "list.v2", "LIST.TXT", "new/folder/list.csv"] {
        studio.run(&format!("export film inventory --out {name}"));
        assert!(studio.read_text(name).starts_with("piece,copy,"), "{name}");
    }
    fs::set_permissions(studio.path("list"), Permissions::from_mode(0o444)).unwrap();
    studio.fails("export film inventory --out list", 2, "write-protected");
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let studio = Studio::planned();
    studio.fails("export film inventory --out list.xlsx", 2, "end it in .csv");
    studio.fails("export film labels --out labels.PNG", 2, "end it in .pdf");
    studio.fails("budget film --out budget.csv", 2, "end it in .pdf");
    studio.fails("export film animation --out a.npz", 2, "end it in .npy");
    studio.fails("export film pieces --out pieces.stl", 2, "a folder of files");
    studio.fails("export film inventory --out list/", 2, "names a folder");
    assert_eq!(names_in(&studio, ""), ["film"]);
}

#[test]
fn what_any_project_owns_is_out_of_reach_by_any_path() {
    let studio = Studio::planned();
    copy_folder(&studio.film(), &studio.path("other"));
    studio.write("lost/backups/old.db", "");
    studio.write("lost/captures/a.jpg", "");
    symlink("film/project.db", studio.path("link.csv")).unwrap();
    symlink("other/captures/new.csv", studio.path("dangling.csv")).unwrap();
    symlink("other", studio.path("shortcut")).unwrap();
    let database = studio.read("other/project.db");
    let paths = [
        "film/exports/../project.db",
        "film/PROJECT.DB-wal",
        "film/cache/list.csv",
        "other/project.db",
        "other/Captures/list.csv",
        "missing/../shortcut/backups/list.csv",
        "lost/captures/list.csv",
        "link.csv",
        "dangling.csv",
    ];
    for path in paths {
        studio.fails(&format!("export film inventory --out {path}"), 2, "project's own files");
    }
    studio.fails("export film arrays --out other/sound", 2, "project's own files");
    studio.fails("solve none.npy --pieces 2 --out other/captures", 2, "project's own files");
    fs::hard_link(studio.path("other/project.db"), studio.path("hard.csv")).unwrap();
    studio.fails("export film inventory --out hard.csv", 2, "another kind of file");
    assert_eq!(studio.read("other/project.db"), database);
    assert_eq!(names_in(&studio, "other"), ["project.db"]);
    studio.run_all(&["check film", "export film inventory --out other/exports/list.csv"]);
}

#[test]
fn a_link_is_written_through_and_a_pipe_is_left_alone() {
    let studio = Studio::planned();
    symlink("shared/list.csv", studio.path("link.csv")).unwrap();
    studio.run("export film inventory --out link.csv");
    assert!(studio.path("link.csv").is_symlink());
    assert!(studio.read_text("shared/list.csv").starts_with("piece,"));

    symlink("circle.csv", studio.path("circle.csv")).unwrap();
    studio.fails("export film inventory --out circle.csv", 1, "circle");
    studio.run_tool("mkfifo pipe shared/plan.json");
    studio.fails("export film inventory --out pipe", 2, "pipe or a device");
    studio.fails("export film arrays --out shared", 2, "pipe or a device");
    assert!(studio.path("pipe").metadata().unwrap().file_type().is_fifo());
    assert_eq!(names_in(&studio, "shared"), ["list.csv", "plan.json"]);
}

#[test]
fn the_solver_does_not_replace_its_input() {
    let studio = Studio::planned();
    studio.run("export film animation --shot bye --out work/pieces.npy");
    let frames = studio.read("work/pieces.npy");
    studio.fails("solve work/pieces.npy --pieces 2 --out work/../work", 2, "would replace work/pieces.npy");
    assert_eq!(studio.read("work/pieces.npy"), frames);
}

#[test]
fn abandoned_drafts_are_cleared_and_those_of_a_running_export_stay() {
    let studio = Studio::planned();
    studio.write("out/.understudy-draft-killed/0", "half");
    studio.write("out/.draft-notes", "the user's own");
    let lock = File::open(studio.write("out/.understudy-draft-running/lock", "")).unwrap();
    lock.lock().unwrap();
    studio.run("export film inventory --out out/list.csv");
    assert_eq!(names_in(&studio, "out"), [".draft-notes", ".understudy-draft-running", "list.csv"]);
    lock.unlock().unwrap();
    studio.run("export film inventory --out out/list.csv");
    assert_eq!(names_in(&studio, "out"), [".draft-notes", "list.csv"]);
}

#[test]
fn a_disk_without_room_is_named_and_the_earlier_export_stays_whole() {
    let studio = Studio::planned();
    studio.run("export film arrays --shot bye --out arrays");
    let labels = studio.read("arrays/top/labels.npy");
    let kilobytes = studio.read("arrays/top/source.npy").len() / 1024;
    for (kilobytes, line) in
        [(kilobytes, "export film arrays --out arrays"), (40, "export film animation --out new/a.npy")]
    {
        let output = studio.run_with_file_limit(kilobytes, line);
        assert!(String::from_utf8_lossy(&output.stderr).contains("no room"), "{output:?}");
    }
    assert_eq!(studio.read("arrays/top/labels.npy"), labels);
    assert_eq!(names_in(&studio, "arrays/top").len(), 7);
    assert_eq!(names_in(&studio, ""), ["arrays", "film"]);

    // The cause is not in ffmpeg's last line, and it does not always fail.
    let script = "#!/bin/sh\necho 'write: No space left on device\nError closing file' >&2\n";
    fs::set_permissions(studio.write("bin/ffmpeg", script), Permissions::from_mode(0o755)).unwrap();
    let output = studio.command("export film preview --out a.mp4").env("PATH", studio.path("bin")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("the disk is full"), "{output:?}");
}

#[test]
fn every_folder_of_solids_names_its_stale_files_and_spares_the_users_own() {
    let studio = Studio::empty();
    crate::support::store_shots(&studio.film(), "Pip", &[("hello", "a")]);
    studio.run_all(&["plan film --parts 1 --no-core --pieces 1", "inventory film arrange"]);
    let own_solid = "Understudy, millimetres";
    for name in ["F77.stl", "tray-Z.stl", "lift-off/Hat.stl"] {
        studio.write(&format!("out/{name}"), own_solid);
    }
    for name in ["plate-07.3mf", "sculpt.stl", "misfit.png"] {
        studio.write(&format!("out/{name}"), "solid");
    }
    let stale_files = [
        ("pieces", "F77.stl, misfit.png"),
        ("plates", "misfit.png, plate-07.3mf"),
        ("tray", "tray-Z.stl"),
        ("props", "lift-off/Hat.stl"),
    ];
    for (kind, names) in stale_files {
        let warnings = warnings_of(&studio, &format!("export film {kind} --out out"));
        assert!(warnings.ends_with(&format!("not part of this one: {names}.")), "{kind}: {warnings}");
    }

    let mut sliced_plate = studio.read("out/plate-01.3mf");
    sliced_plate.extend(b"Metadata/Slic3r_PE_sla_support_points.txt");
    studio.write("out/plate-01.3mf", &sliced_plate);
    studio.fails("export film plates --out out", 2, "saved by another program");
    assert_eq!(studio.read("out/plate-01.3mf"), sliced_plate);
}

#[test]
fn the_arrays_of_a_part_that_is_gone_are_named() {
    let studio = Studio::planned();
    studio.run("export film arrays --shot bye --out arrays");
    assert_eq!(warnings_of(&studio, "export film arrays --shot bye --out arrays"), "");
    copy_folder(&studio.path("arrays/top"), &studio.path("arrays/brow"));
    assert!(warnings_of(&studio, "export film arrays --shot bye --out arrays").contains("brow/pieces.npy"));
}

#[cfg(feature = "camera")]
#[test]
fn frames_of_two_shots_never_share_a_name_and_a_retouched_one_is_kept() {
    let studio = Studio::planned();
    studio.run_all(&[
        "capture film --camera virtual --shot hello --count 1",
        "capture film --camera virtual --shot bye --count 1",
        "rename film --shot hello sc1/a",
        "rename film --shot bye SC1:a",
        "export film frames --shot SC1:a --out out",
        "export film frames --shot sc1/a --out out",
    ]);
    let names = names_in(&studio, "out");
    assert_eq!(names.len(), 2);
    assert!(names[0].starts_with("SC1_a-2_") && names[1].starts_with("sc1_a_"), "{names:?}");

    studio.write(&format!("out/{}.xmp", names[1]), "an editor's settings");
    studio.write("out/IMG_0001.jpg", "a holiday");
    assert!(!warnings_of(&studio, "export film frames --out out").contains("earlier export"));
    studio.run("rename film --shot SC1:a later");
    assert!(warnings_of(&studio, "export film frames --out out").contains(&names[0]));

    let retouched = format!("out/{}", names[1]);
    studio.write(&retouched, "retouched");
    studio.fails("export film frames --out out", 2, "not a copy of any of this project's photographs");
    assert_eq!(studio.read_text(&retouched), "retouched");
}

#[test]
fn the_window_names_each_shot_and_take_differently() {
    use understudy::internals::export::{ExportKind, ExportRequest, export_name};

    let studio = Studio::planned();
    studio.run_all(&["rename film --shot hello a:b", "rename film --shot bye A/b"]);
    let project = studio.project();
    let name_of = |kind, shot: &str, base_name| {
        let request = ExportRequest { shot: Some(shot.to_owned()), ..ExportRequest::default() };
        export_name(&project, kind, &request, base_name).unwrap().display().to_string()
    };
    let shot = project.shot_named("a:b").unwrap();
    project.add_take(&shot).unwrap();
    assert_eq!(name_of(ExportKind::Movie, "a:b", "movie.mp4"), "a_b-take1-movie.mp4");
    project.add_take(&shot).unwrap();
    assert_eq!(name_of(ExportKind::Frames, "a:b", "frames"), "a_b-take2-frames");
    assert_eq!(name_of(ExportKind::Preview, "A/b", "preview.mp4"), "A_b-2-preview.mp4");
}

#[cfg(feature = "camera")]
#[test]
fn a_partial_movie_leaves_out_the_sound_of_the_frames_that_it_lacks() {
    const SAMPLES_PER_FRAME: usize = 48_000 / 24;
    let studio = Studio::planned();
    // The level of the sound is the frame's number, in hundredths of full scale.
    studio.run_tool("ffmpeg -v error -f lavfi -i aevalsrc=(1+floor(n/2000))/100:s=48000:d=1:c=stereo steps.wav");
    let project = studio.project();
    let sound = project.store_sound(&studio.read("steps.wav"), "wav").unwrap();
    project.set_sound(project.shot_named("hello").unwrap().id, &sound, 0.0).unwrap();
    studio.run_all(&[
        "schedule film --shot hello --in-order",
        "capture film --camera virtual --shot hello --count 5",
        "take film --shot hello delete 2",
        "take film --shot hello delete 3",
        "export film movie --shot hello --partial --out a.mov",
    ]);
    studio.run_tool("ffmpeg -v error -i a.mov -f f32le -af pan=mono|c0=c0 sound.raw");
    let levels: Vec<f32> =
        studio.read("sound.raw").as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let frames: Vec<f32> =
        levels.chunks(SAMPLES_PER_FRAME).map(|frame| (100.0 * frame[frame.len() / 2]).round()).collect();
    assert_eq!(frames, [1.0, 4.0, 5.0]);
}

#[test]
fn a_read_only_project_gives_its_plates_with_a_warning() {
    let studio = Studio::empty();
    crate::support::store_shots(&studio.film(), "Pip", &[("hello", "a")]);
    studio.run("plan film --parts 1 --no-core --pieces 1");
    studio.execute_sql("PRAGMA journal_mode = DELETE");
    // SQLite only reads a file whose header asks for a newer writer. Unlike permissions, that binds the superuser too.
    const WRITE_VERSION_OFFSET: usize = 18;
    let mut database = studio.read("film/project.db");
    database[WRITE_VERSION_OFFSET] = 3;
    studio.write("film/project.db", &database);

    assert!(warnings_of(&studio, "export film plates --out plates").contains("read-only"));
    assert_eq!(names_in(&studio, "plates"), ["plate-01.3mf"]);
    assert_eq!(studio.read("film/project.db"), database);
}
