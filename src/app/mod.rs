//! The window: four workspaces in the order of the work, each a thin face over [`crate::workflow`] or [`crate::shoot`].

mod advice;
mod canvas;
mod cast;
mod desk;
mod exports;
mod import;
mod inventory;
mod plan;
mod print;
mod settings;
mod shoot;
mod start;
mod strip;
mod task;
mod theme;
mod thumbs;
mod widgets;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use egui::{Align, CentralPanel, Context, Layout, Panel, RichText, Ui, ViewportBuilder};

pub use self::advice::way_out;
pub use self::settings::Settings;
use self::{desk::Desk, import::Import, start::Start};
use crate::{project::Project, shoot::Setup};

pub enum Opening {
    Start,
    Project(PathBuf),
    /// Straight onto the set.
    Shoot(PathBuf, Setup),
}

#[derive(Clone, Copy, PartialEq)]
enum Workspace {
    Plan,
    Print,
    Inventory,
    Shoot,
}

/// What one screen asks of the window.
enum Go {
    Open(Opening),
    Import(Vec<PathBuf>),
    To(Workspace),
}

struct Open {
    desk: Desk,
    workspace: Workspace,
    plan: plan::Plan,
    print: print::Print,
    inventory: inventory::Inventory,
    shoot: shoot::Shoot,
    /// While its dialogue is open.
    cast: Option<cast::Cast>,
}

pub struct App {
    settings: Settings,
    start: Start,
    import: Option<Import>,
    open: Option<Open>,
}

pub fn run(opening: Opening) -> Result<()> {
    if let Opening::Project(folder) | Opening::Shoot(folder, _) = &opening {
        Project::open(folder)?;
    }
    let settings = Settings::load(Settings::usual_path());
    let viewport = ViewportBuilder::default()
        .with_inner_size(settings.size)
        .with_min_inner_size([1100.0, 640.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let shown = eframe::run_native(
        "Understudy",
        options,
        Box::new(|creation| Ok(Box::new(App::new(&creation.egui_ctx, settings, opening)))),
    );
    shown.map_err(|error| {
        // The window library's message begins with the place in its source that raised it.
        let error = error.to_string();
        let error = error.rsplit(": ").next().unwrap_or_default();
        anyhow!("the window would not open ({error}). With no display, use `demo --no-window` or `shoot --terminal`")
    })
}

impl App {
    pub fn new(ctx: &Context, settings: Settings, opening: Opening) -> Self {
        theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom.clamp(0.5, 4.0));
        let mut app = Self { settings, start: Start::default(), import: None, open: None };
        app.go(ctx, Go::Open(opening));
        app
    }

    fn go(&mut self, ctx: &Context, go: Go) {
        match go {
            Go::To(workspace) => self.open.iter_mut().for_each(|open| open.workspace = workspace),
            Go::Import(files) => {
                let folder = self.open.as_ref().map(|open| open.desk.folder());
                self.import.get_or_insert_with(|| Import::new(folder)).add(files);
            }
            Go::Open(opening) => {
                (self.open, self.import) = (None, None);
                match opening {
                    Opening::Start => {}
                    Opening::Project(folder) => self.open_project(ctx, &folder, None),
                    Opening::Shoot(folder, setup) => self.open_project(ctx, &folder, Some(setup)),
                }
            }
        }
    }

    fn open_project(&mut self, ctx: &Context, folder: &Path, setup: Option<Setup>) {
        let desk = match Desk::open(ctx, folder) {
            Ok(desk) => desk,
            Err(error) => return self.start.error = Some(task::told(error)),
        };
        self.settings.remember(folder);
        let workspace = if setup.is_some() { Workspace::Shoot } else { Workspace::Plan };
        let shoot = shoot::Shoot::new(ctx, &desk, setup);
        self.open = Some(Open {
            desk,
            workspace,
            shoot,
            plan: Default::default(),
            print: Default::default(),
            inventory: Default::default(),
            cast: None,
        });
    }

    fn bar(&mut self, ui: &mut Ui) -> Option<Go> {
        let (open, mut go) = (self.open.as_mut()?, None);
        ui.horizontal_centered(|ui| {
            let tabs = [
                (Workspace::Plan, "Plan"),
                (Workspace::Print, "Print"),
                (Workspace::Inventory, "Inventory"),
                (Workspace::Shoot, "Shoot"),
            ];
            for (workspace, name) in tabs {
                let tab = egui::Button::selectable(open.workspace == workspace, theme::bold(name, 15.0))
                    .min_size([96.0, 28.0].into());
                go = ui.add(tab).clicked().then_some(Go::To(workspace)).or(go.take());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                go = ui.button("Close project").clicked().then_some(Go::Open(Opening::Start)).or(go.take());
                go = ui.button("Import…").clicked().then_some(Go::Import(Vec::new())).or(go.take());
                let shots = ui.add_enabled(!open.shoot.is_live(), egui::Button::new("Shots…"));
                if shots.on_disabled_hover_text("Leave the set first, under Take in Shoot.").clicked() {
                    open.cast = Some(Default::default());
                }
                open.desk.character_picker(ui);
                ui.add(egui::Label::new(RichText::new(open.desk.name()).color(theme::QUIET)).truncate());
            });
        });
        go
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let mut go = match dropped.as_slice() {
            [] => None,
            [folder] if Project::exists(folder) => Some(Go::Open(Opening::Project(folder.clone()))),
            _ => Some(Go::Import(dropped)),
        };
        if let Some(import) = &mut self.import {
            match import.show(ui) {
                Some(Go::To(_)) => self.import = None,
                other => go = other.or(go),
            }
        } else if self.open.is_some() {
            go = Panel::top("bar").exact_size(42.0).show(ui, |ui| self.bar(ui)).inner.or(go);
        } else {
            go = CentralPanel::default().show(ui, |ui| self.start.show(ui, &self.settings)).inner.or(go);
        }
        if let Some(open) = self.open.as_mut().filter(|_| self.import.is_none()) {
            let desk = &mut open.desk;
            desk.refresh();
            let asked = match open.workspace {
                Workspace::Plan => open.plan.show(ui, desk),
                Workspace::Print => open.print.show(ui, desk),
                Workspace::Inventory => open.inventory.show(ui, desk),
                Workspace::Shoot => open.shoot.show(ui, desk, &mut self.settings),
            };
            open.cast.take_if(|cast| !cast.show(ui.ctx(), desk));
            desk.thumbs.end_frame(ui.ctx());
            go = asked.or(go);
        }
        if let Some(go) = go {
            self.go(ui.ctx(), go);
            ui.ctx().request_repaint();
        }
        self.settings.follow(ui.ctx());
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
