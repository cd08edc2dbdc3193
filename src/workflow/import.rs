//! Brings animation into a project.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use understudy_import::{
    Framing, ImportSummary, ImportedClip, Mapping, Rates, Source, drive, more_clips, new_character, read_curves, stem,
};
use understudy_model::{
    Advisor, Character, Frame, FrameRange, Message, Performance, Progress, UsageError,
    numeric::vector::squared_distance,
    text::{count, list, named},
};
use understudy_plan::schedule::still_ranges;

use super::cast::{checked_name, read_sound};
use crate::{
    project::{CharacterId, CharacterRow, Project, Shot},
    stage::bounds_at_rest,
};

/// A frame has changed if its vertices moved this far, as a root mean square.
const CHANGED_MM: f32 = 0.002;

#[derive(Clone, Debug)]
pub struct ImportRequest {
    pub files: Vec<PathBuf>,
    pub curves: Vec<PathBuf>,
    pub character: Option<String>,
    pub shot: Option<String>,
    pub rates: Rates,
    pub framing: Framing,
    /// Whether the height is the user's own, which a character that is there must then have.
    pub is_sized: bool,
    pub mapping: Option<PathBuf>,
    pub head_angles: bool,
    pub frames: Option<FrameRange>,
    /// Frames that begin a new shot.
    pub cuts: Vec<Frame>,
    pub sound: Option<PathBuf>,
}

