//! Takes are rebuilt from the records in their folders, and `check` says what is lost.

mod random;
pub mod shoot;
#[cfg(feature = "camera")]
mod window;

use std::io::Write;

use understudy::internals::{Project, cast, check, sheet::SheetEdit, takes};
use understudy_model::{Frame, FrameRange, Progress};

use self::shoot::{
    add_mouths, add_shot, assert_same_lines, edit, lose_database_and_restore, photograph, pictures, truth,
};
use crate::{
    set::plain_jpeg,
    support::{Studio, copy_folder, store_shots},
};

const RECORD: &str = "film/captures/hello/take-1/take-record.txt";

/// The planned film with a backup, and after that a picture for each of the first three frames of `hello`.
fn begun() -> (Studio, Project) {
    let studio = Studio::planned();
    let project = studio.project();
    project.back_up("shoot").unwrap();
    for frame in 1..=3 {
        photograph(&project, "hello", Some(frame));
    }
    (studio, project)
}

fn delete(project: &Project, shot: &str, frame: u32) {
    takes::delete(project, &project.shot_named(shot).unwrap(), Frame(frame)).unwrap();
}

fn one_frame(number: u32) -> FrameRange {
    FrameRange { first: Frame(number), last: Frame(number) }
}

#[track_caller]
fn assert_recovers(studio: &Studio, project: Project) -> Project {
    let before = truth(&project);
    drop(project);
    let project = lose_database_and_restore(studio);
    check::adopt_all(&project).unwrap();
    assert_same_lines(&truth(&project), &before, "");
    project
}

#[test]
fn a_torn_line_loses_nothing_that_was_confirmed() {
    let (studio, project) = begun();
    let mut record = std::fs::OpenOptions::new().append(true).open(studio.path(RECORD)).unwrap();
    record.write_all(b"1798000000000000 0123abcd {\"choices\":[{\"fra").unwrap();
    delete(&project, "hello", 2);
    record.write_all(&[0; 40]).unwrap();
    assert_recovers(&studio, project);
}

#[test]
fn a_change_that_is_rolled_back_is_not_recorded() {
    let (studio, project) = begun();
    let record = studio.read(RECORD);
    let outcome = project.transaction(|| -> anyhow::Result<()> {
        delete(&project, "hello", 2);
        anyhow::bail!("no")
    });
    assert!(outcome.is_err());
    project.set_setting("unrelated", &1).unwrap();
    assert!(studio.read(RECORD) == record);
}

#[test]
fn an_entry_that_could_not_be_written_is_written_later() {
    let (studio, project) = begun();
    std::fs::rename(studio.path(RECORD), studio.path("record")).unwrap();
    std::fs::create_dir(studio.path(RECORD)).unwrap();
    delete(&project, "hello", 2);
    drop(project);
    std::fs::remove_dir(studio.path(RECORD)).unwrap();
    std::fs::rename(studio.path("record"), studio.path(RECORD)).unwrap();
    assert_eq!(studio.json("check film")["records_behind"][0], "captures/hello/take-1");

    let project = studio.project();
    photograph(&project, "bye", Some(1));
    assert_recovers(&studio, project);
}

#[test]
fn a_record_that_is_missing_or_damaged_is_written_again() {
    let (studio, project) = begun();
    std::fs::remove_file(studio.path(RECORD)).unwrap();
    delete(&project, "hello", 1);
    let project = assert_recovers(&studio, project);

    studio.write(RECORD, studio.read_text(RECORD).replace("chosen", "binned"));
    assert_eq!(studio.json("check film")["records_behind"][0], "captures/hello/take-1");
    assert_eq!(studio.json("check film --adopt")["records_behind"].as_array().unwrap().len(), 0);
    assert_recovers(&studio, project);
}

#[test]
fn a_take_from_before_there_were_records_gets_one() {
    let (studio, project) = begun();
    std::fs::remove_file(studio.path(RECORD)).unwrap();
    studio.execute_sql("DELETE FROM record_entry; UPDATE shot SET random_key = 0");
    project.back_up("shoot2").unwrap();
    cast::rename(&project, Some("hello"), None, "renamed").unwrap();
    photograph(&project, "renamed", Some(2));
    assert_recovers(&studio, project);
}

