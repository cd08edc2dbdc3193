//! Lays out the dialog of kits: the form that adds pieces on the left, and on the right the pieces, of which one can be
//! selected to be renamed or given a picture. While pieces are being photographed, the camera has the whole dialog.

use egui::{Context, Panel, Ui, Vec2, vec2};
use understudy_model::{PieceId, text::count_noun};

use super::{add_form::AddForm, photographing::Photographing, piece_tile};
use crate::{
    app::{
        advice::error_sentence,
        open_project::OpenProject,
        path_field::{PathField, PathKind},
        settings::Settings,
        task::Task,
        theme, widgets,
    },
    project::Project,
    workflow::kit::{self, CataloguedPiece, KitReport},
};

/// It fits in the smallest window.
const DIALOG_SIZE: Vec2 = vec2(1000.0, 560.0);
const FORM_WIDTH: f32 = 320.0;
const NAME_FIELD_WIDTH: f32 = 200.0;

struct Selection {
    piece: PieceId,
    /// Its name, as the field has it.
    name: String,
}

pub struct KitDialog {
    kits: Vec<KitReport>,
    /// The project's version when `kits` was read.
    version: Option<u64>,
    read_error: Option<String>,
    form: AddForm,
    selection: Option<Selection>,
    picture_file: PathField,
    adding_picture: Task<()>,
    photographing: Option<Photographing>,
    error: Option<String>,
}

impl KitDialog {
    /// The form offers to add pieces to the named character.
    pub fn new(character: Option<String>) -> Self {
        Self {
            kits: Vec::new(),
            version: None,
            read_error: None,
            form: AddForm::new(character),
            selection: None,
            picture_file: PathField::default(),
            adding_picture: Task::default(),
            photographing: None,
            error: None,
        }
    }

    /// Draws the dialog over the rest of the window. Returns whether it stays open.
    pub fn show(&mut self, ctx: &Context, open: &mut OpenProject, settings: &mut Settings) -> bool {
        self.read_kits(open);
        let was_photographing = self.photographing.is_some();
        let modal = widgets::dialog(ctx, "kits", DIALOG_SIZE.x, |ui| {
            ui.set_height(DIALOG_SIZE.y);
            if was_photographing {
                self.photographing.take_if(|screen| !screen.show(ui, open, settings));
                return false;
            }
            self.contents(ui, open)
        });
        // A stray click beside the dialog must not drop the camera and the crop.
        was_photographing || !(modal.inner || modal.should_close())
    }

    fn read_kits(&mut self, open: &OpenProject) {
        if self.version.replace(open.version) == Some(open.version) {
            return;
        }
        match kit::list(&open.project, None) {
            Ok(listing) => {
                self.kits = listing.kits;
                self.read_error = None;
            }
            Err(error) => self.read_error = Some(error_sentence(error.context("cannot read the kits"))),
        }
    }

    /// Returns whether Done was clicked.
    fn contents(&mut self, ui: &mut Ui, open: &mut OpenProject) -> bool {
        ui.heading("Kits");
        let is_done = widgets::side_panel(ui, Panel::left("kit-form"), FORM_WIDTH, |ui| {
            let footer = Panel::bottom("kit-done").frame(widgets::footer_frame());
            let is_done = footer.show(ui, |ui| ui.button("Done").clicked()).inner;
            widgets::scrolling(ui, |ui| self.form.show(ui, open));
            is_done
        });
        if let Some(error) = &self.read_error {
            widgets::central_panel(ui, |ui| widgets::error(ui, error));
            return is_done;
        }
        if self.kits.is_empty() {
            let text = "A kit is mouths or faces that you have already. It needs no mesh, no plan and no printer.";
            widgets::empty_screen(ui, "No kit yet", text, None);
            return is_done;
        }
        widgets::bottom_panel(ui, "kit-piece", |ui| self.selected_piece_controls(ui, open));
        widgets::central_panel(ui, |ui| {
            widgets::scrolling(ui, |ui| {
                for kit in self.kits.clone() {
                    self.show_kit(ui, open, &kit);
                }
            });
        });
        is_done
    }

    fn show_kit(&mut self, ui: &mut Ui, open: &mut OpenProject, kit: &KitReport) {
        ui.horizontal(|ui| {
            let title = format!("{}, {}: {}", kit.character, kit.part, count_noun(kit.pieces.len(), "piece"));
            ui.label(theme::bold(title, theme::BODY_SIZE));
            if !kit.has_mesh && ui.button("Photograph them…").clicked() {
                let first = kit.pieces.iter().position(|piece| !piece.has_picture).unwrap_or(0);
                self.photographing = Some(Photographing::new(kit.pieces.clone(), first));
            }
        });
        ui.horizontal_wrapped(|ui| {
            for piece in &kit.pieces {
                let is_selected = self.selection.as_ref().is_some_and(|selection| selection.piece == piece.piece);
                if piece_tile::show(ui, &mut open.thumbnails, piece, is_selected).clicked() {
                    self.selection = Some(Selection { piece: piece.piece, name: piece.name.clone() });
                    self.error = None;
                }
            }
        });
        ui.add_space(theme::GAP);
    }

    /// The selected piece's kit, and its index there.
    fn find_selected(&self) -> Option<(KitReport, usize)> {
        let selected = self.selection.as_ref()?.piece;
        let index_in = |kit: &KitReport| kit.pieces.iter().position(|listed| listed.piece == selected);
        self.kits.iter().find_map(|kit| index_in(kit).map(|index| (kit.clone(), index)))
    }

    fn selected_piece_controls(&mut self, ui: &mut Ui, open: &mut OpenProject) {
        match self.find_selected() {
            Some((kit, index)) => {
                let piece = &kit.pieces[index];
                ui.horizontal(|ui| {
                    self.name_field(ui, open, piece);
                    if !kit.has_mesh && ui.button("Photograph it…").clicked() {
                        self.photographing = Some(Photographing::new(kit.pieces.clone(), index));
                    }
                });
                if !kit.has_mesh {
                    self.picture_field(ui, open, piece.piece);
                }
            }
            None => widgets::hint(ui, "Click a piece to rename it, or to give it a picture."),
        }
        widgets::error_if_any(ui, &self.error);
    }

    /// The name is stored when the user leaves the field.
    fn name_field(&mut self, ui: &mut Ui, open: &mut OpenProject, piece: &CataloguedPiece) {
        let Some(selection) = &mut self.selection else { return };
        ui.label(theme::bold(piece.piece.to_string(), theme::BODY_SIZE));
        let field = widgets::text_field(ui, "The piece's name", &mut selection.name, "", NAME_FIELD_WIDTH)
            .on_hover_text("Its name on the X-sheet. The ID before it never changes.");
        if field.changed() {
            self.error = None;
        }
        if field.lost_focus() && selection.name != piece.name {
            open.change(&mut self.error, |project| kit::rename_piece(project, piece.piece, &selection.name));
        }
    }

    fn picture_field(&mut self, ui: &mut Ui, open: &OpenProject, piece: PieceId) {
        if self.picture_file.show(ui, "A picture file for it", PathKind::File)
            && let Some(path) = self.picture_file.path()
        {
            let folder = open.folder();
            self.adding_picture.start_writing(ui.ctx(), "Adding the picture", move |_| {
                kit::set_picture_from_file(&Project::open(&folder)?, piece, &path)
            });
        }
        if self.adding_picture.poll().is_some() {
            self.picture_file.text.clear();
        }
        self.adding_picture.show_status(ui);
    }
}
