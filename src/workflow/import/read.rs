//! The first stage of an import: reads the user's files into a [`PreparedImport`], and stores nothing.
//!
//! A new character is made from the first scene. Later scenes, and all scenes for a character that the project already
//! has, only add animation. If files of curves are given, they supply the animation in place of the scenes. *Curves*
//! are recorded weights over time for the *rig*, which is the character's named shapes.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_import::{Source, file_stem, import_character, import_more_clips};
use understudy_model::{
    Character, Progress, UsageError,
    text::{comma_list, find_by_name},
};

use super::{
    animation::Animation,
    curves::read_curve_files,
    framing::check_framing,
    prepared::PreparedImport,
    report::{ImportReport, ImportedShot},
    request::ImportRequest,
    textures::complete_textures,
};
use crate::{
    project::{CharacterRow, Project},
    workflow::cast::SoundFile,
};

/// Reads everything that the request names. `folder` is the project's, and need not hold a project yet.
pub fn prepare(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<PreparedImport> {
    ensure!(
        !request.files.is_empty() || !request.curves.is_empty() || !request.textures.is_empty(),
        UsageError::new("name a file to import, or give --curves")
    );
    let sources = Source::group(&request.files)?;
    let project = if Project::exists(folder) { Some(Project::open(folder)?) } else { None };
    let mut existing_character = None;
    let mut character = None;
    if let Some(project) = &project
        && let Some(row) = find_existing_character(project, request, sources.first())?
    {
        character = Some(project.character(row.id)?);
        existing_character = Some(row);
    }
    let name = character_name(existing_character.as_ref(), request, sources.first());
    let mut report = ImportReport { character: name, fps: request.rates.fps, ..ImportReport::default() };
    if let Some(character) = &character {
        check_framing(character, request, &mut report)?;
    }

    let mut animations = Vec::new();
    for source in &sources {
        animations.extend(read_scene(source, &mut character, request, &mut report, progress)?);
    }
    let mut character = character
        .ok_or(UsageError::new("--curves needs a rig; name its file too, or a character that the project has"))?;
    complete_textures(&mut character, request, &mut report)?;
    animations.extend(read_curve_files(&character, request, &mut report, progress)?);
    let sound = request.sound.as_deref().map(SoundFile::read).transpose()?;

    let mut prepared = PreparedImport { character, performances: Vec::new(), report, existing_character, sound };
    check_single_animation_options(request, &animations)?;
    add_animations(&mut prepared, animations, request, sources.len())?;
    Ok(prepared)
}

/// The project's character that the import adds to, or `None` if the import makes a new one.
fn find_existing_character(
    project: &Project,
    request: &ImportRequest,
    first_source: Option<&Source>,
) -> Result<Option<CharacterRow>> {
    let characters = project.characters()?;
    let find = |name: &str| find_by_name(&characters, name, |row| &row.name).cloned();
    Ok(match (&request.character, first_source) {
        (Some(name), Some(_)) => find(name),
        (None, Some(source)) if characters.len() != 1 => find(&file_stem(source.path())),
        // Curves alone cannot make a character, and a scene with no name given adds to a project's only one.
        (name, _) => Some(project.character_named(name.as_deref())?),
    })
}

/// The existing character's name, or else the requested one, or else the first file's. If that is empty, it is `head`.
fn character_name(existing: Option<&CharacterRow>, request: &ImportRequest, first_source: Option<&Source>) -> String {
    let existing_name = existing.map(|row| row.name.clone());
    let file_name = first_source.map(|source| file_stem(source.path()));
    let name = existing_name.or(request.character.clone()).or(file_name);
    name.filter(|name| !name.is_empty()).unwrap_or("head".to_owned())
}

/// Reads a scene's animations. If `character` is `None`, it is made from this scene. Otherwise its basis of shapes
/// grows to hold the new animations.
fn read_scene(
    source: &Source,
    character: &mut Option<Character>,
    request: &ImportRequest,
    report: &mut ImportReport,
    progress: &Progress,
) -> Result<Vec<Animation>> {
    let path_text = || source.path().display().to_string();
    progress.begin_stage(format!("Opening {}", path_text()))?;
    let mut scene = source.read(request.rates)?;
    if !request.curves.is_empty() {
        scene.clips.clear();
    }
    let clips = if let Some(character) = character {
        let head_node = request.framing.head_node.as_deref();
        let (clips, _) = import_more_clips(character, &scene, head_node, progress).with_context(path_text)?;
        report.notes.append(&mut scene.notes);
        clips
    } else {
        let (created, clips, summary) = import_character(&scene, &request.framing, progress).with_context(path_text)?;
        *character = Some(created);
        report.mesh = Some(summary);
        clips
    };
    let to_animation =
        |clip| Animation { clip, file_stem: file_stem(source.path()), report_template: ImportedShot::default() };
    Ok(clips.into_iter().map(to_animation).collect())
}

/// A shot's name and a sound can be given only to an import of exactly one animation.
fn check_single_animation_options(request: &ImportRequest, animations: &[Animation]) -> Result<()> {
    for (option, is_given) in [("--shot", request.shot.is_some()), ("--sound", request.sound.is_some())] {
        ensure!(
            !is_given || animations.len() == 1,
            UsageError::new(format!(
                "{option} is for one animation, and there are {} ({})",
                animations.len(),
                comma_list(animations.iter().map(|animation| &animation.clip.name))
            ))
        );
    }
    Ok(())
}

/// Names each animation and adds its shots to the import. `scene_count` is the number of scenes that were read.
fn add_animations(
    prepared: &mut PreparedImport,
    animations: Vec<Animation>,
    request: &ImportRequest,
    scene_count: usize,
) -> Result<()> {
    let clip_names: Vec<String> = animations.iter().map(|animation| animation.clip.name.clone()).collect();
    for Animation { clip, file_stem, report_template } in animations {
        // An exporter may give every file's animation the same name. The files' own names then tell them apart.
        let is_name_shared = scene_count > 1 && clip_names.iter().filter(|name| **name == clip.name).count() > 1;
        let default_name = if is_name_shared { &file_stem } else { &clip.name };
        let name = request.shot.as_ref().unwrap_or(default_name);
        prepared.add_shots(name, &clip.performance, &report_template, request)?;
    }
    if prepared.performances.is_empty() && scene_count > 0 {
        let note = "It holds no animation. Import a file of curves for it (--curves) to make a shot.";
        prepared.report.notes.push(note.into());
    }
    Ok(())
}
