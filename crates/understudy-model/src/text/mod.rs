//! Text that people write and read: decoding their files, parsing their tables, matching names, and wording counts.

mod decode;
mod names;
mod patterns;
mod phrases;
mod table;

pub use decode::{decode, detect_encoding, read_text};
pub use names::{find_by_name, natural_sort_key, safe_file_name};
pub use patterns::NameGlobs;
pub use phrases::{comma_list, count_noun, format_duration, format_table, with_thousands_separators};
pub use table::{Row, Table, escape_formula, parse_number, unescape_formula};
