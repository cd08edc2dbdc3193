//! A piece from the front and the back, and the head taken apart.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use egui::{Align2, Sense, Slider, Ui, vec2};
use image::RgbaImage;
use understudy_model::{Bounds, Lens, Material, Mesh, PieceId, Point, Progress, View};
use understudy_pictures::{Quality, Surface, lay_over, render};
use understudy_solids::SolidSettings;

use crate::{
    app::{
        canvas::{Canvas, key, orbit, view_key},
        desk::Desk,
        task::Derived,
        theme, widgets,
    },
    project::{Generation, Project},
    stage::{SocketPlaces, SolidBuilder},
    workflow::printing::PrintChoices,
};

struct Shown {
    mesh: Mesh,
    positions: Vec<Point>,
    /// Zero for what stays put.
    pull: Point,
    about: String,
    /// The X and Z of its head's socket.
    socket_at: Option<[f32; 2]>,
}

/// All that the solids depend on.
type Key = (SolidSettings, SocketPlaces);
type Made = Derived<(Vec<PieceId>, Key), Arc<Vec<Shown>>>;

pub struct Solids {
    foundry: Option<(Key, Arc<Mutex<SolidBuilder>>)>,
    chosen: Option<PieceId>,
    /// For the single piece, and for the assembly.
    made: [Made; 2],
    canvases: [Canvas; 2],
    views: [View; 2],
    apart_mm: f32,
}

const HOMES: [[f32; 2]; 2] = [[-12.0, 8.0], [48.0, 8.0]];

impl Default for Solids {
    fn default() -> Self {
        Self {
            foundry: None,
            chosen: None,
            made: Default::default(),
            canvases: Default::default(),
            views: HOMES.map(|[yaw, pitch]| View::turned(yaw, pitch)),
            apart_mm: 24.0,
        }
    }
}

fn cast(
    foundry: &Mutex<SolidBuilder>,
    project: &Project,
    piece: PieceId,
    is_tinted: bool,
    progress: &Progress,
) -> Result<Shown> {
    let order = foundry.lock().unwrap_or_else(PoisonError::into_inner).order(project, piece, progress)?;
    progress.stage(format!("Making {piece}"))?;
    let cast = order.cast(progress)?;
    let (solid, size) = (&cast.solid, cast.solid.bounds().size());
    let colour =
        if is_tinted && !cast.part.is_core() { theme::part_colour(cast.part.position) } else { Material::RESIN };
    let (mesh, positions) = solid.faceted(colour);
    Ok(Shown {
        mesh,
        positions,
        pull: cast.pull().unwrap_or_default(),
        socket_at: cast.builder.assembly().socket.map(|socket| socket.at.xz().into()),
        about: format!("{:.2} ml; {:.0} × {:.0} × {:.0} mm", solid.volume_ml(), size.x, size.y, size.z),
    })
}

impl Solids {
    /// The X and Z of the socket, once some solid has been made.
    pub fn socket(&self) -> Option<[f32; 2]> {
        self.made.iter().find_map(|made| made.value.as_ref()?.first()?.socket_at)
    }

    fn make(
        &mut self,
        ui: &mut Ui,
        desk: &Desk,
        slot: usize,
        pieces: Vec<PieceId>,
        choices: &PrintChoices,
    ) -> Option<Arc<Vec<Shown>>> {
        let key = (choices.solids, choices.socket_places.clone());
        self.foundry.take_if(|(known, _)| *known != key);
        let (_, foundry) = self.foundry.get_or_insert_with(|| (key.clone(), Arc::new(Mutex::new(choices.foundry()))));
        let foundry = Arc::clone(foundry);
        let folder = desk.folder();
        self.made[slot].want(ui.ctx(), (pieces.clone(), key), || {
            move |progress: &Progress| {
                let project = Project::open(&folder)?;
                pieces
                    .into_iter()
                    .map(|piece| cast(&foundry, &project, piece, slot == 1, progress))
                    .collect::<Result<_>>()
                    .map(Arc::new)
            }
        });
        self.made[slot].show(ui);
        self.made[slot].value.clone()
    }

