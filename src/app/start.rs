//! The first screen.

use std::{path::PathBuf, sync::Arc};

use egui::{RichText, Sense, Ui, vec2};
use understudy_model::{HeadPose, Progress, View};
use understudy_pictures::Quality;

use super::{
    Go, Opening, Settings,
    canvas::Canvas,
    task::Task,
    theme,
    widgets::{self, PathField},
};
use crate::{
    stage::{PosedHead, bounds_at_rest},
    workflow::demo,
};

#[derive(Default)]
pub struct Start {
    pub error: Option<String>,
    folder: PathField,
    demo: Task<PathBuf>,
    portrait: Canvas,
}

impl Start {
    pub fn show(&mut self, ui: &mut Ui, settings: &Settings) -> Option<Go> {
        let mut go = self.demo.poll().map(Opening::Project).map(Go::Open);
        let whole = egui::Rect::from_center_size(ui.max_rect().center(), vec2(940.0, 560.0).min(ui.max_rect().size()));
        let (left, right) = whole.split_left_right_at_fraction(0.46);
        ui.allocate_rect(left, Sense::hover());
        self.portrait.show(ui, left, 0, || portrait);
        ui.scope_builder(egui::UiBuilder::new().max_rect(right.shrink2(vec2(20.0, 0.0))), |ui| {
            ui.add_space(24.0);
            ui.label(theme::bold("Understudy", 38.0));
            ui.label(RichText::new("Stop-motion with 3D-printed replacement faces.").size(15.0).color(theme::QUIET));
            widgets::section(ui, "New here?");
            if widgets::primary(ui, "Try the demo", !self.demo.is_running()).clicked() {
                let folder = settings.demo_folder();
                self.demo.start(ui.ctx(), move |progress| demo::open(&folder, progress).map(|_| folder));
            }
            self.demo.show(ui);
            widgets::section(ui, "Start a film");
            go = ui.button("Import animation…").clicked().then_some(Go::Import(Vec::new())).or(go.take());
            widgets::hint(
                ui,
                "Or drop files on this window: glTF, FBX, Alembic, a folder of meshes, or a rig with its curves.",
            );
            widgets::section(ui, "Carry on");
            if self.folder.show(ui, "Project folder to open", true) {
                go = self.folder.path().map(Opening::Project).map(Go::Open);
            }
            self.error.iter().for_each(|error| widgets::error(ui, error));
            for folder in &settings.recent {
                ui.horizontal(|ui| {
                    if ui.link(folder.file_name().unwrap_or_default().to_string_lossy()).clicked() {
                        go = Some(Go::Open(Opening::Project(folder.clone())));
                    }
                    ui.add(
                        egui::Label::new(
                            RichText::new(folder.parent().unwrap_or(folder).to_string_lossy())
                                .small()
                                .color(theme::QUIET),
                        )
                        .truncate(),
                    );
                });
            }
        });
        go.inspect(|_| self.error = None)
    }
}

fn portrait(pixels: [u32; 2]) -> image::RgbaImage {
    let drawn = understudy_import::demo::character(1.0, &Progress::default()).and_then(|character| {
        let acting = understudy_import::demo::act(&character, &understudy_import::demo::shots()[0].1)?;
        let (positions, bounds) =
            (character.space.shape(&acting.coordinates[acting.frame_count() - 1]), bounds_at_rest(&character));
        let view = View { size: 0.72, ..View::turned(14.0, 4.0) };
        Ok(PosedHead {
            surfaces: vec![(Arc::new(character.mesh), positions.into())],
            bounds,
            head: HeadPose::identity(),
            view,
        }
        .render(pixels, Quality::Fine))
    });
    drawn.unwrap_or(image::RgbaImage::new(1, 1))
}
