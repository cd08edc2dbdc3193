//! Tells comments from names in OBJ and MTL files.
//!
//! A `#` begins a comment, but exporters also write names such as `Material #25` and `eye#2`. So in a statement that
//! gives a name, only a `#` that stands alone as a word begins a comment.

/// The statements whose arguments end in a name.
const NAMING_KEYWORDS: [&str; 7] = ["o", "g", "usemtl", "mtllib", "newmtl", "map_kd", "map_d"];

/// A line without its comment, and without space at either end.
pub fn strip_comment(line: &str) -> &str {
    let Some((before_hash, _)) = line.split_once('#') else { return line.trim() };
    let keyword = before_hash.split_whitespace().next().unwrap_or_default();
    let has_arguments = before_hash.trim_start().len() > keyword.len();
    if !has_arguments || !NAMING_KEYWORDS.iter().any(|known| keyword.eq_ignore_ascii_case(known)) {
        return before_hash.trim();
    }
    let stands_alone = |&at: &usize| {
        line[..at].ends_with(char::is_whitespace) && line[at + 1..].chars().next().is_none_or(char::is_whitespace)
    };
    let comment_start = line.match_indices('#').map(|(at, _)| at).find(stands_alone);
    line[..comment_start.unwrap_or(line.len())].trim()
}

/// A name up to its first word that begins with `#`. It is worth trying where the whole name matches nothing, since
/// the rest may have been a comment after all.
pub fn before_hash_word(name: &str) -> &str {
    name.split_once(" #").map_or(name, |(before, _)| before.trim_end())
}
