//! The window checks, restores and mirrors a project.

use understudy::internals::list_backups;

use super::{
    begun,
    shoot::{assert_same_lines, truth},
};
use crate::window::Window;

fn restore_and_take_back(window: &mut Window, backup: &str) {
    window.click(backup);
    window.click("Restore this backup");
    window.await_words("No picture is deleted");
    window.click("Restore it");
    window.click("Take back what is in the folders");
    window.await_words("Took back 3 pictures");
}

#[test]
fn a_project_that_has_lost_its_database_is_recovered() {
    let (studio, project) = begun();
    let before = truth(&project);
    drop(project);
    std::fs::remove_file(studio.path("film/project.db")).unwrap();
    let mut window = Window::on_film(&studio);
    restore_and_take_back(&mut window, &list_backups(&studio.film()).unwrap()[0]);
    window.click("Done");
    window.await_words("Inventory");
    assert_same_lines(&truth(&studio.project()), &before, "");
}

#[test]
fn an_open_project_is_checked_mirrored_and_restored() {
    let (studio, project) = begun();
    drop(project);
    let mut window = Window::on_film(&studio);
    window.choose("File", "Safety…");
    window.click("Check now");
    window.await_words("each of 3 captured files");

    window.click("Second copy");
    window.fill_in("A new or empty folder", studio.path("copy").to_str().unwrap());
    window.await_words("up to date and verified");
    assert_eq!(studio.json("check copy")["files"], 3);

    window.click("Backups");
    restore_and_take_back(&mut window, &list_backups(&studio.film()).unwrap()[0]);
    assert!(studio.path("film/backups/replaced-1.db").exists());
}