#[test]
fn what_is_done_between_a_restore_and_the_adoption_prevails() {
    let (studio, project) = begun();
    edit(&project, "hello", SheetEdit::Remove(one_frame(3)));
    let earlier = pictures(&project, "hello");
    drop(project);
    let project = lose_database_and_restore(&studio);
    let later = photograph(&project, "hello", Some(1));
    takes::switch_to(&project, &project.shot_named("hello").unwrap(), None).unwrap();
    check::adopt_all(&project).unwrap();

    assert!(pictures(&project, "hello").iter().all(|picture| picture == "-"));
    takes::switch_to(&project, &project.shot_named("hello").unwrap(), Some(1)).unwrap();
    let merged = [&[later], &earlier[1..]].concat();
    assert_eq!(pictures(&project, "hello"), merged);

    drop(project);
    let project = lose_database_and_restore(&studio);
    check::adopt_all(&project).unwrap();
    assert_eq!(pictures(&project, "hello"), merged);
}

#[test]
fn a_lost_shot_goes_to_its_new_import_and_never_to_an_older_namesake() {
    let (studio, project) = begun();
    cast::rename(&project, Some("bye"), None, "old").unwrap();
    add_shot(&studio, "bye", 4, Some("Pip"));
    add_shot(&studio, "extra", 3, Some("Pip"));
    let of_bye = photograph(&project, "bye", Some(1));
    let of_extra = photograph(&project, "extra", Some(2));
    drop(project);
    let project = lose_database_and_restore(&studio);
    add_shot(&studio, "extra", 3, Some("Pip"));
    let notes = check::adopt_all(&project).unwrap().notes.join(" ");
    assert!(notes.contains("bye recovered was made again"), "{notes}");
    assert_eq!(pictures(&project, "bye")[0], "-");
    assert_eq!(pictures(&project, "bye recovered")[0], of_bye);
    assert_eq!(pictures(&project, "extra")[1], of_extra);
    assert_recovers(&studio, project);
}

#[test]
fn pictures_outlast_a_generation_that_the_backup_lacks() {
    let (studio, project) = begun();
    studio.run("plan film --parts 1 --pieces 2");
    let picture = photograph(&project, "bye", Some(2));
    let shot_with = project.chosen_captures(&project.shot_named("bye").unwrap()).unwrap()[1].clone().unwrap().pieces;
    drop(project);
    let project = lose_database_and_restore(&studio);
    let notes = check::adopt_all(&project).unwrap().notes.join(" ");
    assert!(notes.contains(&shot_with), "{notes}");
    assert_eq!(pictures(&project, "bye")[1], picture);
    studio.run_all(&[
        "next film --shot bye",
        "export film xsheet --out x.csv",
        "export film frames --out out",
        "check film",
    ]);
}

#[test]
fn takes_are_rebuilt_from_their_folders_alone() {
    let studio = Studio::empty();
    add_shot(&studio, "line", 5, Some("Ann"));
    let project = studio.project();
    add_mouths(&project, "Ann", &["rest", "AI", "O"]);
    let pieces = vec![project.xsheet(&project.shot_named("line").unwrap()).unwrap().libraries[0][2]];
    edit(&project, "line", SheetEdit::Set { frames: one_frame(2), pieces, reshoot: false });
    photograph(&project, "line", Some(2));
    edit(&project, "line", SheetEdit::Hold { frame: Frame(2), count: 2 });
    let before = truth(&project);

    let other = Studio::empty();
    copy_folder(&studio.path("film/captures"), &other.path("film/captures"));
    other.run("check film --adopt");
    assert_same_lines(&truth(&other.project()), &before, "");
}

#[test]
fn pictures_of_a_lost_character_wait_for_its_import() {
    let (studio, project) = begun();
    let before = pictures(&project, "hello");
    let other = Studio::empty();
    copy_folder(&studio.path("film/captures"), &other.path("film/captures"));
    other.run("check film --adopt");
    store_shots(&other.film(), "Pip", &[("hello", "amoe aom")]);
    other.run_all(&["plan film --pieces 2", "export film frames --out out"]);
    assert_eq!(pictures(&other.project(), "hello"), before);
}

#[test]
fn a_record_grows_by_little_however_long_the_shot_is() {
    let studio = Studio::empty();
    add_shot(&studio, "hello", 5000, Some("Ann"));
    let project = studio.project();
    add_mouths(&project, "Ann", &["rest"]);
    photograph(&project, "hello", Some(1));
    edit(&project, "hello", SheetEdit::Insert { after: Some(Frame(1)), count: 1 });
    edit(&project, "hello", SheetEdit::Remove(one_frame(7)));
    photograph(&project, "hello", Some(2));
    assert!(studio.read(RECORD).len() < 3000, "{}", studio.read_text(RECORD));
}

#[test]
fn a_record_is_no_stray_and_goes_with_its_empty_take() {
    let studio = Studio::planned();
    studio.run("take film new --shot hello");
    assert!(studio.path(RECORD).exists());
    assert_eq!(studio.json("check film")["strays"].as_array().unwrap().len(), 0);
    studio.run("remove film --shot hello");
    assert!(!studio.path("film/captures/hello").exists());
}

