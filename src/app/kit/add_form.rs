//! The form that adds pieces to a kit: whose they are, their names, and perhaps a folder of their pictures.

use egui::Ui;

use crate::{
    app::{
        open_project::OpenProject,
        path_field::{PathField, PathKind},
        task::Task,
        widgets,
    },
    project::Project,
    workflow::kit::{self, KitPiece, KitReport, KitRequest, STANDARD_SETS},
};

const FIELD_WIDTH: f32 = 170.0;

pub struct AddForm {
    /// `None` until the form is first shown, unless it was opened for one character.
    character: Option<String>,
    part: String,
    names: String,
    pictures: PathField,
    adding: Task<KitReport>,
}

impl AddForm {
    pub fn new(character: Option<String>) -> Self {
        Self {
            character,
            part: "mouth".to_owned(),
            names: String::new(),
            pictures: PathField::default(),
            adding: Task::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject) {
        if self.adding.poll().is_some() {
            self.names.clear();
            self.pictures.text.clear();
        }
        let texts_before = self.texts();
        widgets::section(ui, "Add pieces that you have");
        let character = self.character.get_or_insert_with(|| likely_kit(open));
        let wearer = ("Worn by", "The puppet that these pieces fit. A new name makes a new character.");
        widgets::text_row(ui, wearer, character, "A character's name", FIELD_WIDTH);
        let part =
            ("Part of the face", "What is swapped, such as mouth or eyes. Each part has a column on the X-sheet.");
        widgets::text_row(ui, part, &mut self.part, "", FIELD_WIDTH);

        widgets::label(ui, ("Their names", "What you call each piece. You type these names on the X-sheet."));
        let field =
            widgets::text_field(ui, "Names of the pieces", &mut self.names, "rest open wide", ui.available_width());
        ui.horizontal_wrapped(|ui| {
            for set in &STANDARD_SETS {
                if ui.button(set.title).on_hover_text(set.names.join(" ")).clicked() {
                    self.names = set.names.join(" ");
                }
            }
        });
        widgets::hint(ui, "Put the one at rest first. If a name has a space, put commas between the names.");

        widgets::label(ui, ("Their pictures, if you have any", "They are shown on the X-sheet and on set."));
        self.pictures.show(ui, "Folder of pictures", PathKind::Folder);
        widgets::hint(ui, "Each file is named after its piece, as in A.jpg. A name that is new adds a piece.");

        let is_ready = !self.adding.is_running() && (!self.names.trim().is_empty() || self.pictures.path().is_some());
        let is_clicked = widgets::primary_button(ui, "Add to the kit", is_ready).clicked();
        if is_clicked || (is_ready && widgets::was_submitted(&field)) {
            self.start_adding(ui, open);
        }
        if self.texts() != texts_before {
            self.adding.error = None;
        }
        self.adding.show_status(ui);
    }

    /// All that the user has typed.
    fn texts(&self) -> [String; 4] {
        [self.character.clone().unwrap_or_default(), self.part.clone(), self.names.clone(), self.pictures.text.clone()]
    }

    fn start_adding(&mut self, ui: &Ui, open: &OpenProject) {
        let pieces = split_names(&self.names).map(|name| KitPiece { name: name.to_owned(), picture: None }).collect();
        let request = KitRequest { character: self.character.clone(), part: self.part.clone(), pieces };
        let pictures = self.pictures.path();
        let folder = open.folder();
        self.adding.start_writing(ui.ctx(), "Adding to the kit", move |progress| {
            progress.begin_stage("Adding the pieces")?;
            kit::add_with_pictures(&Project::open(&folder)?, &request, pictures.as_deref(), progress)
        });
    }
}

/// The chosen character if that is a kit, or else the first that is, or else no name.
fn likely_kit(open: &OpenProject) -> String {
    let kit = open.chosen_character().into_iter().chain(open.characters()).find(|character| !character.has_mesh);
    kit.map(|character| character.name.clone()).unwrap_or_default()
}

/// Splits at commas, or at spaces if there is no comma.
fn split_names(text: &str) -> impl Iterator<Item = &str> {
    let has_commas = text.contains(',');
    let names =
        text.split(move |character: char| if has_commas { character == ',' } else { character.is_whitespace() });
    names.map(str::trim).filter(|name| !name.is_empty())
}
