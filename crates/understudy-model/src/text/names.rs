//! Looks up and sorts the names that users give to things, and makes file names of them.

/// A file name is cut to this length, which leaves room for a suffix within the 255 bytes that file systems allow.
const MAX_FILE_NAME_BYTES: usize = 120;
/// The printable characters that some operating system forbids in a file name.
const RESERVED_CHARACTERS: &str = r#"/\:*?"<>|"#;

/// The first item that has exactly this name or, if there is none, the first that has it in another letter case.
pub fn find_by_name<'a, T>(items: &'a [T], name: &str, name_of: impl Fn(&T) -> &str) -> Option<&'a T> {
    let lower_case = name.to_lowercase();
    let exact = items.iter().find(|item| name_of(item) == name);
    exact.or_else(|| items.iter().find(|item| name_of(item).to_lowercase() == lower_case))
}

/// A user's name for something, made into one component of a path. Names that Windows reserves, such as `CON`, are not
/// changed.
///
/// Forbidden characters become underscores. An underscore also goes before a name that is empty, or that would make
/// a hidden file or look like an option.
pub fn safe_file_name(name: &str) -> String {
    let is_forbidden = |character: char| character.is_control() || RESERVED_CHARACTERS.contains(character);
    let mut file_name = name.trim().replace(is_forbidden, "_");
    file_name.truncate(file_name.floor_char_boundary(MAX_FILE_NAME_BYTES));
    if file_name.is_empty() || file_name.starts_with(['.', '-']) {
        file_name.insert(0, '_');
    }
    file_name
}

/// A key for natural sorting, in which `2` comes before `10` and letter case is ignored.
///
/// The text is split into runs of digits and runs of other characters. A number is keyed by its count of significant
/// digits and then by those digits, so it may be of any length. Other runs sort after all numbers.
pub fn natural_sort_key(text: &str) -> Vec<(usize, String)> {
    let characters: Vec<char> = text.to_lowercase().chars().collect();
    let mut key = Vec::new();
    for run in characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let run_text: String = run.iter().collect();
        if run[0].is_ascii_digit() {
            let significant = run_text.trim_start_matches('0');
            key.push((significant.len(), significant.to_owned()));
        } else {
            key.push((usize::MAX, run_text));
        }
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_leave_their_folder_or_pass_for_options() {
        assert_eq!(["../x", "-y", "a\"b", "", "Zoë 2"].map(safe_file_name), ["_.._x", "_-y", "a_b", "_", "Zoë 2"]);
    }

    #[test]
    fn two_sorts_before_ten() {
        assert!(natural_sort_key("Head_2.ply") < natural_sort_key("head_010.ply"));
    }
}