impl Default for ImportRequest {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            curves: Vec::new(),
            character: None,
            shot: None,
            rates: Rates { fps: 24.0, source_fps: None },
            framing: Framing { height_mm: 50.0, ..Framing::default() },
            is_sized: false,
            mapping: None,
            head_angles: false,
            frames: None,
            cuts: Vec::new(),
            sound: None,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportReport {
    pub character: String,
    /// Absent when shots were added to a character that was there.
    pub mesh: Option<ImportSummary>,
    pub fps: f64,
    pub shots: Vec<ImportedShot>,
    pub notes: Vec<Message>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportedShot {
    pub name: String,
    pub frames: usize,
    pub head_moves: bool,
    /// Present when the shot replaces one of the same name.
    pub changed_frames: Option<Vec<FrameRange>>,
    pub changed_but_shot: Vec<FrameRange>,
    pub unmatched_curves: Vec<String>,
    pub unmatched_shapes: Vec<String>,
}

/// Everything read, and nothing yet stored.
pub struct PreparedImport {
    pub character: Character,
    /// One for each of the report's shots, with how many seconds into the sound it starts.
    pub performances: Vec<(Performance, f64)>,
    pub report: ImportReport,
    row: Option<CharacterRow>,
    sound: Option<(Vec<u8>, String)>,
}

pub fn import(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<ImportReport> {
    prepare(folder, request, progress)?.store(folder)
}

pub fn prepare(folder: &Path, request: &ImportRequest, progress: &Progress) -> Result<PreparedImport> {
    ensure!(
        !request.files.is_empty() || !request.curves.is_empty(),
        UsageError::new("name a file to import, or give --curves")
    );
    let sources = Source::group(&request.files)?;
    let project = Project::exists(folder).then(|| Project::open(folder)).transpose()?;
    let row = project.as_ref().map(|project| known_character(project, request, sources.first())).transpose()?.flatten();
    let mut character =
        project.as_ref().zip(row.as_ref()).map(|(project, row)| project.character(row.id)).transpose()?;
    let name = row
        .as_ref()
        .map(|row| row.name.clone())
        .or(request.character.clone())
        .or(sources.first().map(|source| stem(source.path())));
    let mut report = ImportReport {
        character: name.filter(|name| !name.is_empty()).unwrap_or("head".to_owned()),
        fps: request.rates.fps,
        ..ImportReport::default()
    };
    if let Some(character) = &character {
        report.notes.extend(check_framing(character, &report.character, request)?.into_iter().map(Message::from));
    }

    let mut clips = Vec::new();
    for source in &sources {
        progress.stage(format!("Opening {}", source.path().display()))?;
        let mut scene = source.read(request.rates)?;
        scene.clips.retain(|_| request.curves.is_empty());
        let sampled = match &mut character {
            Some(character) => {
                more_clips(character, &scene, request.framing.head.as_deref(), progress).map(|(found, _)| {
                    report.notes.append(&mut scene.notes);
                    found
                })
            }
            None => new_character(&scene, &request.framing, progress).map(|(new, found, understood)| {
                (character, report.mesh) = (Some(new), Some(understood));
                found
            }),
        };
        let found = sampled.with_context(|| source.path().display().to_string())?;
        clips.extend(found.into_iter().map(|clip| (clip, ImportedShot::default(), stem(source.path()))));
    }
    let character = character
        .ok_or(UsageError::new("--curves needs a rig; name its file too, or a character that the project has"))?;
    let mapping = request.mapping.as_deref().map(Mapping::read).transpose()?.unwrap_or_default();
    for path in &request.curves {
        progress.stage(format!("Reading {}", path.display()))?;
        let mut notes = Vec::new();
        let driven = read_curves(path, &character.rig, request.rates, &mut notes)
            .and_then(|curves| drive(&character, &curves, &mapping, request.head_angles, &mut notes))
            .with_context(|| path.display().to_string())?;
        report.notes.extend(notes.iter().map(|note| note.after(&format!("{}: ", stem(path)))));
        let shot = ImportedShot {
            unmatched_curves: driven.unmatched_curves,
            unmatched_shapes: driven.unmatched_shapes,
            ..ImportedShot::default()
        };
        clips.push((ImportedClip { name: stem(path), performance: driven.performance }, shot, stem(path)));
    }
    let sound = request.sound.as_deref().map(read_sound).transpose()?;
    let mut prepared = PreparedImport { character, performances: Vec::new(), report, row, sound };
    for (option, is_given) in [("--shot", request.shot.is_some()), ("--sound", request.sound.is_some())] {
        let names = || list(clips.iter().map(|clip| &clip.0.name));
        ensure!(
            !is_given || clips.len() == 1,
            UsageError::new(format!("{option} is for one animation, and there are {} ({})", clips.len(), names()))
        );
    }
    // Exporters give every file's animation the same name; the files' own names tell them apart.
    let names: Vec<String> = clips.iter().map(|clip| clip.0.name.clone()).collect();
    for (clip, shot, file) in clips {
        let is_shared = sources.len() > 1 && names.iter().filter(|name| **name == clip.name).count() > 1;
        prepared.add_shots(
            request.shot.as_ref().unwrap_or(if is_shared { &file } else { &clip.name }),
            &clip.performance,
            &shot,
            request,
        )?;
    }
    if prepared.performances.is_empty() {
        prepared
            .report
            .notes
            .push("It holds no animation. Import a file of curves for it (--curves) to make a shot.".into());
    }
    Ok(prepared)
}

/// A character's first import fixes its size, its axes and its meshes. Returns a note if options go unused.
fn check_framing(character: &Character, name: &str, request: &ImportRequest) -> Result<Option<String>> {
    let (framing, height) = (&request.framing, bounds_at_rest(character).size().y);
    let way_out = "To change that, `understudy remove` it, or import under another --character or into a new folder";
    ensure!(
        !request.is_sized || (height / framing.height_mm - 1.0).abs() < 0.01,
        UsageError::new(format!("{name} is {height:.1} mm tall, as its first import made it. {way_out}"))
    );
    let is_framed = framing.up.or(framing.forward).is_some() || framing.whole || !framing.filter.is_empty();
    Ok(is_framed.then(|| format!("{name} keeps the axes and meshes of its first import. {way_out}.")))
}

/// The character that an import adds to, if the project has it.
fn known_character(
    project: &Project,
    request: &ImportRequest,
    source: Option<&Source>,
) -> Result<Option<CharacterRow>> {
    let characters = project.characters()?;
    let find = |name: &str| named(&characters, name, |row| &row.name).cloned();
    Ok(match (&request.character, source) {
        (Some(name), Some(_)) => find(name),
        (None, Some(source)) if characters.len() != 1 => find(&stem(source.path())),
        (name, _) => Some(project.character_named(name.as_deref())?),
    })
}

impl PreparedImport {
    /// A character that was made in code.
    pub fn new(name: &str, character: Character) -> Self {
        let report = ImportReport {
            character: name.to_owned(),
            fps: ImportRequest::default().rates.fps,
            ..ImportReport::default()
        };
        Self { character, performances: Vec::new(), report, row: None, sound: None }
    }

    pub fn add_shots(
        &mut self,
        name: &str,
        performance: &Performance,
        like: &ImportedShot,
        request: &ImportRequest,
    ) -> Result<()> {
        let name = checked_name(name)?;
        let whole = request.frames.map_or(0..performance.frame_count(), FrameRange::indices);
        ensure!(
            whole.end <= performance.frame_count(),
            UsageError::new(format!(
                "--frames runs to {}, and {name} has {}",
                whole.end,
                count(performance.frame_count(), "frame")
            ))
        );
        let mut starts: Vec<usize> = request.cuts.iter().map(|cut| cut.index()).chain([whole.start]).collect();
        if let Some(outside) = starts.iter().find(|start| !whole.contains(start)) {
            let frames = FrameRange::from_indices(whole);
            bail!(UsageError::new(format!("the cut at frame {} is outside {name}'s frames {frames}", outside + 1)));
        }
        starts.push(whole.end);
        starts.sort_unstable();
        starts.dedup();
        for (index, ends) in starts.windows(2).enumerate() {
            let wanted = if starts.len() > 2 { format!("{name}_{}", index + 1) } else { name.to_owned() };
            let is_free = |name: &String| self.report.shots.iter().all(|shot| shot.name != *name);
            let name = [wanted.clone()]
                .into_iter()
                .chain((2..).map(|number| format!("{wanted}-{number}")))
                .find(is_free)
                .unwrap_or(wanted);
            self.report.shots.push(ImportedShot {
                name,
                frames: ends[1] - ends[0],
                head_moves: !performance.head.is_empty(),
                ..like.clone()
            });
            self.performances.push((performance.excerpt(ends[0]..ends[1]), ends[0] as f64 / self.report.fps));
        }
        Ok(())
    }

    pub fn store(&self, folder: &Path) -> Result<ImportReport> {
        if !Project::exists(folder) {
            return Project::create(folder, |project| self.store_in(project));
        }
        let project = Project::open(folder)?;
        project.write(|| self.store_in(&project))
    }

    pub fn store_in(&self, project: &Project) -> Result<ImportReport> {
        let mut report = self.report.clone();
        let row = self.row.clone().map_or_else(|| project.add_character(&report.character, &self.character), Ok)?;
        project.revise(&row)?;
        project.widen_character(row.id, &self.character)?;
        let known = project.shots()?;
        for (entry, (performance, start_seconds)) in report.shots.iter_mut().zip(&self.performances) {
            if let Some(old) = known.iter().find(|shot| shot.name == entry.name) {
                self.revise(project, row.id, old, performance, entry)?;
            }
            let shot = project.shot(project.put_shot(&entry.name, entry.frames, report.fps)?)?;
            project.put_performance(shot.id, row.id, performance)?;
            if entry.changed_frames.is_none()
                || entry.head_moves
                || known.iter().any(|old| old.id == shot.id && old.frame_count != entry.frames)
            {
                let cast: Vec<Performance> = project
                    .cast(shot.id)?
                    .into_iter()
                    .map(|id| project.performance(&shot, id))
                    .collect::<Result<_>>()?;
                let ranges = still_ranges(&cast.iter().collect::<Vec<_>>(), entry.frames);
                project
                    .set_still_ranges(shot.id, &ranges.into_iter().map(FrameRange::from_indices).collect::<Vec<_>>())?;
            }
            if let Some((bytes, extension)) = &self.sound {
                project.set_sound(shot.id, &project.store_sound(bytes, extension)?, *start_seconds)?;
            }
        }
        Ok(report)
    }

    /// Frames that changed lose their pieces, unless they are shot or pinned.
    fn revise(
        &self,
        project: &Project,
        character: CharacterId,
        old: &Shot,
        new: &Performance,
        entry: &mut ImportedShot,
    ) -> Result<()> {
        let cast = project.cast(old.id)?;
        ensure!(
            cast == [character] || (old.frame_count == entry.frames && old.fps == self.report.fps),
            "the shot {} has another character in it, with {} at {} fps where this has {} at {}; match them, or take the other out with `understudy remove DIR --shot NAME --character NAME`",
            old.name,
            count(old.frame_count, "frame"),
            old.fps,
            entry.frames,
            self.report.fps
        );
        if !cast.contains(&character) {
            return Ok(());
        }
        let rank = self.character.space.rank();
        let (before, after) =
            (project.performance(old, character)?.coordinates.with_columns(rank), new.coordinates.with_columns(rank));
        let limit = CHANGED_MM.powi(2) * self.character.mesh.vertex_count() as f32;
        let differs = |&frame: &usize| {
            frame >= before.rows().min(after.rows()) || squared_distance(&before[frame], &after[frame]) > limit
        };
        let changed: Vec<Frame> = (0..before.rows().max(after.rows())).filter(differs).map(Frame::from_index).collect();
        let done = project.done(old)?;
        let (shot, unshot): (Vec<Frame>, Vec<Frame>) =
            changed.iter().partition(|frame| done.get(frame.index()) == Some(&true));
        let current = project.current_generation(character)?;
        let is_in_use = current.as_ref().map(|own| own.id) == project.generation_in(old, character)?.map(|own| own.id);
        for part in current.iter().flat_map(|generation| &generation.parts) {
            (if is_in_use { &unshot } else { &changed })
                .iter()
                .try_for_each(|&frame| project.unassign(old.id, part.id, frame))?;
        }
        (entry.changed_frames, entry.changed_but_shot) = (Some(FrameRange::runs(changed)), FrameRange::runs(shot));
        Ok(())
    }
}

impl ImportReport {
    /// Adds its way out to each note that has one.
    pub fn advise(&mut self, advisor: Advisor) {
        let mesh_notes = self.mesh.iter_mut().flat_map(|mesh| &mut mesh.notes);
        for note in mesh_notes.chain(&mut self.notes) {
            note.advise(advisor);
        }
    }
}

impl fmt::Display for ImportReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mesh) = &self.mesh {
            let [width, height, depth] = mesh.size_mm;
            let counts =
                [count(mesh.vertices, "vertex"), count(mesh.triangles, "triangle"), count(mesh.shapes, "named shape")];
            writeln!(f, "Character {}: {}", self.character, counts.join(", "))?;
            writeln!(
                f,
                "  {width:.1} mm wide, {height:.1} mm tall, {depth:.1} mm deep; the file has {} up and faces {}",
                String::from(mesh.up),
                String::from(mesh.forward)
            )?;
            writeln!(f, "  Kept: {}", list(&mesh.meshes_kept))?;
            if !mesh.meshes_left_out.is_empty() {
                writeln!(f, "  Left out: {}", list(&mesh.meshes_left_out))?;
            }
            writeln!(f, "  Stored to within {:.3} mm", mesh.storage_error_mm)?;
        }
        for shot in &self.shots {
            let head = if shot.head_moves { "; the head's motion is kept for the shoot" } else { "" };
            writeln!(
                f,
                "Shot {}: {} at {} fps ({:.1} s){head}",
                shot.name,
                count(shot.frames, "frame"),
                self.fps,
                shot.frames as f64 / self.fps
            )?;
            match shot.changed_frames.as_deref() {
                Some([]) => writeln!(f, "  It replaces the shot of that name; no frame changed")?,
                Some(changed) => writeln!(
                    f,
                    "  It replaces the shot of that name (--shot gives another). Frames that changed: {}",
                    list(changed)
                )?,
                None => {}
            }
            if !shot.changed_but_shot.is_empty() {
                writeln!(f, "  Already shot, and left as they are: {}", list(&shot.changed_but_shot))?;
            }
            for (title, names) in [
                ("Curves that drive nothing", &shot.unmatched_curves),
                ("Shapes that nothing drives", &shot.unmatched_shapes),
            ] {
                if !names.is_empty() {
                    writeln!(f, "  {title}: {}", list(names))?;
                }
            }
        }
        self.mesh.iter().flat_map(|mesh| &mesh.notes).chain(&self.notes).try_for_each(|note| writeln!(f, "{note}"))
    }
}
