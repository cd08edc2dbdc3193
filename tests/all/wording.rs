//! Only the command line names its commands and options. Any other text may be shown in the window, where they do not
//! help.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// The reports in these files are put into text only for the command line. The window lays their fields out itself.
const TERMINAL_REPORTS: [&str; 2] = ["src/workflow/cameras.rs", "src/workflow/plan/report.rs"];

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// An option counts if it stands among other words. Alone in its quotes, it is an argument for another program.
fn names_option_or_command(line: &str) -> bool {
    let is_option = |(start, _): (usize, &str)| {
        let before = &line[..start];
        let name = &line[start + 2..];
        let after = name.trim_start_matches(|letter: char| letter.is_ascii_lowercase() || letter == '-');
        let is_alone = before.ends_with('"') && after.starts_with(['"', '=']);
        name.starts_with(|letter: char| letter.is_ascii_lowercase()) && !before.ends_with('-') && !is_alone
    };
    line.match_indices("--").any(is_option) || line.contains("`understudy") || line.contains("\"understudy ")
}

#[test]
fn no_text_outside_the_command_line_names_an_option_or_a_command() {
    assert!(names_option_or_command(r#"bail!("choose one with --shot")"#));
    assert!(names_option_or_command(r#"bail!("`understudy plan` makes them")"#));
    assert!(!names_option_or_command(r#"command.arg("--version")"#));

    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = fs::read_dir(root.join("crates")).unwrap().map(|entry| entry.unwrap().path().join("src"));
    let mut offences = Vec::new();
    for path in crates.chain([root.join("src")]).flat_map(|folder| source_files(&folder)) {
        if path.starts_with(root.join("src/cli")) || TERMINAL_REPORTS.iter().any(|report| path.ends_with(report)) {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        for (index, line) in text.lines().take_while(|line| *line != "#[cfg(test)]").enumerate() {
            if !line.trim_start().starts_with("//") && names_option_or_command(line) {
                offences.push(format!("{}:{}: {}", path.display(), index + 1, line.trim()));
            }
        }
    }
    assert!(offences.is_empty(), "give these a Fix instead:\n{}", offences.join("\n"));
}
