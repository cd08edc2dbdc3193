//! The window's Print workspace: plates before they are exported, the user's own printers, and planning within a limit.

#![cfg(feature = "camera")]

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::{
    kept_solids::{kept_entries, small_studio},
    support::{Studio, eventually},
    window::Window,
};

const OWN_FILE: &str = "# My workshop\n[prices]\nmagnet = 0.25 # from the market\n\n\
    [[printer]]\nname = 'Old one'\nkind = 'filament'\nplate_mm = [\n  200, 200, 200,\n]\n\n# The end\n";

fn print_workspace(studio: &Studio) -> Window {
    let mut window = Window::on_film(studio);
    window.click("Print");
    window
}

fn replace_name(window: &mut Window, name: &str) {
    window.harness.get_by_role_and_label(egui::accesskit::Role::TextInput, "Name").focus();
    window.harness.run_steps(2);
    window.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    window.type_text(name);
    window.harness.run_steps(2);
}

#[test]
fn plates_are_seen_as_they_will_be_exported_and_nothing_is_stored() {
    let studio = small_studio();
    let project = studio.project();
    let mut window = print_workspace(&studio);
    let version = project.data_version().unwrap();
    window.click("Plates");
    window.await_words("2 pieces on 1 plate");
    assert_eq!(project.data_version().unwrap(), version);
    assert!(!studio.path("film/exports").exists());
    let node = window.harness.get_by_label_contains("2 pieces on 1 plate");
    let summary = node.value().unwrap();
    let entries = kept_entries(&studio);

    window.click("Export plates");
    window.await_words(&format!("Wrote {} to", summary.trim_end_matches('.')));
    window.await_words("Mark plate-01 as printed");
    let entries_after = kept_entries(&studio);
    let is_new = |(path, inode): &(_, &u64)| entries.get(*path) != Some(inode);
    assert_eq!(entries_after.iter().filter(is_new).count(), 1, "only the plate's file is left to make");
}

#[test]
fn a_printer_is_added_changed_and_removed_in_the_file_that_commands_read() {
    let studio = small_studio();
    studio.write("film/printers.toml", OWN_FILE);
    let printer_named = |name: &str| {
        let listed = studio.json("printers film");
        listed["printers"].as_array().unwrap().iter().find(|printer| printer["name"] == name).cloned()
    };
    let mut window = print_workspace(&studio);
    window.click("Add a printer…");
    replace_name(&mut window, "old-ONE");
    window.click("Save the printer");
    window.await_error("a printer called Old one already");
    let name = "Zoë's \"big\" \\ [[printer]]";
    replace_name(&mut window, name);
    window.await_no_error();
    window.set_number("Plate's width", "310");
    window.click("Save the printer");
    window.await_words("Filament, 310 × 200 × 200 mm");
    assert_eq!(printer_named(name).unwrap()["plate_mm"][0], 310.0);
    assert!(studio.read_text("film/printers.toml").starts_with(OWN_FILE));

    window.click("Change it…");
    replace_name(&mut window, "Big");
    window.click("Save the printer");
    assert!(printer_named(name).is_none() && printer_named("Big").is_some());
    for _ in ["Big", "Old one"] {
        window.click("Change it…");
        window.click("Remove…");
        window.click("Remove the printer");
    }
    window.await_words("Resin, 153 × 78 × 165 mm");
    let left = studio.read_text("film/printers.toml");
    assert_eq!(left.trim_end(), "# My workshop\n[prices]\nmagnet = 0.25 # from the market\n\n# The end");
}

#[test]
fn a_file_of_printers_that_is_put_right_is_read_again_and_the_other_settings_stay() {
    let studio = small_studio();
    let choices = serde_json::json!({ "printer": "Gone", "solids": { "wall_mm": 2.0 } });
    studio.project().set_setting("print", &choices).unwrap();
    studio.write("film/printers.toml", "[[printer");
    let mut window = print_workspace(&studio);
    window.await_words("The file of printers cannot be read");
    studio.write("film/printers.toml", OWN_FILE);
    window.click("Choose another printer");
    window.await_words("Filament, 200 × 200 × 200 mm");
    assert_eq!(studio.project().setting::<serde_json::Value>("print").unwrap()["solids"]["wall_mm"], 2.0);
}

#[test]
fn a_plan_within_a_limit_is_asked_about_and_a_hopeless_limit_refused() {
    let studio = small_studio();
    let mut window = print_workspace(&studio);
    window.click("Budget");
    window.click("Plan within a limit");
    let mut plan_within = |money: &str| {
        window.set_number("At most", money);
        assert!(!window.has_words("✖"));
        window.click("Plan again within it…");
        window.click("Replace the plan");
        eventually("an outcome", || {
            window.harness.step();
            window.has_words("✖") || window.has_words("The plan is stored")
        });
        window.has_words("The plan is stored")
    };
    assert!(!plan_within("1"));
    assert!(plan_within("25"));
    assert_eq!(studio.json("plan film")["generation"], 2);
}
