//! The start screen, which is shown while no project is open. Beside a portrait of the demo's character, it offers to
//! make the demo project, to import an animation, to start a film with none, or to open a project.

use std::{path::PathBuf, sync::Arc};

use anyhow::Result;
use egui::{Rect, RichText, Sense, Ui, UiBuilder, Vec2, vec2};
use image::RgbaImage;
use understudy_model::{HeadPose, Progress, View};
use understudy_pictures::Quality;

use super::{
    action::Action,
    canvas::Canvas,
    navigation::Navigation,
    path_field::{PathField, PathKind},
    recent_projects::RecentProjects,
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
    recent_projects: RecentProjects,
}

impl StartScreen {
    pub fn show(&mut self, ui: &mut Ui, settings: &mut Settings) -> Option<Navigation> {
        let mut navigation = self.making_demo.poll().map(Navigation::open_project);
        let content = Rect::from_center_size(ui.max_rect().center(), CONTENT_SIZE.min(ui.max_rect().size()));
        let (portrait_rect, menu_rect) = content.split_left_right_at_fraction(PORTRAIT_WIDTH_SHARE);
        ui.allocate_rect(portrait_rect, Sense::hover());
        // The portrait is only decoration, so it is left blank if it cannot be rendered.
        let render = |pixels| render_portrait(pixels).unwrap_or(RgbaImage::new(1, 1));
        self.portrait.show(ui, portrait_rect, PORTRAIT_KEY, || render);
        let menu = UiBuilder::new().max_rect(menu_rect.shrink2(vec2(20.0, 0.0)));
        ui.scope_builder(menu, |ui| widgets::scrolling(ui, |ui| self.menu(ui, settings, &mut navigation)));
        navigation
    }

    /// Draws the title and the ways to begin, and sets `navigation` to the one that the user takes.
    fn menu(&mut self, ui: &mut Ui, settings: &mut Settings, navigation: &mut Option<Navigation>) {
        ui.add_space(24.0);
        ui.label(theme::bold("Understudy", TITLE_SIZE));
        ui.label(RichText::new("Stop-motion with 3D-printed replacement faces.").size(15.0).color(theme::MUTED));

        widgets::section(ui, "New here?");
        if widgets::primary_button(ui, "Try the demo", !self.making_demo.is_running()).clicked() {
            let folder = settings.demo_folder();
            self.making_demo.start_writing(ui.ctx(), "Making the demo", move |progress| {
                demo::open(&folder, progress).map(|_| folder)
            });
        }
        widgets::hint(ui, "A short film that is ready to shoot, on a make-believe camera.");
        self.making_demo.show_status(ui);

        widgets::section(ui, "Start a film");
        if ui.button("Import animation…").clicked() {
            *navigation = Some(Navigation::Import(Vec::new()));
        }
        widgets::hint(
            ui,
            "A 3D character, with or without its acting: glTF, VRM, FBX, Alembic or a folder of meshes. \
             You can also drop the files on this window.",
        );
        if ui.button("Start with no animation…").clicked() {
            Action::NewFilm.request(ui.ctx());
        }
        widgets::hint(ui, "For a kit of mouths that you have already, or for plain stop-motion.");

        widgets::section(ui, "Carry on");
        let typed_before = self.project_folder.text.clone();
        if self.project_folder.show(ui, "Project folder to open", PathKind::Folder) {
            *navigation = self.project_folder.path().map(Navigation::open_project);
        }
        let recent_count = settings.recent_projects.len();
        widgets::error_if_any(ui, &self.error);
        if let Some(folder) = self.recent_projects.show(ui, settings) {
            *navigation = Some(Navigation::open_project(folder));
        }
        if self.project_folder.text != typed_before || settings.recent_projects.len() != recent_count {
            self.error = None;
        }
    }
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
