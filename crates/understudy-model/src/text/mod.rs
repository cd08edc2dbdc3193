//! Text that people write and read: decoding their files, parsing their tables, matching names, and wording counts.

mod decode;
mod names;
mod patterns;
mod phrases;
mod table;

pub use decode::{decode, encoding_of, read_text};
pub use names::{file_name_for, named, natural_key};
pub use patterns::Patterns;
pub use phrases::{columns, count, duration, grouped, list};
pub use table::{Row, Table, guard, parse_number, unguard};
