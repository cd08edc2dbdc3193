//! The import screen's table of which recorded curve drives which of the rig's shapes, and by how much.
//!
//! It begins as the automatic matches, followed by every shape that nothing drives. From the first edit on, the table
//! is the whole mapping, so a curve that is in no row drives nothing.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use egui::{Button, DragValue, Layout, Panel, Response, RichText, ScrollArea, Ui, vec2};
use understudy_import::{Mapping, MappingRow};
use understudy_model::text::natural_sort_key;

use super::{form::ChosenMapping, reading::Reading};
use crate::{
    app::{
        advice::error_sentence,
        file_dialog::FileDialog,
        path_field::{PathField, PathKind},
        theme, widgets,
    },
    export::{Format, check_file, write_bytes},
};

const ROW_HEIGHT: f32 = 26.0;
const COLUMN_GAP: f32 = 4.0;
const CURVE_WIDTH: f32 = 168.0;
const SHAPE_WIDTH: f32 = 174.0;
const GAIN_WIDTH: f32 = 52.0;
const CAPPED_WIDTH: f32 = 46.0;
/// The change of a gain for each point that it is dragged.
const GAIN_DRAG_SPEED: f64 = 0.01;
/// About this many letters of a name fit in a column.
const MAX_NAME_LETTERS: usize = 18;
const MAX_SIDE_LETTERS: usize = "right".len();

#[derive(Default)]
pub struct MappingTable {
    /// Each has a shape, and perhaps a curve.
    rows: Vec<MappingRow>,
    /// The names to choose from, in natural order.
    curves: Vec<String>,
    shapes: Vec<String>,
    /// The user has changed the rows since they were taken from a reading.
    is_edited: bool,
    /// The shape whose name the pointer is on.
    pointed_shape: Option<String>,
    file: PathField,
    saving: FileDialog,
    /// The file that was last loaded or saved, or that the user has been asked about replacing.
    replaceable_file: Option<PathBuf>,
    /// What came of the latest loading or saving.
    file_outcome: Option<Result<String, String>>,
}

impl MappingTable {
    pub fn pointed_shape(&self) -> Option<&str> {
        self.pointed_shape.as_deref()
    }

    /// Takes the rows from a new reading. Rows that the user has edited stay as they are, for the same names.
    pub fn follow(&mut self, reading: &Reading) {
        let all_rows = &reading.full_mapping.rows;
        let curves = sorted_names(all_rows.iter().map(|row| &row.curve));
        let shapes = sorted_names(all_rows.iter().map(|row| &row.shape));
        if !self.is_edited || curves != self.curves || shapes != self.shapes {
            self.rows = all_rows.iter().filter(|row| !row.shape.is_empty()).cloned().collect();
            self.curves = curves;
            self.shapes = shapes;
        }
    }

    /// Sets `mapping` to a file's. The rows follow once the files have been read with it.
    pub fn load(&mut self, path: &Path, mapping: &mut Option<ChosenMapping>) {
        self.file.set(path);
        self.file_outcome = Some(match Mapping::read(path) {
            Ok(table) => {
                *mapping = Some(ChosenMapping { table, file: Some(path.to_owned()) });
                self.is_edited = false;
                self.replaceable_file = Some(path.to_owned());
                Ok("Loaded.".to_owned())
            }
            Err(error) => Err(error_sentence(error)),
        });
    }

