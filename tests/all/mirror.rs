//! A project's mirror follows it, opens as a project, and never harms anything or holds up a shoot.

use understudy::internals::{Project, check, mirror, sheet::SheetEdit};
use understudy_model::{Frame, Progress};

use crate::{
    recovery::shoot::{assert_same_lines, edit, lose_database_and_restore, photograph, truth},
    support::Studio,
};

/// The planned film with a backup, then one picture, and a mirror in `copy` that is up to date.
fn mirrored() -> (Studio, Project) {
    let studio = Studio::planned();
    let project = studio.project();
    project.back_up("shoot").unwrap();
    photograph(&project, "hello", Some(1));
    studio.run("mirror film copy");
    (studio, project)
}

fn catch_up(studio: &Studio) -> mirror::MirrorReport {
    mirror::catch_up(&studio.film(), &Progress::default()).unwrap()
}

#[track_caller]
fn assert_is_up_to_date(studio: &Studio) {
    let copy = Project::open(&studio.path("copy")).unwrap();
    assert_same_lines(&truth(&copy), &truth(&studio.project()), "");
    let report = check::check(&copy, &Progress::default()).unwrap();
    assert!(report.is_intact() && report.to_adopt().is_empty(), "{report}");
}

#[test]
fn captures_follow_without_a_copy_of_the_whole_database() {
    let (studio, project) = mirrored();
    for frame in [Some(2), Some(1), None] {
        photograph(&project, "hello", frame);
        let report = catch_up(&studio);
        assert_eq!((report.copied_files, report.copied_database), (1, false));
        assert_is_up_to_date(&studio);
    }
    edit(&project, "hello", SheetEdit::Hold { frame: Frame(1), count: 1 });
    let sound = project.store_sound(b"a voice", "wav").unwrap();
    project.set_sound(project.shot_named("hello").unwrap().id, &sound, 0.0).unwrap();
    assert!(catch_up(&studio).copied_database);
    assert_is_up_to_date(&studio);
    assert!(!studio.path("copy/backups").exists());
}

#[test]
fn an_older_database_does_not_destroy_the_mirrors() {
    let (studio, project) = mirrored();
    let newer = truth(&project);
    drop(project);
    let project = lose_database_and_restore(&studio);
    photograph(&project, "bye", Some(1));
    assert!(catch_up(&studio).warnings[0].contains("backups/replaced-1.db"));
    studio.run("restore copy replaced-1.db");
    assert_same_lines(&truth(&Project::open(&studio.path("copy")).unwrap()), &newer, "");
    studio.run("check copy");
}

#[test]
fn damage_is_mended_in_the_mirror_and_never_copied_to_it() {
    let (studio, _project) = mirrored();
    let picture = "captures/hello/take-1/hello_0001.jpg";
    let sound_bytes = studio.read(&format!("film/{picture}"));
    studio.write(&format!("copy/{picture}"), "rot");
    studio.write("copy/project.db", "rot");
    assert_eq!(catch_up(&studio).copied_files, 1);
    assert_is_up_to_date(&studio);

    studio.write(&format!("film/{picture}"), "rot");
    assert!(catch_up(&studio).warnings[0].contains("damaged in the project"));
    assert!(studio.read(&format!("copy/{picture}")) == sound_bytes);
}

#[test]
fn a_folder_that_holds_anything_else_is_refused() {
    let (studio, _project) = mirrored();
    studio.run("new other --shot a --frames 2");
    studio.write("papers/letter.txt", "Dear");
    std::os::unix::fs::symlink("film/captures", studio.path("link")).unwrap();
    let other = studio.read("other/project.db");
    studio.fails("mirror film film/inside", 2, "inside the project");
    studio.fails("mirror film link/x", 1, "inside the project");
    studio.fails("mirror film .", 1, "inside it");
    studio.fails("mirror film other", 1, "another project");
    studio.fails("mirror film other/x", 1, "another project");
    studio.fails("mirror film papers", 1, "other files");
    studio.fails("mirror film absent/film", 1, "unplugged");
    studio.fails("mirror other copy", 1, "another project");
    studio.fails("mirror copy film", 1, "another project");
    assert!(studio.read("other/project.db") == other);
    assert!(studio.json("mirror film")["mirror"].as_str().unwrap().ends_with("/copy"));
    studio.run("mirror film none");
    studio.fails("mirror film", 1, "no mirror");
}

#[cfg(feature = "camera")]
mod on_set {
    use understudy_devices::camera::PtpDialect;

    use super::*;
    use crate::set::FilmSet;

    #[test]
    fn a_capture_is_in_the_mirror_when_the_command_ends() {
        let studio = Studio::planned();
        studio.run("capture film --camera virtual --count 2 --mirror copy");
        assert_is_up_to_date(&studio);
        studio.run("capture film --camera virtual");
        assert_is_up_to_date(&studio);
        studio.run("capture film --camera virtual --mirror none");
        assert_eq!(studio.json("check copy")["files"], 3);
    }

    #[test]
    fn a_disk_that_is_away_is_a_warning_and_is_caught_up() {
        let (studio, _project) = mirrored();
        // This is what unmounting leaves: an empty folder.
        std::fs::rename(studio.path("copy"), studio.path("away")).unwrap();
        std::fs::create_dir(studio.path("copy")).unwrap();
        let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, None);
        set.shoot();
        set.tick_until("the warning", |set| set.messages().contains("unplugged"));
        assert_eq!(std::fs::read_dir(set.studio.path("copy")).unwrap().count(), 0);

        std::fs::rename(set.studio.path("away"), set.studio.path("copy")).unwrap();
        set.shoot();
        set.tick_until("the warning's end", |set| !set.messages().contains("unplugged"));
        set.session.finish();
        assert_is_up_to_date(&set.studio);
    }

    #[test]
    fn a_hung_disk_holds_up_neither_shooting_nor_leaving() {
        let (studio, _project) = mirrored();
        // Opening a named pipe that nobody writes to never returns.
        std::fs::remove_file(studio.path("copy/mirror.json")).unwrap();
        studio.run_tool("mkfifo copy/mirror.json");
        let output = studio.command("capture film --camera virtual --count 2").output().unwrap();
        assert!(output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("not up to date yet"));
        assert_eq!(studio.json("check film")["files"], 3);
    }
}

#[test]
fn a_copy_of_a_project_may_not_use_its_mirror_but_a_moved_project_does() {
    let (studio, project) = mirrored();
    drop(project);
    crate::support::copy_folder(&studio.film(), &studio.path("trial"));
    studio.fails("mirror trial", 1, "of which this is a copy");
    std::fs::rename(studio.film(), studio.path("moved")).unwrap();
    studio.run("mirror moved");
}

#[test]
fn a_picture_that_is_lost_in_both_places_is_named() {
    let (studio, project) = mirrored();
    let path = project.all_capture_files().unwrap().remove(0).path;
    std::fs::remove_file(studio.film().join(&path)).unwrap();
    assert!(!catch_up(&studio).warnings.concat().contains("Neither"));
    studio.write(&format!("copy/{path}"), "spoiled");
    assert!(catch_up(&studio).warnings.concat().contains("Neither the project nor the mirror"));
}
