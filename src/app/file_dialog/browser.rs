//! The file dialog of our own: places on the left, one folder's contents on the right, and below them a field for a
//! name or a whole path. Folders are read in the background, because a drive may be slow.

use std::{
    fs,
    path::{Component, Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context as _, Result, bail, ensure};
use egui::{Align, Atom, Button, Context, Label, Layout, Modifiers, Panel, RichText, ScrollArea, Ui, Vec2, vec2};

use super::{
    PathKind, Request,
    listing::{self, Entry},
    typed_path,
};
use crate::app::{advice::error_sentence, background_value::BackgroundValue, theme, widgets};

const DIALOG_SIZE: Vec2 = vec2(760.0, 500.0);
const PLACES_WIDTH: f32 = 160.0;
const ROW_HEIGHT: f32 = 24.0;
const NEW_FOLDER_FIELD_WIDTH: f32 = 260.0;

pub enum Outcome {
    Chosen(Vec<PathBuf>),
    Cancelled,
}

pub struct Browser {
    request: Request,
    folder: PathBuf,
    /// Keyed by the folder.
    entries: BackgroundValue<PathBuf, Arc<Vec<Entry>>>,
    places: BackgroundValue<(), Vec<Entry>>,
    shows_hidden: bool,
    /// In the order of the clicks. While there is a selection, nothing is typed.
    selected: Vec<PathBuf>,
    typed: String,
    /// Whether the field for typing is to take the focus.
    wants_focus: bool,
    /// Present while the user is naming a new folder.
    new_folder: Option<String>,
    /// A file that exists, and that the user is being asked about writing over.
    to_replace: Option<PathBuf>,
    error: Option<String>,
}

impl Browser {
    pub(super) fn new(request: Request) -> Self {
        Self {
            folder: request.start.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("/")).to_owned(),
            entries: BackgroundValue::default(),
            places: BackgroundValue::default(),
            shows_hidden: false,
            selected: Vec::new(),
            typed: request.name_to_save(),
            wants_focus: true,
            new_folder: None,
            to_replace: None,
            error: None,
            request,
        }
    }

    pub fn show(&mut self, ctx: &Context) -> Option<Outcome> {
        let folder = self.folder.clone();
        self.entries.update(ctx, folder.clone(), || move |_: &_| listing::entries_of(&folder).map(Arc::new));
        self.places.update(ctx, (), || |_: &_| Ok(listing::places()));
        let dialog = widgets::dialog(ctx, "file dialog", DIALOG_SIZE.x, |ui| {
            ui.set_height(DIALOG_SIZE.y);
            ui.heading(&self.request.title);
            ui.horizontal(|ui| self.toolbar(ui));
            let footer = Panel::bottom("file-footer").frame(widgets::footer_frame());
            let from_footer = footer.show(ui, |ui| self.footer(ui)).inner;
            widgets::side_panel(ui, Panel::left("file-places"), PLACES_WIDTH, |ui| self.place_list(ui));
            widgets::central_panel(ui, |ui| self.entry_list(ui)).or(from_footer)
        });
        let should_close = dialog.should_close();
        self.ask_about_replacing(ctx).or(dialog.inner).or(should_close.then_some(Outcome::Cancelled))
    }

    fn go_to(&mut self, folder: PathBuf) {
        self.folder = folder;
        self.entries = BackgroundValue::default();
        self.selected.clear();
        self.new_folder = None;
        self.error = None;
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let parent = self.folder.parent().map(Path::to_owned);
        if ui.add_enabled(parent.is_some(), Button::new("↑ Up")).clicked()
            && let Some(parent) = parent
        {
            self.go_to(parent);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let caption = ("Show hidden", "Also lists files and folders whose names begin with a dot.");
            widgets::checkbox(ui, &mut self.shows_hidden, caption);
            if matches!(self.request.kind, PathKind::Folder | PathKind::Save) && ui.button("New folder").clicked() {
                self.new_folder = Some(String::new());
                self.wants_focus = true;
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(self.folder.display().to_string()).truncate());
            });
        });
    }

    fn place_list(&mut self, ui: &mut Ui) {
        let mut clicked = None;
        widgets::scrolling(ui, |ui| {
            for place in self.places.value.iter().flatten() {
                if row(ui, place.name.as_str().into(), place.path == self.folder).clicked() {
                    clicked = Some(place.path.clone());
                }
            }
        });
        if let Some(folder) = clicked {
            self.go_to(folder);
        }
    }

    fn entry_list(&mut self, ui: &mut Ui) -> Option<Outcome> {
        let Some(entries) = self.entries.value.clone() else {
            match self.entries.error() {
                Some(error) => widgets::error(ui, error),
                None => widgets::hint(ui, "Reading the folder…"),
            }
            return None;
        };
        let listed: Vec<&Entry> = entries.iter().filter(|entry| self.shows_hidden || !entry.is_hidden()).collect();
        if listed.is_empty() {
            widgets::hint(ui, "This folder is empty.");
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut outcome = None;
        let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, listed.len(), |ui, visible| {
            for entry in &listed[visible] {
                outcome = self.entry_row(ui, entry, &listed).or(outcome.take());
            }
        });
        outcome
    }

    /// A click opens a folder or selects a file, and a double click chooses the file.
    fn entry_row(&mut self, ui: &mut Ui, entry: &Entry, listed: &[&Entry]) -> Option<Outcome> {
        let text = if entry.is_folder {
            RichText::new(format!("{}/", entry.name)).color(theme::BLUE)
        } else {
            RichText::new(&entry.name)
        };
        let can_be_clicked = entry.is_folder || self.request.kind != PathKind::Folder;
        let is_selected = self.selected.contains(&entry.path);
        let response = ui.add_enabled_ui(can_be_clicked, |ui| row(ui, text, is_selected)).inner;
        if response.double_clicked() || response.triple_clicked() {
            // If the first click opened a folder, the second has landed on whatever is now under the pointer.
            return if is_selected { self.confirm() } else { None };
        }
        if response.clicked() && entry.is_folder {
            self.go_to(entry.path.clone());
        } else if response.clicked() {
            self.select(entry, listed, ui.input(|input| input.modifiers));
        }
        None
    }

    fn select(&mut self, entry: &Entry, listed: &[&Entry], modifiers: Modifiers) {
        let index_of = |path: &PathBuf| listed.iter().position(|other| other.path == *path);
        let anchor = self.selected.first().and_then(index_of).filter(|_| modifiers.shift);
        let takes_several = self.request.kind == PathKind::Files;
        if takes_several && let Some((from, to)) = anchor.zip(index_of(&entry.path)) {
            self.selected.truncate(1);
            let others = (from.min(to)..=from.max(to)).filter(|&index| index != from);
            self.selected.extend(others.map(|index| listed[index].path.clone()));
        } else if takes_several && modifiers.command && self.selected.contains(&entry.path) {
            self.selected.retain(|path| *path != entry.path);
        } else if takes_several && modifiers.command {
            self.selected.push(entry.path.clone());
        } else {
            self.selected = vec![entry.path.clone()];
        }
        self.typed.clear();
        self.wants_focus = true;
        self.error = None;
    }

    fn footer(&mut self, ui: &mut Ui) -> Option<Outcome> {
        widgets::error_if_any(ui, &self.error);
        if self.new_folder.is_some() {
            ui.horizontal(|ui| self.new_folder_row(ui));
            return None;
        }
        let (action, placeholder) = match self.request.kind {
            PathKind::File => ("Choose", "Click a file, or type its name or its whole path"),
            PathKind::Files => ("Choose", "Click files, with Ctrl or Shift for several, or type a path"),
            PathKind::Folder => ("Choose this folder", "Go into the folder, or type its name or its whole path"),
            PathKind::Save => ("Save here", "The file's name"),
        };
        let field = widgets::text_field(ui, "Name or path", &mut self.typed, placeholder, ui.available_width());
        if field.changed() {
            self.selected.clear();
            self.error = None;
        }
        let is_submitted = widgets::was_submitted(&field);
        self.give_focus(ui, &field);
        let is_ready = self.request.kind == PathKind::Folder || !self.selected.is_empty() || !self.typed.is_empty();
        let buttons = ui.horizontal(|ui| {
            let is_confirmed = widgets::primary_button(ui, action, is_ready).clicked() || (is_ready && is_submitted);
            if ui.button("Cancel").clicked() {
                return Some(Outcome::Cancelled);
            }
            if is_confirmed { self.confirm() } else { None }
        });
        buttons.inner
    }

    /// A dialog is drawn unseen at first, to measure it, and its fields cannot take the focus then.
    fn give_focus(&mut self, ui: &Ui, field: &egui::Response) {
        if self.wants_focus && !ui.is_sizing_pass() {
            field.request_focus();
            self.wants_focus = false;
        }
    }

    fn new_folder_row(&mut self, ui: &mut Ui) {
        let Some(mut name) = self.new_folder.take() else { return };
        let label = "Name of the new folder";
        let field = widgets::text_field(ui, label, &mut name, label, NEW_FOLDER_FIELD_WIDTH);
        self.give_focus(ui, &field);
        if field.changed() {
            self.error = None;
        }
        if ui.button("Make it").clicked() || widgets::was_submitted(&field) {
            match make_folder(&self.folder, name.trim()) {
                Ok(folder) => return self.go_to(folder),
                Err(error) => self.error = Some(error_sentence(error)),
            }
        }
        if ui.button("Cancel").clicked() {
            self.error = None;
        } else {
            self.new_folder = Some(name);
        }
    }

    fn confirm(&mut self) -> Option<Outcome> {
        self.wants_focus = true;
        let paths = match typed_path(&self.typed) {
            Some(path) => vec![without_dots(&self.folder.join(path))],
            None if self.selected.is_empty() => vec![self.folder.clone()],
            None => self.selected.clone(),
        };
        let kind = self.request.kind;
        let first = &paths[0];
        if first.is_dir() && kind != PathKind::Folder {
            self.typed.clear();
            self.go_to(first.clone());
        } else if let Err(error) = check_choice(first, kind) {
            self.error = Some(error_sentence(error));
        } else if kind == PathKind::Save && first.exists() {
            self.to_replace = Some(first.clone());
        } else {
            return Some(Outcome::Chosen(paths));
        }
        None
    }

    fn ask_about_replacing(&mut self, ctx: &Context) -> Option<Outcome> {
        let text = format!("{} exists already.", self.to_replace.as_ref()?.display());
        let replaces = widgets::ask(ctx, "Replace the file?", &text, "Replace it")?;
        self.to_replace.take().filter(|_| replaces).map(|path| Outcome::Chosen(vec![path]))
    }
}

/// A line of a list, across its whole width.
fn row(ui: &mut Ui, text: RichText, is_selected: bool) -> egui::Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    ui.add(Button::selectable(is_selected, (text, Atom::grow())).min_size(size).truncate())
}

/// Takes each `..` as a step up, so that the folder that is shown has a plain path.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

/// A file or a folder that is to be written need not exist yet, but the folder that holds it must.
fn check_choice(path: &Path, kind: PathKind) -> Result<()> {
    let holder = path.parent().unwrap_or(path);
    match kind {
        PathKind::File | PathKind::Files => ensure!(path.exists(), "there is no file {}", path.display()),
        PathKind::Folder if path.is_file() => bail!("{} is a file, and not a folder", path.display()),
        PathKind::Folder | PathKind::Save => ensure!(holder.is_dir(), "there is no folder {}", holder.display()),
    }
    Ok(())
}

fn make_folder(parent: &Path, name: &str) -> Result<PathBuf> {
    ensure!(Path::new(name).file_name().is_some_and(|plain| plain == name), "a folder needs a name, with no slash");
    let folder = parent.join(name);
    fs::create_dir(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    Ok(folder)
}
