//! What a check of a project found, and its wording.

use std::fmt;

use serde::Serialize;
use understudy_model::text::count_noun;

use super::strays::Stray;
use crate::fix::Fix;

/// Paths are relative to the project's folder.
#[derive(Debug, Default, Serialize)]
pub struct CheckReport {
    /// How many captured files were checked.
    pub files: usize,
    /// How many sounds were checked.
    pub sounds: usize,
    pub database_faults: Vec<String>,
    /// Sounds, and files that a take shows, that cannot be read.
    pub missing: Vec<String>,
    /// Sounds, and files that a take shows, whose checksum has changed.
    pub altered: Vec<String>,
    /// Captured files that are missing or altered, but that no take shows.
    pub lost_unused: Vec<String>,
    pub strays: Vec<Stray>,
    /// Folders of pictures whose take the database lacks.
    pub stray_folders: Vec<String>,
    /// The folders of takes whose records have changes that the database lacks.
    pub records_ahead: Vec<String>,
    /// The folders of takes whose records are missing or damaged.
    pub records_behind: Vec<String>,
}

impl CheckReport {
    /// Whether nothing that the film needs is damaged or lost. Strays do not count as damage.
    pub fn is_intact(&self) -> bool {
        self.database_faults.is_empty() && self.missing.is_empty() && self.altered.is_empty()
    }

    /// A line for each thing that is damaged or lost.
    pub fn faults(&self) -> Vec<String> {
        let lists = [("Database", &self.database_faults), ("Missing", &self.missing), ("Altered", &self.altered)];
        lists.iter().flat_map(|(title, items)| items.iter().map(move |item| format!("{title}: {item}"))).collect()
    }

    /// A line for each lost file that does no harm.
    pub fn remarks(&self) -> Vec<String> {
        self.lost_unused.iter().map(|path| format!("Lost, but no frame uses it: {path}")).collect()
    }

    /// A line for each thing that adoption would put right.
    pub fn to_adopt(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for folder in &self.records_ahead {
            lines.push(format!("Record: {folder} has pictures or choices that the database lacks"));
        }
        for folder in &self.records_behind {
            lines.push(format!("Record: that of {folder} is incomplete, and is to be written again"));
        }
        for folder in self.stray_folders.iter().filter(|folder| !self.records_ahead.contains(folder)) {
            lines.push(format!("Stray: {folder} holds a take that the database lacks"));
        }
        for Stray { path, shot, frame, is_recorded } in &self.strays {
            if let Some(frame) = frame.filter(|_| !is_recorded) {
                lines.push(format!("Stray: {path} arrived for frame {frame} of {shot}"));
            }
        }
        lines
    }

    /// The strays whose frames only the user can tell.
    pub fn unplaced_strays(&self) -> impl Iterator<Item = &Stray> {
        self.strays.iter().filter(|stray| stray.frame.is_none() && !stray.is_recorded)
    }

    /// The sentence that says that all is well, if it is.
    pub fn verdict(&self) -> Option<String> {
        let files = count_noun(self.files - self.lost_unused.len(), "captured file");
        let sounds = if self.sounds > 0 { format!(" and {}", count_noun(self.sounds, "sound")) } else { String::new() };
        self.is_intact().then(|| format!("The database is sound, and so is each of {files}{sounds}."))
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.faults().into_iter().chain(self.remarks()) {
            writeln!(f, "{line}")?;
        }
        for line in self.to_adopt() {
            writeln!(f, "{}", Fix::Adopt.note(line))?;
        }
        for stray in self.unplaced_strays() {
            writeln!(f, "{}", Fix::AdoptAs.note(format!("Stray: {}", stray.path)))?;
        }
        self.verdict().map_or(Ok(()), |verdict| writeln!(f, "{verdict}"))
    }
}
