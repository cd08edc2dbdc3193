//! Draws one page of the manual, with its tables and pictures.

use std::collections::HashMap;

use egui::{Align, Image, Layout, RichText, ScrollArea, TextureHandle, Ui, vec2};
use pulldown_cmark::HeadingLevel;

use super::{
    manual::{self, Page},
    markdown::{self, Block, Span},
};
use crate::app::{background_value::BackgroundValue, canvas::load_texture, theme, widgets};

const TEXT_SIZE: f32 = 14.0;
const LINE_HEIGHT: f32 = 20.0;
const TITLE_SIZE: f32 = 24.0;
const HEADING_SIZE: f32 = 17.0;
const LIST_INDENT: f32 = 24.0;
/// A column's share of a table's width goes with its longest cell, counted between these numbers of letters.
const MIN_COLUMN_LETTERS: usize = 10;
const MAX_COLUMN_LETTERS: usize = 60;

pub struct PageView {
    pub page: &'static Page,
    blocks: Vec<Block>,
    /// The anchor of the heading to scroll to. If it is empty or unknown, that is the top.
    scroll_to: Option<String>,
    /// By their file names.
    pictures: HashMap<String, BackgroundValue<(), TextureHandle>>,
}

impl PageView {
    pub fn new(page: &'static Page, anchor: &str) -> Self {
        Self { page, blocks: markdown::parse(page.text), scroll_to: Some(anchor.to_owned()), pictures: HashMap::new() }
    }

    /// Returns the address of a link, if one was clicked.
    pub fn show(&mut self, ui: &mut Ui) -> Option<String> {
        let mut clicked = None;
        let mut area = ScrollArea::vertical().id_salt("manual page").auto_shrink(false).animated(false);
        if self.scroll_to.as_deref() == Some("") {
            area = area.vertical_scroll_offset(0.0);
        }
        area.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = theme::GAP;
            ui.style_mut().interaction.selectable_labels = true;
            for block in &self.blocks {
                match block {
                    Block::Heading { level, text, anchor } => {
                        let heading = heading(ui, *level, text);
                        if self.scroll_to.as_ref() == Some(anchor) {
                            heading.scroll_to_me(Some(Align::TOP));
                        }
                    }
                    Block::Paragraph { spans, depth, marker } => paragraph(ui, spans, *depth, marker, &mut clicked),
                    Block::Code(text) => drop(widgets::card(ui, theme::CARD, |ui| ui.label(text))),
                    Block::Table(rows) => table(ui, rows, &mut clicked),
                    Block::Picture { file_name, description } => {
                        picture(ui, file_name, description, self.pictures.entry(file_name.clone()).or_default());
                    }
                }
            }
        });
        // A picture that arrives later would push the heading down.
        if !ui.is_sizing_pass() && !self.pictures.values().any(BackgroundValue::is_running) {
            self.scroll_to = None;
        }
        clicked
    }
}

fn heading(ui: &mut Ui, level: HeadingLevel, text: &str) -> egui::Response {
    ui.add_space(theme::GAP);
    ui.label(match level {
        HeadingLevel::H1 => theme::bold(text, TITLE_SIZE),
        HeadingLevel::H2 => theme::bold(text, HEADING_SIZE).color(theme::BLUE),
        _ => theme::bold(text, TEXT_SIZE).color(theme::BLUE),
    })
}

fn paragraph(ui: &mut Ui, spans: &[Span], depth: usize, marker: &Option<String>, clicked: &mut Option<String>) {
    ui.horizontal_top(|ui| {
        if depth > 0 {
            let size = vec2(LIST_INDENT * depth as f32, LINE_HEIGHT);
            ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
                ui.set_min_size(size);
                ui.label(RichText::new(marker.as_deref().unwrap_or_default()).size(TEXT_SIZE));
            });
        }
        running_text(ui, spans, ui.available_width(), false, clicked);
    });
}

/// Text that wraps at this width. A link to something outside the manual is shown as plain text.
fn running_text(ui: &mut Ui, spans: &[Span], width: f32, is_bold: bool, clicked: &mut Option<String>) {
    let layout = Layout::left_to_right(Align::Max).with_main_wrap(true);
    ui.allocate_ui_with_layout(vec2(width, LINE_HEIGHT), layout, |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
        for span in spans {
            let text = styled(span, is_bold);
            match span.link.as_ref().filter(|link| !link.contains('/')) {
                Some(link) if ui.link(text.clone()).clicked() => *clicked = Some(link.clone()),
                Some(_) => {}
                None => drop(ui.label(text)),
            }
        }
    });
}

fn styled(span: &Span, is_bold: bool) -> RichText {
    let plain = RichText::new(&span.text).size(TEXT_SIZE);
    let mut text = if span.is_strong || is_bold { theme::bold(&span.text, TEXT_SIZE) } else { plain };
    if span.is_emphasised {
        text = text.italics();
    }
    if span.is_code {
        text = text.color(theme::AMBER);
    }
    text.line_height(Some(LINE_HEIGHT))
}

fn table(ui: &mut Ui, rows: &[Vec<Vec<Span>>], clicked: &mut Option<String>) {
    let mut letters = vec![MIN_COLUMN_LETTERS; rows.first().map_or(0, Vec::len)];
    for row in rows {
        for (longest, cell) in letters.iter_mut().zip(row) {
            let length: usize = cell.iter().map(|span| span.text.chars().count()).sum();
            *longest = length.clamp(*longest, MAX_COLUMN_LETTERS);
        }
    }
    let room = ui.available_width() - theme::GAP * letters.len() as f32;
    let letter_width = room / letters.iter().sum::<usize>() as f32;
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, row) in rows.iter().enumerate() {
            ui.horizontal_top(|ui| {
                for (cell, &letter_count) in row.iter().zip(&letters) {
                    running_text(ui, cell, letter_width * letter_count as f32, index == 0, clicked);
                }
            });
            ui.separator();
        }
    });
}

/// A drawing that the program does not hold is stood in for by its description.
fn picture(ui: &mut Ui, file_name: &str, description: &str, texture: &mut BackgroundValue<(), TextureHandle>) {
    if let Some(bytes) = manual::picture(file_name) {
        let ctx = ui.ctx().clone();
        texture.update(ui.ctx(), (), || {
            move |_: &_| Ok(load_texture(&ctx, &image::load_from_memory(bytes)?.into_rgba8()))
        });
    }
    if let Some(texture) = &texture.value {
        ui.add(Image::new(texture).max_width(ui.available_width()).alt_text(description));
    }
    widgets::hint(ui, description);
}
