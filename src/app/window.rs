//! Opens the window, and chooses what fills it: the import screen, an open project's workspaces, or the start screen.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use egui::{CentralPanel, Context, Ui, ViewportBuilder};

use super::{
    advice::{error_sentence, fix_text},
    desktop,
    import::{ImportOutcome, ImportScreen},
    navigation::{Destination, Navigation},
    open_project::OpenProject,
    reveal,
    safety::SafetyDialog,
    settings::Settings,
    start::StartScreen,
    theme,
    workspaces::Workspaces,
};
use crate::{fix::word_fixes_with, project::Project, shoot::SessionSetup};

/// The smallest width and height, in points, that leave room for a picture between two side panels.
const MIN_WINDOW_SIZE: [f32; 2] = [1100.0, 640.0];
/// The saved zoom is kept within these factors, so that a wrong value in the settings cannot make the window unusable.
const MIN_ZOOM: f32 = 0.5;
const MAX_ZOOM: f32 = 4.0;

/// The whole state of the window.
pub struct App {
    settings: Settings,
    start: StartScreen,
    /// Present while the user is importing. It then hides the other screens.
    import: Option<ImportScreen>,
    /// Present while a project is open.
    workspaces: Option<Workspaces>,
    /// Present while the dialog is open. It outlasts the closing of the project, which a restore needs.
    safety: Option<SafetyDialog>,
}

/// Opens the window, and returns when the user closes it.
pub fn run(opening: Destination) -> Result<()> {
    // A project that cannot be opened is reported to the caller, before any window appears.
    if let Destination::Project(folder) | Destination::Shoot(folder, _) = &opening {
        Project::open(folder)?;
    }
    let settings = Settings::load(Settings::default_path());
    let viewport = ViewportBuilder::default()
        .with_inner_size(settings.window_size)
        .with_min_inner_size(MIN_WINDOW_SIZE)
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let outcome = eframe::run_native(
        "Understudy",
        options,
        Box::new(|creation| {
            desktop::connect(&creation.egui_ctx);
            Ok(Box::new(App::new(&creation.egui_ctx, settings, opening)))
        }),
    );
    outcome.map_err(|error| {
        // The window library's message begins with the place in its source that raised it.
        let message = error.to_string();
        let cause = message.rsplit(": ").next().unwrap_or_default();
        anyhow!("the window would not open ({cause}). With no display, use `demo --no-window` or `shoot --terminal`")
    })
}

impl App {
    pub fn new(ctx: &Context, settings: Settings, opening: Destination) -> Self {
        word_fixes_with(fix_text);
        theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom.clamp(MIN_ZOOM, MAX_ZOOM));
        let mut app = Self { settings, start: StartScreen::default(), import: None, workspaces: None, safety: None };
        app.navigate(ctx, Navigation::Open(opening));
        app
    }

    /// What a window with no desktop, as in a test, has been asked to open in other programs.
    pub fn opened_paths(ctx: &Context) -> Vec<PathBuf> {
        reveal::unopened_paths(ctx)
    }

    /// Draws the window once. Of several requests to go elsewhere, the one made last is followed.
    pub fn show(&mut self, ui: &mut Ui) {
        let mut navigation = navigation_for_dropped_files(ui);
        if let Some(import) = &mut self.import {
            match import.show(ui) {
                Some(ImportOutcome::Abandoned) => self.import = None,
                Some(ImportOutcome::Stored(folder)) => navigation = Some(Navigation::open_project(folder)),
                None => {}
            }
        } else if let Some(workspaces) = &mut self.workspaces {
            navigation = workspaces.show_top_bar(ui).or(navigation);
        } else {
            let panel = CentralPanel::default().show(ui, |ui| self.start.show(ui, &self.settings));
            navigation = panel.inner.or(navigation);
        }
        if self.import.is_none()
            && let Some(workspaces) = &mut self.workspaces
        {
            navigation = workspaces.show_current(ui, &mut self.settings).or(navigation);
        }
        if let Some(dialog) = &mut self.safety {
            navigation = dialog.show(ui.ctx(), &mut self.start.error).or(navigation);
            self.safety.take_if(|dialog| dialog.is_done);
        }
        if let Some(navigation) = navigation {
            self.navigate(ui.ctx(), navigation);
            ui.ctx().request_repaint();
        }
        self.settings.track_window(ui.ctx());
    }

    fn navigate(&mut self, ctx: &Context, navigation: Navigation) {
        match navigation {
            Navigation::SwitchTo(workspace) => {
                if let Some(workspaces) = &mut self.workspaces {
                    workspaces.current = workspace;
                }
            }
            Navigation::Import(files) => {
                let open_folder = self.workspaces.as_ref().map(|workspaces| workspaces.open.folder());
                self.import.get_or_insert_with(|| ImportScreen::new(open_folder)).add_files(files);
            }
            Navigation::OpenAtKit { folder, character } => {
                self.navigate(ctx, Navigation::open_project(folder));
                if let Some(workspaces) = &mut self.workspaces {
                    workspaces.dialogs.open_kit(Some(character));
                }
            }
            Navigation::Safety(folder) => self.safety = Some(SafetyDialog::new(folder)),
            Navigation::Open(opening) => {
                self.workspaces = None;
                self.import = None;
                match opening {
                    Destination::Start => {}
                    Destination::Project(folder) => self.open_project(ctx, &folder, None),
                    Destination::Shoot(folder, setup) => self.open_project(ctx, &folder, Some(setup)),
                }
            }
        }
    }

    /// Opens a project, or else shows why not on the start screen. With a `setup`, shooting begins at once.
    fn open_project(&mut self, ctx: &Context, folder: &Path, setup: Option<SessionSetup>) {
        match OpenProject::new(ctx, folder) {
            Ok(open) => {
                self.settings.add_recent_project(folder);
                self.workspaces = Some(Workspaces::new(ctx, open, setup));
            }
            Err(error) => {
                self.start.error = Some(error_sentence(error));
                self.safety = SafetyDialog::for_broken_project(folder);
            }
        }
    }
}

/// A project's folder that is dropped on the window by itself is opened. Anything else goes to the import screen.
fn navigation_for_dropped_files(ui: &Ui) -> Option<Navigation> {
    let dropped: Vec<PathBuf> =
        ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    match dropped.as_slice() {
        [] => None,
        [folder] if Project::exists(folder) => Some(Navigation::open_project(folder.clone())),
        _ => Some(Navigation::Import(dropped)),
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