    /// Draws the table, and changes `mapping` as the user edits it.
    pub fn show(&mut self, ui: &mut Ui, mapping: &mut Option<ChosenMapping>) {
        ui.heading("Mapping");
        widgets::hint(
            ui,
            "Each row makes a recorded movement (a curve) drive one of the character's shapes. Point at a shape to see it alone.",
        );
        let rows_before = self.rows.clone();
        Panel::bottom("mapping-file").frame(widgets::footer_frame()).show(ui, |ui| self.footer(ui, mapping));
        ui.spacing_mut().item_spacing = vec2(COLUMN_GAP, 0.0);
        show_headings(ui);
        self.pointed_shape = None;
        let mut removed = None;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, self.rows.len(), |ui, visible| {
            for index in visible {
                if ui.push_id(index, |ui| ui.horizontal(|ui| self.row(ui, index)).inner).inner {
                    removed = Some(index);
                }
            }
        });
        if let Some(index) = removed {
            self.remove_row(index);
        }
        if self.rows != rows_before {
            self.is_edited = true;
            self.file_outcome = None;
            let paired_rows = self.rows.iter().filter(|row| !row.curve.is_empty());
            *mapping = Some(ChosenMapping { table: self.with_idle_curves(paired_rows.cloned().collect()), file: None });
        }
    }

    /// Returns whether the user asked to remove the row.
    fn row(&mut self, ui: &mut Ui, index: usize) -> bool {
        let number = index + 1;
        let row = &mut self.rows[index];
        let curves = self.curves.iter().map(|name| (name.clone(), shortened(name)));
        let curves = [(String::new(), "(none)".to_owned())].into_iter().chain(curves);
        let curve =
            cell(ui, CURVE_WIDTH, |ui| widgets::drop_down(ui, &format!("Curve {number}"), &mut row.curve, curves));
        let shapes = self.shapes.iter().map(|name| (name.clone(), shortened(name)));
        let shape =
            cell(ui, SHAPE_WIDTH, |ui| widgets::drop_down(ui, &format!("Shape {number}"), &mut row.shape, shapes));
        if shape.on_hover_text(&row.shape).hovered() {
            self.pointed_shape = Some(row.shape.clone());
        }
        if row.curve.is_empty() {
            return false;
        }
        curve.on_hover_text(&row.curve);
        let gain_field =
            DragValue::new(&mut row.gain).speed(GAIN_DRAG_SPEED).min_decimals(2).update_while_editing(false);
        let gain = cell(ui, GAIN_WIDTH, |ui| ui.add(gain_field));
        let capped = cell(ui, CAPPED_WIDTH, |ui| ui.checkbox(&mut row.is_capped, ""));
        let remove = ui.small_button("×").on_hover_text("Remove this row");
        for (control, name) in [(&gain, "Gain"), (&capped, "Capped"), (&remove, "Remove row")] {
            ui.ctx().accesskit_node_builder(control.id, |node| node.set_label(format!("{name} {number}")));
        }
        remove.clicked()
    }

    /// A shape's last row only loses its curve, so that every shape stays in sight.
    fn remove_row(&mut self, index: usize) {
        let removed = self.rows.remove(index);
        if self.rows.iter().all(|row| row.shape != removed.shape) {
            self.rows.insert(index, MappingRow::new("", &removed.shape));
        }
    }

    /// The mapping of these rows, and of one more for each curve that they lack, which switches it off.
    fn with_idle_curves(&self, mut rows: Vec<MappingRow>) -> Mapping {
        for curve in &self.curves {
            if rows.iter().all(|row| row.curve != *curve) {
                rows.push(MappingRow::new(curve, ""));
            }
        }
        Mapping::from_rows(rows)
    }

    fn footer(&mut self, ui: &mut Ui, mapping: &mut Option<ChosenMapping>) {
        if let Some(path) = self.saving.show(ui.ctx()).and_then(|mut paths| paths.pop()) {
            // The dialog has asked about replacing a file.
            self.replaceable_file = Some(path.clone());
            self.file.set(&path);
            self.save(path);
        }
        if self.file.show(ui, "Mapping file to load or save", PathKind::File)
            && let Some(path) = self.file.path().filter(|path| path.is_file())
        {
            self.load(&path, mapping);
        }
        ui.horizontal(|ui| {
            let path = self.file.path();
            if ui.add_enabled(path.is_some(), Button::new("Load")).clicked()
                && let Some(path) = &path
            {
                self.load(path, mapping);
            }
            if ui.add_enabled(!self.rows.is_empty(), Button::new("Save")).clicked() {
                match path {
                    Some(path) => self.save(path),
                    None => self.saving.open(ui.ctx(), "Save the mapping", PathKind::Save, None),
                }
            }
            if ui.add_enabled(!self.shapes.is_empty(), Button::new("Add a row")).clicked() {
                self.rows.insert(0, MappingRow::new("", &self.shapes[0]));
            }
            if ui.add_enabled(mapping.is_some(), Button::new("Match automatically")).clicked() {
                *mapping = None;
                self.is_edited = false;
                self.file_outcome = None;
            }
        });
        match &self.file_outcome {
            Some(Ok(text)) => widgets::success(ui, text),
            Some(Err(text)) => widgets::warning(ui, text),
            None => {}
        }
    }

    /// A file that is there already, and is not this mapping's own, is replaced only when the user asks twice.
    fn save(&mut self, path: PathBuf) {
        self.file_outcome = Some(if let Err(refusal) = check_file(&path, Format::Mapping) {
            Err(error_sentence(refusal))
        } else if path.exists() && self.replaceable_file.as_ref() != Some(&path) {
            Err("That file exists. Press Save again to replace it.".to_owned())
        } else {
            let text = self.with_idle_curves(self.rows.clone()).to_csv();
            write_bytes(&path, Format::Mapping, text.as_bytes()).map(|()| "Saved.".to_owned()).map_err(error_sentence)
        });
        self.replaceable_file = Some(path);
    }
}

fn show_headings(ui: &mut Ui) {
    let columns = [
        ("Curve", CURVE_WIDTH, "What was recorded"),
        ("Shape", SHAPE_WIDTH, "What it moves on the rig"),
        ("Gain", GAIN_WIDTH, "How strongly the shape follows: 1 as recorded, 0.5 half as much"),
        ("Capped", CAPPED_WIDTH, "Ticked shapes are whole mouths, and never add up to more than one"),
    ];
    ui.horizontal(|ui| {
        for (title, width, explanation) in columns {
            let text = RichText::new(title).size(theme::HINT_SIZE).color(theme::MUTED);
            cell(ui, width, |ui| ui.label(text)).on_hover_text(explanation);
        }
    });
}

/// A control in a space of fixed size, so that the columns line up.
fn cell(ui: &mut Ui, width: f32, control: impl FnOnce(&mut Ui) -> Response) -> Response {
    let size = vec2(width, ROW_HEIGHT);
    let space = ui.allocate_ui_with_layout(size, Layout::left_to_right(egui::Align::Center), |ui| {
        ui.set_min_size(size);
        ui.spacing_mut().combo_width = width;
        control(ui)
    });
    space.inner
}

/// A long name loses its start, where exporters put their prefixes: a whole namespace, or else a few letters.
fn shortened(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= MAX_NAME_LETTERS {
        return name.to_owned();
    }
    let ending = &letters[letters.len() - (MAX_NAME_LETTERS - 1)..];
    let namespace_end = ending.iter().position(|letter| matches!(letter, '.' | ':'));
    // A dot may also come before a side, as in `brow.L`, which would be too little to keep.
    let start = namespace_end.map(|dot| dot + 1).filter(|start| ending.len() - start > MAX_SIDE_LETTERS);
    format!("…{}", String::from_iter(&ending[start.unwrap_or(0)..]))
}

/// Without repeats or blanks.
fn sorted_names<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let distinct: BTreeSet<&String> = names.filter(|name| !name.is_empty()).collect();
    let mut sorted: Vec<String> = distinct.into_iter().cloned().collect();
    sorted.sort_by_cached_key(|name| natural_sort_key(name));
    sorted
}
