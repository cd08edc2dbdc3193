//! Turns one line of text, in any scripts and directions, into glyphs that can be measured and drawn.
//!
//! The text is ordered by Unicode's bidirectional algorithm, split into *runs* of one script and one font, and each run
//! is *shaped*: its characters become the font's glyphs, joined and placed as its script requires. Widths are in *ems*,
//! which are multiples of the font's size.

use std::rc::Rc;

use krilla::text::{GlyphId, KrillaGlyph};
use rustybuzz::{Direction, UnicodeBuffer};
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};

use super::fonts::{Fonts, Typeface};

/// Longer text cannot fit on a line, so no more of it is looked at.
const MAX_CHARACTERS: usize = 400;
/// Every font draws this glyph, an empty box, for a character that it lacks.
const MISSING_GLYPH: u32 = 0;

/// Where text that is too wide is shortened.
#[derive(Clone, Copy)]
pub enum Ellipsis {
    /// For sentences.
    AtEnd,
    /// For names, which often differ only at their ends.
    InMiddle,
}

pub struct Run {
    pub typeface: Rc<Typeface>,
    pub text: String,
    /// From left to right.
    pub glyphs: Vec<KrillaGlyph>,
}

impl Run {
    pub fn width_ems(&self) -> f32 {
        self.glyphs.iter().map(|glyph| glyph.x_advance).sum()
    }
}

#[derive(Default)]
pub struct Line {
    /// From left to right.
    pub runs: Vec<Run>,
}

impl Line {
    /// Shapes a text, shortening it with an ellipsis if it is wider than `max_ems`. Line breaks become spaces.
    pub fn fit(fonts: &mut Fonts, text: &str, is_bold: bool, max_ems: f32, ellipsis: Ellipsis) -> Self {
        let printable =
            |character: char| if character.is_control() || character.is_whitespace() { ' ' } else { character };
        let characters: Vec<char> = text.chars().take(MAX_CHARACTERS).map(printable).collect();
        let whole = Self::shape(fonts, &String::from_iter(&characters), is_bold);
        if whole.width_ems() <= max_ems {
            return whole;
        }
        let mut keeping = |count: usize| Self::shape(fonts, &shortened(&characters, count, ellipsis), is_bold);
        let counts: Vec<usize> = (1..characters.len()).collect();
        let most_that_fit = counts.partition_point(|&count| keeping(count).width_ems() <= max_ems);
        keeping(most_that_fit)
    }

    pub fn width_ems(&self) -> f32 {
        self.runs.iter().map(Run::width_ems).sum()
    }

    /// Whether it has a character that no font can print.
    pub fn lacks_glyphs(&self) -> bool {
        self.runs.iter().flat_map(|run| &run.glyphs).any(|glyph| glyph.glyph_id.to_u32() == MISSING_GLYPH)
    }

    fn shape(fonts: &mut Fonts, text: &str, is_bold: bool) -> Self {
        let mut line = Self::default();
        if text.is_empty() {
            return line;
        }
        let (levels, ranges) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
        for range in ranges {
            let is_right_to_left = levels[range.start].is_rtl();
            let mut pieces = split_by_font(fonts, &text[range], is_bold);
            if is_right_to_left {
                pieces.reverse();
            }
            let runs = pieces.into_iter().map(|(text, typeface)| shape_run(text, typeface, is_right_to_left));
            line.runs.extend(runs);
        }
        line
    }
}

/// `count` of the characters, with an ellipsis in place of the others.
fn shortened(characters: &[char], count: usize, ellipsis: Ellipsis) -> String {
    let end_count = match ellipsis {
        Ellipsis::AtEnd => 0,
        Ellipsis::InMiddle => count / 2,
    };
    let start = &characters[..count - end_count];
    let end = &characters[characters.len() - end_count..];
    start.iter().chain(&['…']).chain(end).collect()
}

/// Splits a text into pieces that each have one font. A word keeps to one font if it can, so that its letters join.
fn split_by_font(fonts: &mut Fonts, text: &str, is_bold: bool) -> Vec<(String, Rc<Typeface>)> {
    let mut pieces = Vec::new();
    for piece in split_by_script(text) {
        if let Some(typeface) = fonts.covering(&piece, is_bold) {
            pieces.push((piece, typeface));
            continue;
        }
        for character in piece.chars().map(String::from) {
            let typeface = fonts.covering(&character, is_bold).unwrap_or_else(|| fonts.built_in(is_bold));
            match pieces.last_mut() {
                Some((text, previous)) if Rc::ptr_eq(previous, &typeface) => *text += &character,
                _ => pieces.push((character, typeface)),
            }
        }
    }
    pieces
}

/// Splits a text wherever its script changes. ASCII counts as Latin, because fonts for other scripts often lack it.
/// Other characters that belong to no one script, such as accents, stay with the character before.
fn split_by_script(text: &str) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    let mut current_script = Script::Common;
    for character in text.chars() {
        let script = match character.script() {
            _ if character.is_ascii() => Script::Latin,
            Script::Common | Script::Inherited => current_script,
            script => script,
        };
        match pieces.last_mut() {
            Some(piece) if script == current_script => piece.push(character),
            _ => pieces.push(character.into()),
        }
        current_script = script;
    }
    pieces
}

fn shape_run(text: String, typeface: Rc<Typeface>, is_right_to_left: bool) -> Run {
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(&text);
    buffer.set_direction(if is_right_to_left { Direction::RightToLeft } else { Direction::LeftToRight });
    let shaped = rustybuzz::shape(&typeface.shaper, &[], buffer);

    // Each glyph is told the bytes of the text that it stands for, so that the PDF can be searched.
    let starts = || shaped.glyph_infos().iter().map(|info| info.cluster as usize);
    let ems = |units: i32| units as f32 / typeface.shaper.units_per_em() as f32;
    let mut glyphs = Vec::new();
    for (info, position) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
        let start = info.cluster as usize;
        let end = starts().filter(|&other| other > start).min().unwrap_or(text.len());
        glyphs.push(KrillaGlyph {
            glyph_id: GlyphId::new(info.glyph_id),
            text_range: start..end,
            x_advance: ems(position.x_advance),
            x_offset: ems(position.x_offset),
            y_offset: ems(position.y_offset),
            y_advance: ems(position.y_advance),
            location: None,
        });
    }
    Run { typeface, text, glyphs }
}
