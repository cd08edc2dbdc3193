//! The first stage of an import: reads the user's files into a [`PreparedImport`], and stores nothing.
//!
//! The scenes give the character and its animation. If files of curves are given, they supply the animation in place of
//! the scenes. *Curves* are recorded weights over time for the *rig*, which is the character's named shapes.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_import::{FrameRates, Source, file_stem};
use understudy_model::{
    Progress, UsageError,
    text::{comma_list, find_by_name},
};

use super::{
    animation::Animation,
    curves::read_curve_files,
    face_test::has_faces_to_test,
    fixed_shot::FixedShot,
    framing::check_framing,
    prepared::PreparedImport,
    report::ImportReport,
    request::{DEFAULT_FPS, ImportRequest},
    scenes::{SceneReader, SourcedAnimation, format_of},
    stillness::{is_still, no_animation_note, still_face_note},
    textures::complete_textures,
};
use crate::{
    fix::Fix,
    project::{CharacterRow, Project, Shot},
    workflow::cast::SoundFile,
};

/// Reads everything that the request names. `folder` is the project's, and need not hold a project yet.
pub fn prepare(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<PreparedImport> {
    if request.is_fps_given || !Project::exists(folder) {
        return prepare_at_given_rate(folder, request, progress);
    }
    let project = Project::open(folder)?;
    let prepare_at = |fps: f64| {
        let rates = FrameRates { fps, ..request.rates };
        prepare_at_given_rate(folder, &ImportRequest { rates, ..request.clone() }, progress)
    };
    // Which shots are replaced is known for certain only once the files have been read.
    let prepared = prepare_at(film_rate(&project, request.shot.as_deref())?)?;
    let is_replaced = |shot: &Shot| prepared.report.shots.iter().any(|imported| imported.name == shot.name);
    let replaced: Vec<Shot> = project.shots()?.into_iter().filter(is_replaced).collect();
    let Some(first) = replaced.first() else { return Ok(prepared) };
    ensure!(
        replaced.iter().all(|shot| shot.fps == first.fps),
        UsageError::new(format!(
            "the shots {} have different frame rates; import them one at a time, or give the rate",
            comma_list(replaced.iter().map(|shot| &shot.name))
        ))
    );
    if first.fps == prepared.report.fps { Ok(prepared) } else { prepare_at(first.fps) }
}

/// The rate of the shot of that name, or else of the shot that was added last, or else that of the cinema.
pub fn film_rate(project: &Project, shot_name: Option<&str>) -> Result<f64> {
    let shots = project.shots()?;
    let named = shots.iter().find(|shot| Some(shot.name.as_str()) == shot_name);
    Ok(named.or(shots.last()).map_or(DEFAULT_FPS, |shot| shot.fps))
}

fn prepare_at_given_rate(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<PreparedImport> {
    ensure!(
        !request.files.is_empty() || !request.curves.is_empty() || !request.textures.is_empty(),
        UsageError::new("name a file to import, or a file of curves")
    );
    let sources = Source::group(&request.files)?;
    let project = if Project::exists(folder) { Some(Project::open(folder)?) } else { None };
    let mut existing_character = None;
    let mut character = None;
    let mut fixed_shots = Vec::new();
    if let Some(project) = &project
        && let Some(row) = find_existing_character(project, request, sources.first())?
    {
        character = Some(project.character(row.id)?);
        fixed_shots = FixedShot::all_of(project, row.id, request.rates.fps)?;
        existing_character = Some(row);
    }
    let name = character_name(existing_character.as_ref(), request, sources.first());
    let mut report = ImportReport { character: name, fps: request.rates.fps, ..ImportReport::default() };
    if let Some(character) = &character {
        check_framing(character, request, &mut report)?;
    }

    let reader = SceneReader { request, fixed_shots: &fixed_shots, progress };
    let mut animations = Vec::new();
    for source in &sources {
        animations.extend(reader.read(source, &mut character, &mut report)?);
    }
    let need = if request.curves.is_empty() { "textures need a character" } else { "curves need a rig" };
    let no_character = || UsageError::new(Fix::GiveRig.note(need));
    let mut character = character.ok_or_else(no_character)?;
    complete_textures(&mut character, request, &mut report)?;
    let from_curves = read_curve_files(&character, request, &mut report, progress)?;
    animations.extend(from_curves.into_iter().map(|animation| SourcedAnimation::from_curves(animation, &character)));
    let can_have_face_test = animations.is_empty() && existing_character.is_none() && has_faces_to_test(&character);
    let makes_face_test = can_have_face_test && request.wants_face_test;
    if animations.is_empty() && !sources.is_empty() && !makes_face_test {
        let is_fbx = sources.iter().any(|source| format_of(source) == "fbx");
        report.notes.push(no_animation_note(is_fbx && !character.rig.shapes.is_empty()));
    }
    let sound = request.sound.as_deref().map(SoundFile::read).transpose()?;

    let mut prepared =
        PreparedImport { report, existing_character, sound, can_have_face_test, ..PreparedImport::new("", character) };
    if makes_face_test {
        prepared.add_face_test(request)?;
    } else {
        check_single_animation_options(request, &animations)?;
        add_animations(&mut prepared, &animations, request, sources.len(), &fixed_shots)?;
    }
    Ok(prepared)
}

/// The project's character that the import adds to, or `None` if the import makes a new one.
fn find_existing_character(
    project: &Project,
    request: &ImportRequest,
    first_source: Option<&Source>,
) -> Result<Option<CharacterRow>> {
    let characters = project.characters()?;
    let mesh_count = characters.iter().filter(|row| row.has_mesh).count();
    let find = |name: &str| find_by_name(&characters, name, |row| &row.name).cloned();
    Ok(match (&request.character, first_source) {
        (Some(name), Some(_)) => find(name),
        (None, Some(source)) if mesh_count != 1 => find(&file_stem(source.path())),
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

/// A shot's name and a sound can be given only to an import of exactly one animation.
fn check_single_animation_options(request: &ImportRequest, animations: &[SourcedAnimation]) -> Result<()> {
    for (option, is_given) in [("a shot's name", request.shot.is_some()), ("a sound", request.sound.is_some())] {
        ensure!(
            !is_given || animations.len() == 1,
            UsageError::new(format!(
                "{option} is for one animation, and there are {} ({})",
                animations.len(),
                comma_list(animations.iter().map(|sourced| &sourced.animation.clip.name))
            ))
        );
    }
    Ok(())
}

/// Names each animation and adds its shots to the import, with its notes. `scene_count` is the number of scenes that
/// were read.
fn add_animations(
    prepared: &mut PreparedImport,
    animations: &[SourcedAnimation],
    request: &ImportRequest,
    scene_count: usize,
    fixed_shots: &[FixedShot],
) -> Result<()> {
    for sourced in animations {
        let Animation { clip, file_stem, report_template, dialogue } = &sourced.animation;
        // An exporter may give every file's animation the same name. The files' own names then tell them apart.
        let namesakes = animations.iter().filter(|other| other.animation.clip.name == clip.name);
        let default_name = if scene_count > 1 && namesakes.count() > 1 { file_stem } else { &clip.name };
        let name = request.shot.as_ref().unwrap_or(default_name);
        let prefix = format!("{name}: ");
        prepared.report.notes.extend(sourced.notes.iter().map(|note| note.with_prefix(&prefix)));

        let performance = &clip.performance;
        let first_shot = prepared.placements.len();
        let kept =
            prepared.add_timed_shots(name, performance, &sourced.clock, fixed_shots, report_template, request)?;
        for placed in &mut prepared.placements[first_shot..] {
            placed.take_dialogue_from(dialogue);
        }
        if is_still(&prepared.character, performance, kept.clone()) {
            let note = still_face_note(performance, kept, sourced.why_still);
            prepared.report.notes.extend(note.map(|note| note.with_prefix(&prefix)));
        }
    }
    Ok(())
}
