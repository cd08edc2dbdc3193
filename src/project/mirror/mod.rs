//! The *mirror*: a second copy of a project in another folder, which opens as a project itself.
//!
//! It gets the captured files, the sounds, the takes' records and the database, in that order, so its database names
//! only files that it has. Everything is read back after it is written. Nothing in a mirror is ever deleted, and a
//! database or a picture is replaced only after it has been set aside, unless it is an earlier state of the project's.
//!
//! Any call that touches the mirror's disk may hang. None is made while the project's database is open.

mod choice;
mod database;
mod files;
mod pass;
mod place;

use std::{
    collections::HashMap,
    fs::File,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use understudy_model::Progress;

pub use self::{choice::MirrorChoice, files::Thoroughness};
use self::{
    database::{Position, Update},
    files::{copy_file, copy_record},
    pass::MirrorPass,
};
use super::{
    database::Project,
    durable::create_folder,
    paths::{LOCKS_FOLDER, join_inside},
    record::record_path,
    stored_files::StoredFile,
};

/// The user's own file of printers and prices.
const PRINTERS_FILE: &str = "printers.toml";

/// What a pass reads from the project's database before it touches the mirror.
struct Work {
    position: Position,
    /// The newest comes first.
    files: Vec<StoredFile>,
    take_folders: Vec<String>,
    update: Update,
}

/// Brings a mirror up to date, and remembers what it has done, so that later passes are quick.
pub struct Mirror {
    project_folder: PathBuf,
    folder: PathBuf,
    /// The checksum of each file that is known to be in the mirror, by its path.
    known_files: HashMap<String, String>,
    /// The length that each take's record had in the project when it was last copied, by its path.
    record_lengths: HashMap<String, u64>,
    /// The state of the project's database that the last complete pass copied.
    copied_position: Option<Position>,
}

impl Mirror {
    /// It touches no disk.
    pub fn new(project_folder: &Path, folder: &Path) -> Self {
        Self {
            project_folder: project_folder.to_owned(),
            folder: folder.to_owned(),
            known_files: HashMap::new(),
            record_lengths: HashMap::new(),
            copied_position: None,
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Copies what the mirror lacks. Unless `may_copy_database`, a database that must be copied whole is left for
    /// later.
    pub fn catch_up(&mut self, care: Thoroughness, may_copy_database: bool, progress: &Progress) -> Result<MirrorPass> {
        let outcome = self.try_to_catch_up(care, may_copy_database, progress);
        if outcome.is_err() {
            // The disk may be another one by the next pass.
            *self = Self::new(&self.project_folder, &self.folder);
        }
        outcome
    }

    fn try_to_catch_up(
        &mut self,
        care: Thoroughness,
        may_copy_database: bool,
        progress: &Progress,
    ) -> Result<MirrorPass> {
        let mut pass = MirrorPass::default();
        progress.begin_stage("Looking at the mirror")?;
        place::enter(&self.project_folder, &self.folder)?;
        let position = Position::of(&Project::open(&self.project_folder)?.db)?;
        if self.copied_position.as_ref() == Some(&position) {
            return Ok(pass);
        }
        let _lock = self.lock()?;
        let mirrored = database::position_of_mirror(&self.folder, care);
        let work = self.read_work(mirrored.as_ref(), may_copy_database)?;

        progress.begin_stage("Copying pictures and sounds")?;
        for (index, file) in work.files.iter().enumerate() {
            progress.set_done(index, work.files.len())?;
            if self.known_files.get(&file.path) != Some(&file.checksum) {
                copy_file(&self.project_folder, &self.folder, file, care, &mut pass)?;
                self.known_files.insert(file.path.clone(), file.checksum.clone());
            }
        }
        for take_folder in &work.take_folders {
            self.copy_record_if_changed(record_path(take_folder))?;
        }
        progress.begin_stage("Copying the database")?;
        work.update.apply(&self.folder, &mut pass)?;
        if !pass.is_database_due {
            self.copied_position = Some(work.position);
        }
        Ok(pass)
    }

    /// Two programs may be shooting different takes of one project, and only one may write in its mirror at a time.
    fn lock(&self) -> Result<File> {
        let path = join_inside(&self.folder, &format!("{LOCKS_FOLDER}/mirror"))?;
        create_folder(&self.folder.join(LOCKS_FOLDER))?;
        let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
        ensure!(file.try_lock().is_ok(), "another program is copying to it");
        Ok(file)
    }

    fn read_work(&self, mirrored: Option<&Position>, may_copy_database: bool) -> Result<Work> {
        let project = Project::open(&self.project_folder)?;
        let (position, update) = project.update_for_mirror(mirrored, may_copy_database)?;
        // These are read after the update, so they include every file that it names.
        let mut files = project.sound_files()?;
        files.push(StoredFile { path: PRINTERS_FILE.to_owned(), checksum: String::new() });
        files.extend(project.all_capture_files()?);
        files.reverse();
        let take_folders = project.all_takes()?.into_iter().map(|take| take.folder).collect();
        Ok(Work { position, files, take_folders, update })
    }

    fn copy_record_if_changed(&mut self, path: String) -> Result<()> {
        let Ok(metadata) = join_inside(&self.project_folder, &path)?.metadata() else { return Ok(()) };
        if self.record_lengths.get(&path) != Some(&metadata.len()) {
            copy_record(&self.project_folder, &self.folder, &path)?;
            self.record_lengths.insert(path, metadata.len());
        }
        Ok(())
    }
}
