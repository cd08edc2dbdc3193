//! Reads the files of the import form, with what the mapping table and the preview need to know of them.

use std::{io::Write, path::Path};

use anyhow::{Context, Result};
use understudy_import::{Mapping, PrintedSize, full_mapping, read_curves};
use understudy_model::{Curves, Progress};

use super::form::{CharacterSize, ChosenMapping, ImportForm};
use crate::{
    app::advice::error_sentence,
    project::Project,
    workflow::{
        at_stake::AtStake,
        import::{PreparedImport, prepare},
    },
};

pub struct Reading {
    pub prepared: PreparedImport,
    /// Why the curves cannot be played on the rig. There are then no shots, but the character can still be shown.
    pub problem: Option<String>,
    /// A paragraph for each shot that the import would replace.
    pub losses: Vec<String>,
    pub size: CharacterSize,
    /// One for each file of curves.
    pub recordings: Vec<Curves>,
    /// How those curves drive the rig, with every curve and every shape listed.
    pub full_mapping: Mapping,
}

impl Reading {
    pub fn read(form: &ImportForm, progress: &Progress) -> Result<Self> {
        progress.begin_stage("Reading the files")?;
        let mut request = form.to_request()?;
        // A request takes its mapping from a file. That of an edited one is deleted when this function returns.
        let temporary_file;
        request.mapping = match form.mapping.as_ref().filter(|_| form.has_curves()) {
            None => None,
            Some(ChosenMapping { file: Some(file), .. }) => Some(file.clone()),
            Some(ChosenMapping { file: None, table }) => {
                temporary_file = write_temporary(table).context("cannot use the edited mapping")?;
                Some(temporary_file.path().to_owned())
            }
        };

        let (prepared, problem) = match prepare(&form.project_folder, &request, progress) {
            Ok(prepared) => (prepared, None),
            Err(error) => match PreparedImport::salvage(&error) {
                Some(prepared) => (prepared, Some(error_sentence(error))),
                None => return Err(error),
            },
        };
        let losses = losses(&form.project_folder, &prepared)?;
        let rig = &prepared.character.rig;
        let mut recordings = Vec::new();
        for path in &request.curves {
            recordings.push(read_curves(path, request.rates, &mut Vec::new())?);
        }
        let full_mapping = full_mapping(rig, &recordings, &form.mapping_table());
        let size =
            CharacterSize { printed: PrintedSize::of(&prepared.character), is_fixed: prepared.report.mesh.is_none() };
        Ok(Self { prepared, problem, losses, size, recordings, full_mapping })
    }
}

fn losses(folder: &Path, prepared: &PreparedImport) -> Result<Vec<String>> {
    if !Project::exists(folder) {
        return Ok(Vec::new());
    }
    let project = Project::open(folder)?;
    let shots = prepared.replaced_shots(&project)?;
    shots.iter().map(|shot| Ok(AtStake::in_shot(&project, shot)?.if_replaced(&shot.name))).collect()
}

fn write_temporary(mapping: &Mapping) -> Result<tempfile::NamedTempFile> {
    let mut file = tempfile::NamedTempFile::with_suffix("-mapping.csv")?;
    file.write_all(mapping.to_csv().as_bytes())?;
    Ok(file)
}
