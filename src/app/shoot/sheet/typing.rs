//! Turns what is typed in a part's column of the X-sheet into pieces.
//!
//! A piece is spelt by its name, or by its ID if it has none. The first nine pieces of a kit also have a digit as their
//! *key*. A piece is taken as soon as its spelling is complete, so a line of one-letter names needs no Enter. A
//! spelling that is also the start of another waits for the next key.

use anyhow::{Result, ensure};
use understudy_model::PieceId;

use crate::{
    project::{PieceCopy, XSheet},
    workflow::sheet::find_piece,
};

/// More characters than this are dropped, so that a stuck key cannot grow the text without end.
const MAX_TYPED_CHARACTERS: usize = 64;

struct Spelling {
    text: String,
    piece: PieceId,
}

/// The ways of typing the pieces in one part's column.
pub struct Spellings(Vec<Spelling>);

impl Spellings {
    /// IDs are unique in a project, so those of the other parts are among them. Names are not.
    pub fn of_part(sheet: &XSheet, part: usize) -> Self {
        let mut spellings = Vec::new();
        for (column, library) in sheet.libraries.iter().enumerate() {
            for &piece in library.iter().filter(|&&piece| column == part || sheet.piece_name(piece).is_none()) {
                spellings.push(Spelling { text: sheet.piece_label(piece), piece });
            }
        }
        spellings.extend(digit_keys(sheet, part).into_iter().map(|(key, piece)| Spelling { text: key.into(), piece }));
        Self(spellings)
    }

    fn iter(&self) -> impl Iterator<Item = &Spelling> {
        let Self(spellings) = self;
        spellings.iter()
    }

    /// The piece that is spelt so. The letters' case only decides between names that differ in nothing else.
    fn piece_spelt(&self, text: &str) -> Option<PieceId> {
        let same_case = self.iter().find(|spelling| spelling.text == text);
        let any_case = || self.iter().find(|spelling| spelling.text.to_lowercase() == text.to_lowercase());
        same_case.or_else(any_case).map(|spelling| spelling.piece)
    }

    fn starting_with(&self, text: &str) -> impl Iterator<Item = &Spelling> {
        let start = text.to_lowercase();
        self.iter().filter(move |spelling| spelling.text.to_lowercase().starts_with(&start))
    }

    /// The spellings that the text may yet become.
    pub fn completions(&self, text: &str) -> Vec<&str> {
        self.starting_with(text).map(|spelling| spelling.text.as_str()).collect()
    }
}

/// The digit that sets each of a part's first pieces. There are none where a digit could begin a name or a piece's
/// number.
pub fn digit_keys(sheet: &XSheet, part: usize) -> Vec<(char, PieceId)> {
    let library = &sheet.libraries[part];
    let leaves_digits_free =
        |&piece: &PieceId| sheet.piece_name(piece).is_some_and(|name| !name.starts_with(char::is_numeric));
    if !library.iter().all(leaves_digits_free) {
        return Vec::new();
    }
    ('1'..='9').zip(library.iter().copied()).collect()
}

/// What has been typed, and has not yet become a piece.
#[derive(Default)]
pub struct TypedText {
    text: String,
}

impl TypedText {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn push(&mut self, character: char) {
        if self.text.chars().count() < MAX_TYPED_CHARACTERS {
            self.text.push(character);
        }
    }

    pub fn pop(&mut self) {
        self.text.pop();
    }

    pub fn clear(&mut self) {
        self.text.clear();
    }

    /// Whether a barcode scanner may be in the middle of typing a label's code.
    pub fn may_become_label(&self) -> bool {
        !self.text.is_empty() && PieceCopy::LABEL_PREFIX.starts_with(&self.text.to_uppercase())
    }

    fn is_label(&self) -> bool {
        self.text.to_uppercase().starts_with(PieceCopy::LABEL_PREFIX)
    }

    /// Takes the first piece off the text, once no further key could make it another. Text with a mistake in it stays.
    pub fn take_complete(&mut self, spellings: &Spellings) -> Option<PieceId> {
        let length = self.text.chars().count();
        let could_grow = spellings.starting_with(&self.text).any(|spelling| spelling.text.chars().count() > length);
        if could_grow || self.is_label() {
            return None;
        }
        let ends = self.text.char_indices().map(|(start, character)| start + character.len_utf8());
        let (end, piece) = ends.rev().find_map(|end| {
            let (first, rest) = self.text.split_at(end);
            Some((end, spellings.piece_spelt(first).filter(|_| begins_well(rest, spellings))?))
        })?;
        self.text.drain(..end);
        Some(piece)
    }

    /// Empties the text, and returns the piece that it spells in full, if any.
    pub fn take_exact(&mut self, spellings: &Spellings) -> Option<PieceId> {
        spellings.piece_spelt(&std::mem::take(&mut self.text))
    }

    /// Empties the text, and returns the piece that it stands for now that the user has ended it. The start of a
    /// spelling is enough if only one starts so, and the name or ID of any part's piece will do.
    pub fn finish(&mut self, spellings: &Spellings, sheet: &XSheet) -> Result<PieceId> {
        let is_label = self.is_label();
        let text = std::mem::take(&mut self.text);
        if let Some(piece) = spellings.piece_spelt(&text) {
            return Ok(piece);
        }
        ensure!(!is_label, "that was a label, and labels are checked only while the camera has the keys");
        match spellings.starting_with(&text).collect::<Vec<_>>()[..] {
            [only] => find_piece(sheet, &text).or(Ok(only.piece)),
            _ => find_piece(sheet, &text),
        }
    }
}

/// Whether the text is the start of a spelling, or starts with a whole one.
fn begins_well(text: &str, spellings: &Spellings) -> bool {
    let lower_case = text.to_lowercase();
    spellings.starting_with(text).next().is_some()
        || spellings.iter().any(|spelling| lower_case.starts_with(&spelling.text.to_lowercase()))
}
