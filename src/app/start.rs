//! The start screen, which is shown while no project is open. Beside a portrait of the demo's character, it offers to
//! make the demo project, to import an animation, to start a film with none, or to open a project.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::Result;
use egui::{Label, Rect, RichText, Sense, Ui, UiBuilder, Vec2, vec2};
use image::RgbaImage;
use understudy_model::{HeadPose, Progress, View};
use understudy_pictures::Quality;

use super::{
    canvas::Canvas,
    navigation::Navigation,
    new_film_dialog::{NewFilmDialog, NewFilmOutcome},
    path_field::{PathField, PathKind},
    settings::Settings,
    task::Task,
    theme, widgets,
};
use crate::{
    stage::{PosedHead, bounds_at_rest},
    workflow::demo,
};

/// The portrait and the menu together are this large, in points, in the middle of the window.
const CONTENT_SIZE: Vec2 = vec2(940.0, 620.0);
const PORTRAIT_WIDTH_SHARE: f32 = 0.46;
/// The portrait never changes, so it has one cache key.
const PORTRAIT_KEY: u64 = 0;
/// The size of the portrait's head, in picture heights, and the angles at which it is seen.
const PORTRAIT_HEAD_SIZE: f32 = 0.72;
const PORTRAIT_YAW_DEGREES: f32 = 14.0;
const PORTRAIT_PITCH_DEGREES: f32 = 4.0;
const TITLE_SIZE: f32 = 38.0;

#[derive(Default)]
pub struct StartScreen {
    /// Why the project that was last asked for could not be opened.
    pub error: Option<String>,
    project_folder: PathField,
    /// Makes the demo project, and gives its folder.
    making_demo: Task<PathBuf>,
    portrait: Canvas,
    /// Present while the dialog is open.
    new_film: Option<NewFilmDialog>,
}

impl StartScreen {
    pub fn show(&mut self, ui: &mut Ui, settings: &Settings) -> Option<Navigation> {
        let mut navigation = self.making_demo.poll().map(Navigation::open_project);
        let content = Rect::from_center_size(ui.max_rect().center(), CONTENT_SIZE.min(ui.max_rect().size()));
        let (portrait_rect, menu_rect) = content.split_left_right_at_fraction(PORTRAIT_WIDTH_SHARE);
        ui.allocate_rect(portrait_rect, Sense::hover());
        // The portrait is only decoration, so it is left blank if it cannot be rendered.
        let render = |pixels| render_portrait(pixels).unwrap_or(RgbaImage::new(1, 1));
        self.portrait.show(ui, portrait_rect, PORTRAIT_KEY, || render);
        let menu = UiBuilder::new().max_rect(menu_rect.shrink2(vec2(20.0, 0.0)));
        ui.scope_builder(menu, |ui| self.menu(ui, settings, &mut navigation));
        match self.new_film.as_mut().map(|dialog| dialog.show(ui.ctx())) {
            Some(NewFilmOutcome::Made(opening)) => navigation = Some(opening),
            Some(NewFilmOutcome::Cancelled) => self.new_film = None,
            Some(NewFilmOutcome::Stay) | None => {}
        }
        if navigation.is_some() {
            self.new_film = None;
            self.error = None;
        }
        navigation
    }

    /// Draws the title and the ways to begin, and sets `navigation` to the one that the user takes.
    fn menu(&mut self, ui: &mut Ui, settings: &Settings, navigation: &mut Option<Navigation>) {
        ui.add_space(24.0);
        ui.label(theme::bold("Understudy", TITLE_SIZE));
        ui.label(RichText::new("Stop-motion with 3D-printed replacement faces.").size(15.0).color(theme::MUTED));

        widgets::section(ui, "New here?");
        if widgets::primary_button(ui, "Try the demo", !self.making_demo.is_running()).clicked() {
            let folder = settings.demo_folder();
            self.making_demo.start(ui.ctx(), move |progress| demo::open(&folder, progress).map(|_| folder));
        }
        self.making_demo.show_status(ui);

        widgets::section(ui, "Start a film");
        if ui.button("Import animation…").clicked() {
            *navigation = Some(Navigation::Import(Vec::new()));
        }
        widgets::hint(
            ui,
            "Or drop files on this window: glTF, VRM, FBX, Alembic, a folder of meshes, or a rig with its curves.",
        );
        if ui.button("Start with no animation…").clicked() {
            self.new_film = Some(NewFilmDialog::new());
        }
        widgets::hint(ui, "For a kit of mouths that you have already, or for plain stop-motion.");

        widgets::section(ui, "Carry on");
        if self.project_folder.show(ui, "Project folder to open", PathKind::Folder) {
            *navigation = self.project_folder.path().map(Navigation::open_project);
        }
        widgets::error_if_any(ui, &self.error);
        for folder in &settings.recent_projects {
            if recent_project_link(ui, folder) {
                *navigation = Some(Navigation::open_project(folder.clone()));
            }
        }
    }
}

/// Shows a project's name as a link, and then the folder that it is in. Returns whether the link was clicked.
fn recent_project_link(ui: &mut Ui, folder: &Path) -> bool {
    let row = ui.horizontal(|ui| {
        let link = ui.link(folder.file_name().unwrap_or_default().to_string_lossy());
        let parent = folder.parent().unwrap_or(folder).to_string_lossy();
        ui.add(Label::new(RichText::new(parent).small().color(theme::MUTED)).truncate());
        link.clicked()
    });
    row.inner
}

/// Renders the demo's character in the last frame of its first shot.
fn render_portrait(pixels: [u32; 2]) -> Result<RgbaImage> {
    let character = understudy_import::demo::character(1.0, &Progress::default())?;
    let (_, first_shot) = &understudy_import::demo::shots()[0];
    let performance = understudy_import::demo::perform(&character, first_shot)?;
    let positions = character.space.shape(&performance.coordinates[performance.frame_count() - 1]);
    let bounds = bounds_at_rest(&character);
    let head = PosedHead {
        surfaces: vec![(Arc::new(character.mesh), positions.into())],
        bounds,
        pose: HeadPose::identity(),
        view: View { size: PORTRAIT_HEAD_SIZE, ..View::turned(PORTRAIT_YAW_DEGREES, PORTRAIT_PITCH_DEGREES) },
    };
    Ok(head.render(pixels, Quality::Fine))
}