    /// Draws the solids once for each of `turns`, side by side.
    fn draw(&mut self, ui: &mut Ui, slot: usize, shown: Arc<Vec<Shown>>, apart_mm: f32, turns: &'static [(f32, &str)]) {
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        orbit(ui, &response, &mut self.views[slot], View::turned(HOMES[slot][0], HOMES[slot][1]), true);
        let (share, quality) =
            (rect.width() / turns.len() as f32, if response.dragged() { Quality::Quick } else { Quality::Fine });
        let view = View { size: self.views[slot].size * (share / rect.height()).min(1.0), ..self.views[slot] };
        self.canvases[slot].show(
            ui,
            rect,
            key((Arc::as_ptr(&shown), view_key(view), apart_mm.to_bits(), quality == Quality::Fine)),
            || {
                move |[width, height]: [u32; 2]| {
                    let moved: Vec<Vec<Point>> = shown
                        .iter()
                        .map(|solid| solid.positions.iter().map(|point| point + solid.pull * apart_mm).collect())
                        .collect();
                    let surfaces: Vec<Surface> = shown
                        .iter()
                        .zip(&moved)
                        .map(|(solid, positions)| Surface::new(&solid.mesh, positions))
                        .collect();
                    let (bounds, each, mut picture) = (
                        Bounds::of(moved.iter().flatten().copied()),
                        width / turns.len() as u32,
                        RgbaImage::new(width, height),
                    );
                    for (index, turn) in (0..).zip(turns) {
                        lay_over(
                            &mut picture,
                            &render(
                                &surfaces,
                                &Lens::new(View { yaw: view.yaw + turn.0, ..view }, bounds, [each, height]),
                                quality,
                            ),
                            [index * each, 0],
                        );
                    }
                    picture
                }
            },
        );
        for (index, turn) in turns.iter().enumerate() {
            ui.painter().text(
                rect.left_bottom() + vec2(share * (index as f32 + 0.5), 0.0),
                Align2::CENTER_BOTTOM,
                turn.1,
                theme::bold_font(13.0),
                theme::QUIET,
            );
        }
    }

    pub fn piece(&mut self, ui: &mut Ui, desk: &Desk, generation: &Generation, choices: &PrintChoices) {
        let named = |part: &crate::project::Part| {
            desk.project
                .piece_ids(part.id)
                .unwrap_or_default()
                .into_iter()
                .map(|piece| (piece, format!("{piece} ({})", part.name)))
                .collect::<Vec<_>>()
        };
        let pieces: Vec<(PieceId, String)> = generation.parts.iter().flat_map(named).collect();
        let Some(mut chosen) = self
            .chosen
            .filter(|chosen| pieces.iter().any(|piece| piece.0 == *chosen))
            .or(pieces.first().map(|piece| piece.0))
        else {
            return;
        };
        ui.horizontal(|ui| {
            widgets::choose(ui, "Piece to show", &mut chosen, pieces);
            self.made[0]
                .value
                .iter()
                .filter(|_| self.made[0].is_current())
                .for_each(|shown| drop(ui.label(&shown[0].about)));
        });
        self.chosen = Some(chosen);
        if let Some(shown) = self.make(ui, desk, 0, vec![chosen], choices) {
            self.draw(ui, 0, shown, 0.0, &[(0.0, "Front"), (180.0, "Back")]);
        }
    }

    pub fn assembly(&mut self, ui: &mut Ui, desk: &Desk, generation: &Generation, choices: &PrintChoices) {
        ui.add(Slider::new(&mut self.apart_mm, 0.0..=60.0).suffix(" mm").text("Apart"));
        let pieces = generation.parts.iter().filter_map(|part| desk.project.piece_ids(part.id).ok()?.first().copied());
        if let Some(shown) = self.make(ui, desk, 1, pieces.collect(), choices) {
            self.draw(ui, 1, shown, self.apart_mm, &[(0.0, "Drag to turn; the wheel zooms")]);
        }
    }
}
