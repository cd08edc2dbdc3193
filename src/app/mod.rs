//! The graphical window, built with egui.
//!
//! It has a start screen, an import screen, and four workspaces in the order of the work: Plan, Print, Inventory and
//! Shoot. Each is a thin layer over [`crate::workflow`] or [`crate::shoot`], which hold the rules.
//!
//! egui is an immediate-mode library: every `show` function runs again at each repaint, and both draws its widgets and
//! acts on what the user did to them. Long jobs, such as planning, rendering and exporting, therefore run on other
//! threads. Sizes on the screen are in points, egui's logical pixels, unless a name says otherwise.

mod action;
mod advice;
mod background_value;
mod canvas;
mod desktop;
mod dialogs;
mod dropping;
mod exporter;
mod file_dialog;
mod fitted_name;
mod font_fallback;
mod frame_strip;
mod geometry;
mod help;
mod import;
mod inventory;
mod job_threads;
mod kit;
mod launch;
mod leaving;
mod menus;
mod movie_export;
mod navigation;
mod new_film_dialog;
mod new_shot_form;
mod no_mesh;
mod notice;
mod open_project;
mod path_field;
mod plan;
mod print;
mod progress_bar;
mod recent_projects;
mod reveal;
mod safety;
mod settings;
mod shoot;
mod shots_dialog;
mod start;
mod strip_overview;
mod task;
mod theme;
mod thumbnails;
mod undo;
mod widgets;
mod window;
mod workspaces;
mod writing_jobs;

pub use self::{
    advice::remedy_text, job_threads::put_drawing_first, launch::run, navigation::Destination, settings::Settings,
    task::Task, window::App,
};
