//! Shows the plates that Export plates would write, as pictures of their very solids. They are worked out in the
//! background, and nothing is stored but the solids, which the export then finds ready.

use anyhow::Result;
use egui::{Color32, Rect, TextureHandle, Ui, Vec2, vec2};
use image::RgbaImage;
use understudy_model::{Bounds, Material, PinholeCamera, Point, Progress, View};
use understudy_pictures::{Quality, Surface, render};
use understudy_solids::Printer;

use super::{
    plate_drawing::{empty_bed, heading, paint_name, rect_on_bed, show_rows},
    stored::Stored,
};
use crate::{
    app::{
        background_value::BackgroundValue,
        canvas::{load_texture, paint_texture},
        open_project::OpenProject,
        widgets,
    },
    export::{PackedPlate, PackedPlates, Plate},
    project::Project,
    workflow::export::{ExportRequest, preview_plates},
};

/// The longer side of a plate's picture, which is as large as a plate is ever drawn.
const PICTURE_PIXELS: f32 = 900.0;
/// From this many plate widths away, perspective moves the top of a piece by less than a pixel.
const CAMERA_DISTANCE: f32 = 200.0;

/// The plates are worked out again when any of these changes.
#[derive(PartialEq)]
struct PreviewInputs {
    project_version: u64,
    printer: Printer,
    shot: Option<String>,
    only_missing: bool,
}

struct Preview {
    summary: String,
    warnings: Vec<String>,
    /// The width and depth of each plate.
    size_mm: Vec2,
    plates: Vec<PicturedPlate>,
}

struct PicturedPlate {
    description: Plate,
    /// The names of the copies, in the order of the description's pieces.
    names: Vec<String>,
    picture: RgbaImage,
    /// It is made from the picture when the plate first comes into view.
    texture: Option<TextureHandle>,
}

#[derive(Default)]
pub struct PlatePreview {
    preview: BackgroundValue<PreviewInputs, Preview>,
}

impl PlatePreview {
    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored, request: &ExportRequest) {
        let printer = &stored.setup.printer;
        let inputs = PreviewInputs {
            project_version: open.version,
            printer: printer.clone(),
            shot: request.shot.clone(),
            only_missing: request.only_missing,
        };
        self.preview.update(ui.ctx(), inputs, || {
            let folder = open.folder();
            let request = request.clone();
            let [width_mm, depth_mm, _] = printer.plate_mm;
            move |progress: &Progress| {
                let packed = preview_plates(&Project::open(&folder)?, &request, progress)?;
                Preview::draw(packed, vec2(width_mm, depth_mm), progress)
            }
        });
        self.preview.show_status(ui);
        if self.preview.is_running() {
            widgets::hint(ui, "Each piece is made solid once and then kept, so the export will be quick.");
        }
        self.show_if_current(ui);
    }

    /// An export makes the same solids, so unfinished work on the preview is dropped until it is over.
    pub fn show_during_export(&mut self, ui: &mut Ui) {
        self.stop();
        if !self.preview.is_current() {
            widgets::hint(ui, "The plates are shown once the export is over.");
        }
        self.show_if_current(ui);
    }

    /// Drops any unfinished work. The solids that it has made stay kept.
    pub fn stop(&mut self) {
        if self.preview.is_running() {
            self.preview = BackgroundValue::default();
        }
    }

    fn show_if_current(&mut self, ui: &mut Ui) {
        let is_current = self.preview.is_current();
        let Some(Preview { summary, warnings, size_mm, plates }) = self.preview.value.as_mut().filter(|_| is_current)
        else {
            return;
        };
        ui.label(format!("{summary}."));
        for warning in warnings {
            widgets::warning(ui, warning);
        }
        show_rows(ui, plates.len(), *size_mm, |ui, index, points_per_mm| {
            let plate = &mut plates[index];
            heading(ui, &plate.description, |_| {});
            let bed = empty_bed(ui, *size_mm * points_per_mm);
            plate.paint(ui, bed);
            for (placed, name) in plate.description.pieces.iter().zip(&plate.names) {
                paint_name(ui, rect_on_bed(bed, placed.bounds, points_per_mm), name.clone());
            }
        });
    }

    /// Paints the picture of a plate if the latest preview has that very plate, and returns whether it has.
    pub fn paint_if_same(&mut self, ui: &Ui, plate: &Plate, bed: Rect, size_mm: Vec2) -> bool {
        let Some(preview) = self.preview.value.as_mut().filter(|preview| preview.size_mm == size_mm) else {
            return false;
        };
        let same = preview.plates.iter_mut().find(|pictured| pictured.description.pieces == plate.pieces);
        same.map(|pictured| pictured.paint(ui, bed)).is_some()
    }
}

impl Preview {
    fn draw(packed: PackedPlates, size_mm: Vec2, progress: &Progress) -> Result<Self> {
        progress.begin_stage("Drawing the plates")?;
        let plate_count = packed.plates.len();
        let mut plates = Vec::new();
        for plate in packed.plates {
            progress.set_done(plates.len(), plate_count)?;
            let picture = render_from_above(&plate, size_mm);
            let names = plate.placements.iter().map(|placed| placed.copy.name()).collect();
            plates.push(PicturedPlate { description: plate.description, names, picture, texture: None });
        }
        Ok(Self { summary: packed.summary, warnings: packed.warnings, size_mm, plates })
    }
}

impl PicturedPlate {
    fn paint(&mut self, ui: &Ui, bed: Rect) {
        let texture = self.texture.get_or_insert_with(|| load_texture(ui.ctx(), &self.picture));
        paint_texture(ui, texture, bed, Color32::WHITE);
    }
}

/// A picture whose edges are those of the plate.
fn render_from_above(plate: &PackedPlate, size_mm: Vec2) -> RgbaImage {
    let meshes: Vec<_> = plate.placements.iter().map(|placed| placed.solid.flat_shaded(Material::RESIN)).collect();
    let surfaces: Vec<Surface> = meshes.iter().map(|(mesh, positions)| Surface::new(mesh, positions)).collect();
    let bed = Bounds { low: Point::zeros(), high: Point::new(size_mm.x, size_mm.y, 0.0) };
    let view = View { size: size_mm.max_elem() / size_mm.y, distance: CAMERA_DISTANCE, ..View::default() };
    let pixels = (size_mm * PICTURE_PIXELS / size_mm.max_elem()).ceil();
    render(&surfaces, &PinholeCamera::new(view, bed, [pixels.x as u32, pixels.y as u32]), Quality::Fine)
}
