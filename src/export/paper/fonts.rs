//! Chooses the font for a piece of text: DejaVu Sans, which is built into the program, or else one from the computer.

use std::{
    collections::{HashMap, hash_map::Entry},
    rc::Rc,
};

use anyhow::{Context, Result};
use krilla::text::Font;
use ttf_parser::Face;

use super::system_fonts::SYSTEM_FONTS;

/// One face of a font, parsed both for drawing and for shaping.
pub struct Typeface {
    pub font: Font,
    pub shaper: rustybuzz::Face<'static>,
}

impl Typeface {
    fn parse(data: &'static [u8], index_in_file: u32) -> Option<Rc<Self>> {
        let font = Font::new(data.into(), index_in_file)?;
        let shaper = rustybuzz::Face::from_slice(data, index_in_file)?;
        Some(Rc::new(Self { font, shaper }))
    }
}

/// The fonts of one document.
pub struct Fonts {
    regular: Rc<Typeface>,
    bold: Rc<Typeface>,
    /// The computer's fonts that have been used, by their index among all of them.
    fallbacks: HashMap<usize, Rc<Typeface>>,
}

impl Fonts {
    pub fn load() -> Result<Self> {
        let parse = |data| Typeface::parse(data, 0).context("the fonts cannot be read");
        let regular = parse(dejavu::sans::regular())?;
        let bold = parse(dejavu::sans::bold())?;
        Ok(Self { regular, bold, fallbacks: HashMap::new() })
    }

    pub fn built_in(&self, is_bold: bool) -> Rc<Typeface> {
        if is_bold { self.bold.clone() } else { self.regular.clone() }
    }

    /// The best font that has every character of a text. It may be of the other weight.
    pub fn covering(&mut self, text: &str, is_bold: bool) -> Option<Rc<Typeface>> {
        let built_in = [is_bold, !is_bold].map(|is_bold| self.built_in(is_bold));
        if let Some(typeface) = built_in.into_iter().find(|typeface| covers(&typeface.shaper, text)) {
            return Some(typeface);
        }
        let candidates = SYSTEM_FONTS.iter().enumerate().filter(|(_, font)| covers(&font.face, text));
        let (index, font) =
            candidates.min_by_key(|(_, font)| (font.face.is_italic(), font.face.is_bold() != is_bold))?;
        let typeface = match self.fallbacks.entry(index) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Typeface::parse(font.data, font.index_in_file)?),
        };
        Some(typeface.clone())
    }
}

fn covers(face: &Face, text: &str) -> bool {
    text.chars().all(|character| is_invisible(character) || face.glyph_index(character).is_some())
}

/// Joiners, marks of direction and variation selectors steer the characters around them, and need no glyph.
fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}'
            | '\u{e0000}'..='\u{e0fff}'
    )
}
