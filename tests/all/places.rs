//! Where projects live: on read-only disks and on network drives. Also limits of money and time that cannot be met.

use std::path::Path;

use understudy::internals::{Drive, Project};

use crate::support::{Studio, copy_folder};

/// Write-protects the project's folder for as long as it lives, so that the folder can be deleted afterwards.
struct Protection<'a>(&'a Studio);

impl<'a> Protection<'a> {
    fn new(studio: &'a Studio) -> Self {
        studio.run_tool("chmod -R a-w film");
        Self(studio)
    }
}

impl Drop for Protection<'_> {
    fn drop(&mut self) {
        let Self(studio) = self;
        studio.run_tool("chmod -R u+w film");
    }
}

/// The path and the checksum of every file in the project.
fn files_of(studio: &Studio) -> String {
    studio.run_tool("find film -type f -exec cksum {} +")
}

fn journal_mode(studio: &Studio) -> String {
    let db = rusqlite::Connection::open(studio.path("film/project.db")).unwrap();
    db.pragma_query_value(None, "journal_mode", |row| row.get(0)).unwrap()
}

/// A copy of a project that was made while it was open, so that its latest change is only in the log.
fn studio_with_leftover_log() -> Studio {
    let original = Studio::planned();
    let _kept_open = original.project();
    original.run("inventory film note T01 latest");
    let studio = Studio::empty();
    copy_folder(&original.film(), &studio.film());
    assert!(!studio.read("film/project.db-wal").is_empty());
    studio
}

fn first_note(studio: &Studio) -> serde_json::Value {
    studio.json("inventory film list")["copies"][0]["notes"].clone()
}

#[test]
fn a_read_only_project_is_read_and_exported_and_refuses_every_change() {
    let studio = Studio::planned();
    studio.project().back_up("shoot").unwrap();
    let backup = studio.run("restore film");
    studio.write("more.csv", "jawOpen\n0\n1\n");
    let _protection = Protection::new(&studio);
    let files = files_of(&studio);
    studio.run_all(&[
        "check film",
        "status film",
        "next film",
        "inventory film find T01",
        "inventory film needs hello",
        "export film inventory --out list.csv",
        "export film xsheet --out sheet.csv",
        "export film labels --out labels.pdf",
    ]);
    for line in [
        "inventory film mark T01 lost",
        "inventory film import list.csv",
        "sheet film --shot hello hold 2 1",
        "undo film",
        "take film new",
        "new film --shot more --frames 2",
        "import film --curves more.csv",
        "plan film --max-cost 100",
        "capture film --camera virtual",
        &format!("restore film {backup}"),
    ] {
        studio.fails(line, 1, "is read-only");
    }
    assert_eq!(files_of(&studio), files);
}

#[test]
fn either_a_protected_folder_or_a_protected_database_makes_a_project_read_only() {
    for path in ["film", "film/project.db"] {
        let studio = Studio::planned();
        let files = files_of(&studio);
        studio.run_tool(&format!("chmod a-w {path}"));
        studio.run("check film");
        studio.fails("inventory film add T01", 1, "is read-only");
        assert_eq!(files_of(&studio), files);
        studio.run_tool(&format!("chmod u+w {path}"));
        studio.run("inventory film add T01");
    }
}

#[test]
fn a_read_only_project_is_read_with_its_leftover_log() {
    for has_index in [true, false] {
        let studio = studio_with_leftover_log();
        if !has_index {
            std::fs::remove_file(studio.path("film/project.db-shm")).unwrap();
        }
        let _protection = Protection::new(&studio);
        let files = files_of(&studio);
        assert_eq!(first_note(&studio), "latest");
        studio.run("check film");
        studio.fails("inventory film add T01", 1, "is read-only");
        assert_eq!(files_of(&studio), files);
    }
}

#[test]
fn a_read_only_project_in_an_older_format_is_upgraded_only_in_a_copy() {
    let studio = Studio::empty();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/projects/1"), &studio.path(""));
    let _protection = Protection::new(&studio);
    let files = files_of(&studio);
    studio.run_all(&["check film", "export film xsheet --out x.csv", "export film frames --out out"]);
    assert_eq!(studio.read_text("x.csv"), studio.read_text("xsheet.csv"));
    studio.fails("inventory film mark all lost", 1, "is read-only");
    assert_eq!(files_of(&studio), files);
}

#[test]
fn network_drives_are_told_from_local_ones_by_their_file_systems() {
    for (file_system, drive) in [
        ("ext4", Drive::Local),
        ("fuseblk", Drive::Local),
        ("nfs4", Drive::Network),
        ("cifs", Drive::Network),
        ("fuse.sshfs", Drive::NetworkWithoutLocks),
    ] {
        let table = format!(
            "22 1 0:5 / / rw shared:1 - nfs server:/ rw\n\
             41 22 0:52 / /mnt/my\\040-\\040set rw,relatime shared:7 master:2 - {file_system} source rw\n"
        );
        assert_eq!(Drive::in_mount_table(&table, "0:52"), drive, "{file_system}");
        assert_eq!(Drive::in_mount_table(&table, "8:1"), Drive::Local);
    }
}

#[test]
fn a_project_that_is_moved_to_a_network_drive_gives_up_its_log_and_loses_nothing() {
    let studio = studio_with_leftover_log();
    let files = files_of(&studio);
    let refusal = Project::open_on(&studio.film(), Drive::NetworkWithoutLocks).err().unwrap();
    assert!(format!("{refusal:#}").contains("may be open on another computer"));
    assert_eq!(files_of(&studio), files);

    let first = Project::open_on(&studio.film(), Drive::Network).unwrap();
    let second = Project::open_on(&studio.film(), Drive::NetworkWithoutLocks).unwrap();
    first.set_setting("answer", &42).unwrap();
    assert_eq!(second.setting::<u32>("answer").unwrap(), 42);
    // The computer that serves the drive sees a local disk, and must not bring the log back.
    assert_eq!(first_note(&studio), "latest");
    studio.run("inventory film add T01");
    assert_eq!(journal_mode(&studio), "delete");
    assert!(!studio.path("film/project.db-wal").exists());
}

#[test]
fn a_project_that_is_open_with_a_log_is_refused_on_a_network_drive() {
    let studio = Studio::planned();
    let open_locally = studio.project();
    let refusal = Project::open_on(&studio.film(), Drive::Network).err().unwrap();
    assert!(format!("{refusal:#}").contains("another program has it open"), "{refusal:#}");
    drop(open_locally);
    assert_eq!(journal_mode(&studio), "wal");
}

#[test]
fn a_limit_far_below_any_plan_is_refused_before_the_head_is_cut() {
    let studio = Studio::planned();
    for limit in ["--max-cost 2", "--max-print-hours 0.1", "--parts 3 --max-cost 15"] {
        let output = studio.command(&format!("plan film {limit}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(message.starts_with("error: even one piece a part takes at least"), "{message}");
    }
}

#[test]
fn a_limit_just_too_low_is_refused_with_one_that_will_do() {
    let studio = Studio::planned();
    let output = studio.command("plan film --max-print-hours 1").output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    let (_, advice) = message.split_once("raise the limit to ").unwrap_or_else(|| panic!("{message}"));
    let least = advice.split(' ').next().unwrap();
    assert_eq!(studio.json(&format!("plan film --max-print-hours {least}"))["generation"], 2);
}
