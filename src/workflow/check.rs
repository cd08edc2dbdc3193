//! Verifies a project, and takes back pictures that arrived but were never confirmed.

use std::{
    fmt,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{
    Exposure, Frame, Progress,
    text::{count, file_name_for},
};
use understudy_pictures::{Photo, brightness};

use crate::{
    project::{Project, Shot, StoredFile, Take, checksum, checksum_of},
    stage::GenerationMeshes,
};

#[derive(Debug, Default, Serialize)]
pub struct CheckReport {
    pub files: usize,
    pub database_faults: Vec<String>,
    pub missing: Vec<String>,
    pub altered: Vec<String>,
    pub strays: Vec<Stray>,
    /// Folders of pictures whose take the database lacks.
    pub stray_folders: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Stray {
    pub path: String,
    pub shot: String,
    /// The frame that it was taken for, if its name says.
    pub frame: Option<Frame>,
}

impl CheckReport {
    pub fn is_sound(&self) -> bool {
        self.database_faults.is_empty() && self.missing.is_empty() && self.altered.is_empty()
    }
}

/// A frame's files are named for it, so that one which was never recorded can be placed.
pub fn frame_stem(take: &Take, shot: &Shot, frame: Frame) -> String {
    format!("{}/{}_{:04}", take.folder, file_name_for(&shot.name), frame.0)
}

pub fn strays(project: &Project, shot: &Shot, take: &Take) -> Result<Vec<Stray>> {
    let prefix = format!("{}/{}_", take.folder, file_name_for(&shot.name));
    let frame = |path: &str| shot.check(path.strip_prefix(&prefix)?.split(['.', '-']).next()?.parse().ok()?).ok();
    Ok(project
        .strays(&take.folder)?
        .into_iter()
        .map(|path| Stray { frame: frame(&path), shot: shot.name.clone(), path })
        .collect())
}

pub fn check(project: &Project, progress: &Progress) -> Result<CheckReport> {
    progress.stage("Checking the database")?;
    project.ensure_sound()?;
    let mut report = CheckReport {
        database_faults: project.faults()?,
        stray_folders: project.stray_folders()?,
        ..CheckReport::default()
    };
    for character in project.characters()? {
        let read = project.film(character.id, 0).and_then(|_| project.character(character.id)).and_then(|_| {
            project
                .current_generation(character.id)?
                .map(|generation| GenerationMeshes::load(project, generation.id))
                .transpose()
        });
        report.database_faults.extend(read.err().map(|error| format!("{}: {error}", character.name)));
    }
    progress.stage("Checking the pictures")?;
    let files = project.all_capture_files()?;
    let (paths, done): (Vec<_>, _) =
        (files.iter().map(|file| project.path_of(&file.path)).collect::<Result<_>>()?, AtomicUsize::new(0));
    let sums: Vec<Option<String>> = paths
        .par_iter()
        .map(|path| progress.advance(done.fetch_add(1, Relaxed), files.len()).map(|()| checksum_of(path).ok()))
        .collect::<Result<_, _>>()?;
    report.files = files.len();
    for (file, sum) in files.into_iter().zip(sums) {
        match sum {
            None => report.missing.push(file.path),
            Some(sum) if sum != file.checksum => report.altered.push(file.path),
            Some(_) => {}
        }
    }
    for shot in project.shots()? {
        for take in project.takes(shot.id)? {
            report.strays.extend(strays(project, &shot, &take)?);
        }
        report.missing.extend(
            shot.sound.map(|sound| sound.0).filter(|sound| !project.path_of(sound).is_ok_and(|path| path.exists())),
        );
    }
    Ok(report)
}

/// Records a stray picture for a frame, with any RAW file of the same name. A frame that has a picture keeps it chosen.
fn adopt(project: &Project, shot: &Shot, take: &Take, path: &str, frame: Frame) -> Result<()> {
    let bytes = std::fs::read(project.path_of(path)?).with_context(|| format!("cannot read {path}"))?;
    let photo = Photo::decode(&bytes).with_context(|| path.to_owned())?;
    let stem = |path: &str| path.rsplit_once('.').map_or(path, |split| split.0).to_owned();
    let mut files = vec![StoredFile { path: path.to_owned(), checksum: checksum(&bytes) }];
    for other in project.strays(&take.folder)?.into_iter().filter(|other| other != path && stem(other) == stem(path)) {
        files.push(StoredFile { checksum: checksum_of(&project.path_of(&other)?)?, path: other });
    }
    let sheet = project.sheet(&Shot { take: Some(take.id), ..shot.clone() })?;
    project.write(|| {
        let (before, done) = (project.captures(take.id, Some(shot.check(frame)?))?, project.done(&sheet.shot)?);
        project.add_capture(
            take.id,
            &sheet,
            &sheet.sharing(frame, |other| done[other.index()]),
            &files,
            &Exposure { brightness: brightness(&photo.reduced(1024)), ..photo.exposure.clone() },
        )?;
        let chosen = before.iter().find(|capture| capture.state == crate::project::CaptureState::Chosen);
        chosen.map_or(Ok(()), |chosen| project.choose_capture(take.id, frame, chosen.id))
    })
}

/// Adopts a take's stray pictures whose names give their frames, or the one file named. Returns how many.
pub fn adopt_in<L>(
    project: &Project,
    shot: &Shot,
    take: &Take,
    only: Option<(&str, Frame)>,
    lock: impl Fn() -> Result<L>,
) -> Result<usize> {
    let mut adopted = 0;
    for stray in strays(project, shot, take)? {
        let is_picture = || {
            project
                .path_of(&stray.path)
                .is_ok_and(|path| std::fs::read(path).is_ok_and(|bytes| Photo::decode(&bytes).is_ok()))
        };
        let frame = only
            .map_or(stray.frame.filter(|_| is_picture()), |(path, frame)| path.ends_with(&stray.path).then_some(frame));
        if let Some(frame) = frame {
            let _lock = lock()?;
            adopt(project, shot, take, &stray.path, frame)?;
            adopted += 1;
        }
    }
    Ok(adopted)
}

/// The same in every take.
pub fn adopt_strays(project: &Project, only: Option<(&str, Frame)>) -> Result<usize> {
    let (mut adopted, folders) = (0, project.stray_folders()?);
    for shot in project.shots()? {
        project.add_takes_for(&shot, &folders)?;
        for take in project.takes(shot.id)? {
            adopted += adopt_in(project, &shot, &take, only, || project.lock(&take))?;
        }
    }
    ensure!(
        only.is_none() || adopted > 0,
        "that is not one of the project's stray files; `understudy check` lists them"
    );
    Ok(adopted)
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, items) in
            [("Database", &self.database_faults), ("Missing", &self.missing), ("Altered", &self.altered)]
        {
            items.iter().try_for_each(|item| writeln!(f, "{title}: {item}"))?;
        }
        for stray in &self.strays {
            match stray.frame {
                Some(frame) => writeln!(
                    f,
                    "Stray: {} arrived for frame {frame} of {}; --adopt takes it back",
                    stray.path, stray.shot
                )?,
                None => writeln!(f, "Stray: {}; --adopt-as FRAME=PATH gives it a frame", stray.path)?,
            }
        }
        for folder in &self.stray_folders {
            writeln!(
                f,
                "Stray: {folder} holds a take that the database lacks; --adopt takes it back if its shot is here"
            )?;
        }
        if self.is_sound() {
            writeln!(f, "The database is sound, and so is each of {}.", count(self.files, "captured file"))
        } else {
            Ok(())
        }
    }
}
