//! Text as people save it and read it: encodings, spreadsheets' tables, names and counts.

mod decode;
mod patterns;
mod phrases;
mod table;

pub use decode::{decode, encoding_of, read_text};
pub use patterns::Patterns;
pub use phrases::{columns, count, duration, file_name_for, grouped, list, named, natural_key};
pub use table::{Row, Table, guard, parse_number, unguard};
