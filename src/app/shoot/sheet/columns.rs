//! The columns of the X-sheet, and where each lies across it. Lengths are in points.

use egui::Rangef;

use super::view::SheetView;
use crate::project::XSheet;

const PICTURE_WIDTH: f32 = 34.0;
/// A column of numbers is this wide for each digit, but no narrower than its title.
const DIGIT_WIDTH: f32 = 9.5;
const MIN_NUMBER_WIDTH: f32 = 42.0;
const STILL_WIDTH: f32 = 28.0;
const SOUND_WIDTH: f32 = 44.0;
const WORD_WIDTH: f32 = 58.0;
const PHONEME_WIDTH: f32 = 40.0;
const PART_WIDTH: f32 = 52.0;
const NOTE_WIDTH: f32 = 44.0;
/// Where there is room, the columns of text and sound grow by up to this factor. The notes take the rest.
const MAX_STRETCH: f32 = 1.7;

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Column {
    Picture,
    Number,
    /// The frame's place in the shooting order.
    Order,
    Still,
    Sound,
    Word,
    Phoneme,
    /// The pieces of the sheet's part with this index.
    Part(usize),
    Note,
}

impl Column {
    pub fn title(self, sheet: &XSheet) -> &str {
        match self {
            Self::Picture => "Shot",
            Self::Number => "Frame",
            Self::Order => "Order",
            Self::Still => "Still",
            Self::Sound => "Sound",
            Self::Word => "Words",
            Self::Phoneme => "Phon.",
            Self::Part(part) => &sheet.parts[part].title,
            Self::Note => "Notes",
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::Picture => "The frame's photograph, once it is shot. A line is a hold.",
            Self::Number => "The frame's number in the story.",
            Self::Order => "When the frame is shot: 1 is the first picture that you take.",
            Self::Still => "Marked where only the face moves, so that the frames can be shot in any order.",
            Self::Sound => "How loud the sound is.",
            Self::Word => "The word that begins at this frame.",
            Self::Phoneme => "The sound that the mouth makes, from the file of cues.",
            Self::Part(_) => "The piece that this part of the face wears.",
            Self::Note => "Your note, which is shown when the frame is due.",
        }
    }

    /// The columns that can be typed in, from left to right.
    pub fn editable(sheet: &XSheet) -> Vec<Self> {
        let parts = (0..sheet.parts.len()).map(Self::Part);
        [Self::Word].into_iter().chain(parts).chain([Self::Note]).collect()
    }

    /// Where typing goes until the user chooses: to the part called mouth, or else the last, which is the lowest.
    pub fn first_to_type_in(sheet: &XSheet) -> Self {
        let mouth = sheet.parts.iter().position(|part| part.name.to_lowercase().contains("mouth"));
        mouth.or(sheet.parts.len().checked_sub(1)).map_or(Self::Word, Self::Part)
    }

    fn least_width(self, view: &SheetView) -> f32 {
        let digits = view.frame_count().ilog10() + 1;
        match self {
            Self::Picture => PICTURE_WIDTH,
            Self::Number | Self::Order => (DIGIT_WIDTH * digits as f32).max(MIN_NUMBER_WIDTH),
            Self::Still => STILL_WIDTH,
            Self::Sound => SOUND_WIDTH,
            Self::Word => WORD_WIDTH,
            Self::Phoneme => PHONEME_WIDTH,
            Self::Part(_) => PART_WIDTH,
            Self::Note => NOTE_WIDTH,
        }
    }

    fn stretches(self) -> bool {
        matches!(self, Self::Sound | Self::Word | Self::Part(_) | Self::Note)
    }
}

/// The columns that a shot has use for, each with the range of X that it covers, from the sheet's left edge.
pub struct ColumnLayout {
    pub columns: Vec<(Column, Rangef)>,
    /// It is more than the width on offer if the columns do not fit.
    pub width: f32,
}

impl ColumnLayout {
    pub fn new(view: &SheetView, available_width: f32) -> Self {
        let mut shown = vec![Column::Picture, Column::Number];
        if view.has_parts() {
            shown.extend([Column::Order, Column::Still]);
        }
        shown.extend(view.sheet.shot.sound.is_some().then_some(Column::Sound));
        shown.push(Column::Word);
        shown.extend(view.dialogue.values().any(|heard| !heard.phoneme.is_empty()).then_some(Column::Phoneme));
        shown.extend((0..view.sheet.parts.len()).map(Column::Part));
        shown.push(Column::Note);

        let least_width: f32 = shown.iter().map(|column| column.least_width(view)).sum();
        let stretching = shown.iter().filter(|column| column.stretches());
        let stretching_width: f32 = stretching.map(|column| column.least_width(view)).sum();
        let width = available_width.max(least_width);
        let stretch = (1.0 + (width - least_width) / stretching_width).min(MAX_STRETCH);
        let mut columns = Vec::new();
        let mut left = 0.0;
        for column in shown {
            let factor = if column.stretches() { stretch } else { 1.0 };
            let right = if column == Column::Note { width } else { left + factor * column.least_width(view) };
            columns.push((column, Rangef::new(left, right)));
            left = right;
        }
        Self { columns, width }
    }

    pub fn column_at(&self, x: f32) -> Option<Column> {
        self.columns.iter().find_map(|(column, span)| span.contains(x).then_some(*column))
    }

    pub fn span_of(&self, wanted: Column) -> Option<Rangef> {
        self.columns.iter().find_map(|(column, span)| (*column == wanted).then_some(*span))
    }
}
