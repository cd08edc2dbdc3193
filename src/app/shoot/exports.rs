//! The exports of the Shoot workspace: a take's movie or frames, and a shot's X-sheet. Every screen has buttons for
//! them, which open dialogs. An export goes on when its dialog is closed.

use egui::{Button, Context, Ui};

use crate::{
    app::{exporter::Exporter, movie_export::MovieExport, open_project::OpenProject, theme, widgets},
    project::{Shot, Take},
    workflow::export::{ExportKind, ExportRequest},
};

const DIALOG_WIDTH: f32 = 460.0;

/// An export that has no choices but its folder, and perhaps its paper.
struct Offer {
    title: String,
    explanation: &'static str,
    kind: ExportKind,
    file_name: &'static str,
    request: ExportRequest,
}

#[derive(Default)]
pub struct Exports {
    movie: MovieExport,
    /// Present while its dialog is open.
    offer: Option<Offer>,
    exporter: Exporter,
}

impl Exports {
    /// The buttons that export a take, or with none the shot's current take.
    pub fn take_buttons(&mut self, ui: &mut Ui, open: &OpenProject, shot: &Shot, take: Option<&Take>) {
        self.movie.button(ui, open, shot, take.map(|take| take.id));
        let explanation = "Copies the camera's own files into a folder, numbered in story order, for an editor.";
        if ui.button("Export frames…").on_hover_text(explanation).clicked() {
            let name = take.map_or("the current take".to_owned(), |take| format!("take {}", take.number));
            self.open_dialog(Offer {
                title: format!("Frames of {}, {name}", shot.name),
                explanation,
                kind: ExportKind::Frames,
                file_name: "frames",
                request: ExportRequest { take: take.map(|take| take.number), ..request_for(shot) },
            });
        }
    }

    pub fn sheet_button(&mut self, ui: &mut Ui, shot: &Shot) {
        let explanation = "Writes a PDF of the frames in shooting order, with their pieces, to print for the set.";
        if ui.button("Export X-sheet…").on_hover_text(explanation).clicked() {
            self.open_dialog(Offer {
                title: format!("X-sheet of {}", shot.name),
                explanation,
                kind: ExportKind::Xsheet,
                file_name: "xsheet.pdf",
                request: request_for(shot),
            });
        }
    }

    fn open_dialog(&mut self, offer: Offer) {
        self.exporter.forget_outcome();
        self.offer = Some(offer);
    }

    /// Call this once at each repaint, after the screen is drawn.
    pub fn show_dialogs(&mut self, ctx: &Context, open: &OpenProject) {
        self.movie.show(ctx, open);
        let Some(offer) = &self.offer else { return };
        let dialog = widgets::dialog(ctx, "export", DIALOG_WIDTH, |ui| show_offer(ui, open, &mut self.exporter, offer));
        if dialog.should_close() || dialog.inner {
            self.offer = None;
        }
    }
}

fn request_for(shot: &Shot) -> ExportRequest {
    ExportRequest { shot: Some(shot.name.clone()), ..ExportRequest::default() }
}

/// Returns whether the user wants the dialog closed.
fn show_offer(ui: &mut Ui, open: &OpenProject, exporter: &mut Exporter, offer: &Offer) -> bool {
    ui.heading(&offer.title);
    widgets::hint(ui, offer.explanation);
    exporter.folder_field(ui, open);
    if offer.kind == ExportKind::Xsheet {
        exporter.paper_picker(ui);
    }
    exporter.show_status(ui);
    ui.add_space(theme::GAP);
    let buttons = ui.horizontal(|ui| {
        if widgets::primary_button(ui, "Export", exporter.is_idle()).clicked() {
            exporter.start(ui, open, offer.kind, offer.file_name, &offer.request);
        }
        ui.add(Button::new("Close")).clicked()
    });
    buttons.inner
}