#[test]
fn with_no_record_names_are_read_with_care() {
    let studio = Studio::planned();
    studio.run_all(&["take film new --shot hello", "rename film --shot hello greeting"]);
    let names = [
        "hello/take-2/hello_0001.jpg",
        "hello/take-2/greeting_0002.jpg",
        "hello/take-2/greeting_0002-2.jpg",
        "hello/take-2/greeting_0002-10.jpg",
        "hello/take-2/unasked-IMG_0003.jpg",
        "hello/take-1-of-shot-2/hello_0001.jpg",
        "unknown/take-1/unknown_0002.jpg",
    ];
    for name in names {
        studio.write(&format!("film/captures/{name}"), plain_jpeg([8, 8], [1; 3]));
    }
    let report = studio.json("check film --adopt");
    assert_eq!(report["stray_folders"], serde_json::json!(["captures/unknown/take-1"]));
    let project = studio.project();
    let path = |index: usize| format!("captures/{}", names[index]);
    assert_eq!(pictures(&project, "greeting")[..3], [path(0), path(3), "-".to_owned()]);
    assert_eq!(pictures(&project, "bye")[..2], [path(5), "-".to_owned()]);
}

#[test]
fn a_stray_is_not_placed_by_a_number_that_has_changed_since() {
    let (studio, project) = begun();
    studio.write("film/captures/hello/take-1/hello_0004.jpg", plain_jpeg([8, 8], [1; 3]));
    edit(&project, "hello", SheetEdit::Insert { after: None, count: 1 });
    assert!(studio.json("check film --adopt")["strays"][0]["frame"].is_null());
    studio.run("check film --adopt-as 5=captures/hello/take-1/hello_0004.jpg");
    assert_eq!(pictures(&project, "hello")[4], "captures/hello/take-1/hello_0004.jpg");
}

#[test]
fn a_folder_that_cannot_be_read_is_not_taken_for_empty() {
    let studio = Studio::planned();
    studio.write("film/captures", "not a folder");
    studio.fails("check film", 1, "cannot read");
}

#[test]
fn check_passes_once_no_frame_uses_a_lost_file() {
    let (studio, project) = begun();
    let paths = pictures(&project, "hello");
    std::fs::remove_file(studio.film().join(&paths[0])).unwrap();
    std::fs::write(studio.film().join(&paths[1]), "changed").unwrap();
    studio.fails("check film", 1, "faults");
    photograph(&project, "hello", Some(1));
    studio.fails("check film", 1, "faults");
    edit(&project, "hello", SheetEdit::Remove(one_frame(2)));
    assert_eq!(studio.json("check film")["lost_unused"], serde_json::json!(paths[..2]));
}

#[test]
fn check_finds_an_altered_sound_or_texture() {
    let studio = Studio::planned();
    let project = studio.project();
    let report = || check::check(&project, &Progress::default()).unwrap();
    let sound = project.store_sound(b"a voice", "wav").unwrap();
    project.set_sound(project.shot_named("hello").unwrap().id, &sound, 0.0).unwrap();
    assert!(report().is_intact());
    std::fs::write(studio.film().join(&sound), "a noise").unwrap();
    assert_eq!(report().altered, [sound]);
    project.store_sound(b"a voice", "wav").unwrap();
    assert!(report().is_intact());

    studio.execute_sql(&format!("INSERT INTO texture VALUES (1, 'skin.png', '{}', x'01')", blake3::hash(&[1])));
    assert!(report().is_intact());
    studio.execute_sql("UPDATE texture SET file = x'02'");
    assert!(report().database_faults[0].contains("skin.png"));
}

#[test]
fn a_damaged_line_that_the_backup_lacks_too_is_reported() {
    let (studio, project) = begun();
    delete(&project, "hello", 2);
    drop(project);
    studio.write(RECORD, studio.read_text(RECORD).replace("binned", "binnde"));
    studio.run(&format!("restore film {}", studio.run("restore film").trim()));
    let output = studio.command("check film --adopt").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("1 damaged line"), "{output:?}");
}

#[test]
fn a_restore_waits_for_a_shoot_whatever_the_journal_mode() {
    let (studio, project) = begun();
    let take = project.take(project.shot_named("hello").unwrap().current_take.unwrap()).unwrap();
    let lock = project.lock_take(&take).unwrap();
    drop(project);
    let restore = format!("restore film {}", studio.run("restore film").trim());
    studio.fails(&restore, 1, "another program");
    drop(lock);
    studio.run(&restore);
}
