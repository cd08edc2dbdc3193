//! Text that people write and read: decoding their files, parsing their tables, matching names, and wording counts.

mod binary;
mod cells;
mod decode;
mod name_words;
mod names;
mod numbers;
mod patterns;
mod phrases;
mod table;

pub use decode::{decode, decode_file, detect_encoding, read_text};
pub use name_words::name_words;
pub use names::{find_by_name, natural_sort_key, safe_file_name};
pub use numbers::{NumberColumn, is_number, parse_number};
pub use patterns::NameGlobs;
pub use phrases::{comma_list, count_noun, format_duration, format_table, with_thousands_separators};
pub use table::{Row, Table, escape_formula, line_list, normalise_heading, unescape_formula};
