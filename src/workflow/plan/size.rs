//! The ways in which a user can say how many pieces the parts' libraries should have.

use std::str::FromStr;

use understudy_plan::library::MAX_PIECES;

/// The size of a character's libraries. Where a plan adds to existing libraries, the counts are of new pieces.
#[derive(Clone, Debug, PartialEq)]
pub enum Size {
    /// The same number of pieces for every swapped part.
    Each(usize),
    /// A number of pieces for each part, by the part's name.
    Named(Vec<(String, usize)>),
    /// A number of pieces in all, shared among the parts where they reduce the error most.
    Total(usize),
    /// As many pieces as it takes to keep every vertex of every frame within this many millimetres of its place.
    Within(f32),
}

impl FromStr for Size {
    type Err = String;

    /// Reads `20` as [`Size::Each`], and `top=20,bottom=30` as [`Size::Named`].
    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains('=') {
            text.split(',').map(parse_named_count).collect::<Result<_, _>>().map(Self::Named)
        } else {
            parse_count(text).map(Self::Each)
        }
    }
}

fn parse_named_count(entry: &str) -> Result<(String, usize), String> {
    let (name, count) = entry.split_once('=').ok_or("give a number, or one for each part as in top=20,bottom=30")?;
    Ok((name.trim().to_lowercase(), parse_count(count)?))
}

fn parse_count(text: &str) -> Result<usize, String> {
    match text.trim().parse() {
        Ok(count) if count <= MAX_PIECES => Ok(count),
        _ => Err(format!("\"{text}\" is not a number of pieces up to {MAX_PIECES}")),
    }
}
