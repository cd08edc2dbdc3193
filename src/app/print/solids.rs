//! The Print workspace's two 3D tabs: one printable piece from the front and the back, and an exploded view of the head
//! with the first piece of each part, and with its props as they were modelled. The solids are built in the background.

use std::{
    ops::RangeInclusive,
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::Result;
use egui::{Align2, Sense, Slider, Ui, vec2};
use image::RgbaImage;
use understudy_model::{Bounds, Material, Mesh, PieceId, PinholeCamera, Point, Progress, View};
use understudy_pictures::{Quality, Surface, composite_over, render};
use understudy_solids::{Prop, SolidSettings};

use super::stored::Stored;
use crate::{
    app::{
        background_value::BackgroundValue,
        canvas::{Canvas, cache_key, hashable_view, orbit},
        open_project::OpenProject,
        theme, widgets,
    },
    project::Project,
    stage::{PieceSolid, SocketPlaces, SolidBuilder, props_of},
    workflow::printing::PrintChoices,
};

/// The angles at which the tabs begin. The assembly is seen from well to the side, where the gaps between parts show.
const PIECE_YAW_DEGREES: f32 = -12.0;
const ASSEMBLY_YAW_DEGREES: f32 = 48.0;
const PITCH_DEGREES: f32 = 8.0;
/// How far the exploded view moves each swapped piece off the core, which is the part that stays on the neck.
const DEFAULT_SEPARATION_MM: f32 = 24.0;
const SEPARATION_RANGE_MM: RangeInclusive<f32> = 0.0..=60.0;
/// A prop is moved up and back by the separation, where it hides neither the core nor the pieces.
const PROP_PULL: Point = Point::new(0.0, 1.0, -1.0);

/// One of the pictures that a tab shows side by side.
struct Pane {
    added_yaw_degrees: f32,
    caption: &'static str,
}

const PIECE_PANES: &[Pane] =
    &[Pane { added_yaw_degrees: 0.0, caption: "Front" }, Pane { added_yaw_degrees: 180.0, caption: "Back" }];
const ASSEMBLY_PANES: &[Pane] = &[Pane { added_yaw_degrees: 0.0, caption: "Drag to turn; the wheel zooms" }];

/// A piece's solid or a prop, ready to render.
struct SolidMesh {
    mesh: Mesh,
    positions: Vec<Point>,
    /// The direction in which the piece comes off the head, or zero if it stays on.
    pull: Point,
    /// Its volume and size, in words.
    description: String,
    /// The X and Z of the neck's socket in its head.
    socket_position: Option<[f32; 2]>,
}

/// The choices that the solids' shapes depend on.
#[derive(Clone, PartialEq)]
struct ShapeChoices {
    solids: SolidSettings,
    socket_places: SocketPlaces,
}

/// A builder of solids for one set of choices. Both tabs share it, so that what it has computed serves both.
#[derive(Clone)]
struct SharedBuilder {
    choices: ShapeChoices,
    /// It is `None` until the first job is over, and while a job has it.
    idle_builder: Arc<Mutex<Option<SolidBuilder>>>,
}

impl SharedBuilder {
    /// A job that finds the builder in use makes another, so that no job ever waits for one that was cancelled.
    fn build(&self, project: &Project, pieces: &[PieceId], progress: &Progress) -> Result<Vec<PieceSolid>> {
        let idle_builder = || self.idle_builder.lock().unwrap_or_else(PoisonError::into_inner);
        let ShapeChoices { solids, socket_places } = self.choices.clone();
        let mut builder = idle_builder().take().unwrap_or_else(|| SolidBuilder::new(solids, socket_places));
        let built = builder.build(project, pieces, progress);
        *idle_builder() = Some(builder);
        built
    }
}

pub struct SolidTabs {
    builder: Option<SharedBuilder>,
    chosen_piece: Option<PieceId>,
    piece_view: SolidView,
    assembly_view: SolidView,
    separation_mm: f32,
}

impl Default for SolidTabs {
    fn default() -> Self {
        Self {
            builder: None,
            chosen_piece: None,
            piece_view: SolidView::new(PIECE_YAW_DEGREES, PIECE_PANES),
            assembly_view: SolidView { is_assembly: true, ..SolidView::new(ASSEMBLY_YAW_DEGREES, ASSEMBLY_PANES) },
            separation_mm: DEFAULT_SEPARATION_MM,
        }
    }
}

impl SolidTabs {
    /// The X and Z of the neck's socket, in millimetres, or `None` until a solid of a head with a socket has been
    /// built.
    pub fn socket_position(&self) -> Option<[f32; 2]> {
        let views = [&self.piece_view, &self.assembly_view];
        views.iter().find_map(|view| view.solids.value.as_ref()?.first()?.socket_position)
    }

    pub fn show_piece(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored) {
        let mut options: Vec<(PieceId, String)> = Vec::new();
        let parts = stored.generation.iter().flat_map(|generation| &generation.parts);
        for (part, pieces) in parts.zip(&stored.pieces_by_part) {
            options.extend(pieces.iter().map(|&piece| (piece, format!("{piece} ({})", part.name))));
        }
        let Some(&(first_piece, _)) = options.first() else { return };
        let is_listed = |chosen: &PieceId| options.iter().any(|(piece, _)| piece == chosen);
        let mut chosen = self.chosen_piece.filter(is_listed).unwrap_or(first_piece);
        ui.horizontal(|ui| {
            widgets::drop_down(ui, "Piece to show", &mut chosen, options);
            if self.piece_view.solids.is_current()
                && let Some(solids) = &self.piece_view.solids.value
            {
                ui.label(&solids[0].description);
            }
        });
        self.chosen_piece = Some(chosen);
        let builder = self.builder_for(&stored.setup.choices);
        self.piece_view.build(ui, open, builder, vec![chosen]);
        self.piece_view.draw(ui, 0.0);
    }

    pub fn show_assembly(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored) {
        ui.horizontal(|ui| {
            let label =
                widgets::label(ui, ("Pull apart", "How far the pieces are drawn off the core in this picture."));
            ui.add(Slider::new(&mut self.separation_mm, SEPARATION_RANGE_MM).suffix(" mm")).labelled_by(label.id);
        });
        let first_pieces = stored.pieces_by_part.iter().filter_map(|pieces| pieces.first().copied()).collect();
        let builder = self.builder_for(&stored.setup.choices);
        self.assembly_view.build(ui, open, builder, first_pieces);
        self.assembly_view.draw(ui, self.separation_mm);
    }

    fn builder_for(&mut self, choices: &PrintChoices) -> SharedBuilder {
        let wanted = ShapeChoices { solids: choices.solids, socket_places: choices.socket_places.clone() };
        self.builder.take_if(|shared| shared.choices != wanted);
        let new_builder = || SharedBuilder { choices: wanted, idle_builder: Arc::default() };
        self.builder.get_or_insert_with(new_builder).clone()
    }
}

/// One tab's solids, and the picture of them.
struct SolidView {
    solids: BackgroundValue<(Vec<PieceId>, ShapeChoices), Arc<Vec<SolidMesh>>>,
    canvas: Canvas,
    view: View,
    /// The view to which a double click returns.
    home: View,
    panes: &'static [Pane],
    /// Whether it shows a whole head, whose swapped pieces have their parts' colours and which has its props.
    is_assembly: bool,
}

impl SolidView {
    fn new(yaw_degrees: f32, panes: &'static [Pane]) -> Self {
        let home = View::turned(yaw_degrees, PITCH_DEGREES);
        let solids = BackgroundValue::default();
        Self { solids, canvas: Canvas::default(), view: home, home, panes, is_assembly: false }
    }

    /// Builds the pieces' solids in the background if they or the choices have changed, and shows the progress.
    fn build(&mut self, ui: &mut Ui, open: &OpenProject, shared: SharedBuilder, pieces: Vec<PieceId>) {
        let is_assembly = self.is_assembly;
        let folder = open.folder();
        self.solids.update(ui.ctx(), (pieces.clone(), shared.choices.clone()), || {
            move |progress: &Progress| {
                let project = Project::open(&folder)?;
                let built = shared.build(&project, &pieces, progress)?;
                let mut meshes: Vec<SolidMesh> = built.iter().map(|piece| to_mesh(piece, is_assembly)).collect();
                if is_assembly && let Some(&piece) = pieces.first() {
                    meshes.extend(props_worn_with(&project, piece)?);
                }
                Ok(Arc::new(meshes))
            }
        });
        self.solids.show_status(ui);
    }

    /// Fills the available space with the latest solids, each moved along its pull by `separation_mm`.
    fn draw(&mut self, ui: &mut Ui, separation_mm: f32) {
        // After a failure, the latest solids are not what the settings would print.
        let Some(solids) = self.solids.value.clone().filter(|_| self.solids.error().is_none()) else { return };
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        orbit(ui, &response, &mut self.view, self.home, true);
        let panes = self.panes;
        let pane_width = rect.width() / panes.len() as f32;
        let quality = if response.dragged() { Quality::Quick } else { Quality::Fine };
        // A view's size is in picture heights, so it is reduced for a pane that is taller than it is wide.
        let view = View { size: self.view.size * (pane_width / rect.height()).min(1.0), ..self.view };
        let is_fine = quality == Quality::Fine;
        let key = cache_key((Arc::as_ptr(&solids), hashable_view(view), separation_mm.to_bits(), is_fine));
        let render_picture = move |pixels| render_panes(&solids, separation_mm, panes, view, quality, pixels);
        self.canvas.show(ui, rect, key, || render_picture);
        for (index, pane) in panes.iter().enumerate() {
            let position = rect.left_bottom() + vec2(pane_width * (index as f32 + 0.5), 0.0);
            let font = theme::bold_font(theme::BODY_SIZE);
            ui.painter().text(position, Align2::CENTER_BOTTOM, pane.caption, font, theme::MUTED);
        }
    }
}

fn to_mesh(built: &PieceSolid, colours_parts: bool) -> SolidMesh {
    let size = built.solid.bounds().size();
    let has_part_colour = colours_parts && !built.part.is_core();
    let colour = if has_part_colour { theme::part_colour(built.part.position) } else { Material::RESIN };
    let (mesh, positions) = built.solid.flat_shaded(colour);
    SolidMesh {
        mesh,
        positions,
        pull: built.pull().unwrap_or_default(),
        socket_position: built.assembly.socket_position,
        description: format!("{:.2} ml; {:.0} × {:.0} × {:.0} mm", built.solid.volume_ml(), size.x, size.y, size.z),
    }
}

/// The props of a piece's generation, as they were modelled. Their solids would take too long to make.
fn props_worn_with(project: &Project, piece: PieceId) -> Result<Vec<SolidMesh>> {
    let part = project.part_of(piece)?;
    let props = props_of(&project.character(part.character)?, &project.layout(part.generation)?);
    let to_mesh = |Prop { name, mesh, positions, .. }| SolidMesh {
        mesh,
        positions,
        pull: PROP_PULL,
        description: name,
        socket_position: None,
    };
    Ok(props.into_iter().map(to_mesh).collect())
}

fn render_panes(
    solids: &[SolidMesh],
    separation_mm: f32,
    panes: &[Pane],
    view: View,
    quality: Quality,
    [width, height]: [u32; 2],
) -> RgbaImage {
    let separate = |solid: &SolidMesh| solid.positions.iter().map(|point| point + solid.pull * separation_mm).collect();
    let positions: Vec<Vec<Point>> = solids.iter().map(separate).collect();
    let surfaces: Vec<Surface> =
        solids.iter().zip(&positions).map(|(solid, positions)| Surface::new(&solid.mesh, positions)).collect();
    let bounds = Bounds::of(positions.iter().flatten().copied());
    let pane_width = width / panes.len() as u32;
    let mut picture = RgbaImage::new(width, height);
    for (index, pane) in (0..).zip(panes) {
        let lens =
            PinholeCamera::new(View { yaw: view.yaw + pane.added_yaw_degrees, ..view }, bounds, [pane_width, height]);
        composite_over(&mut picture, &render(&surfaces, &lens, quality), [index * pane_width, 0]);
    }
    picture
}
