//! Reads an import's scenes into a character and its animations, each with its times and with notes for the user.
//!
//! A new character is made from the first scene. Later scenes, and all scenes for a character that the project already
//! has, only add animation.

use anyhow::{Context, Result};
use understudy_import::{ImportedClip, Source, file_stem, import_character, import_more_clips};
use understudy_model::{Character, Clip, Message, Progress, Scene};

use super::{
    animation::Animation,
    clock::Clock,
    fixed_shot::FixedShot,
    prepared::cut_shot_name,
    report::{ImportReport, ImportedShot},
    request::ImportRequest,
    stillness::{STILL_CURVES, is_still, likely_cause},
    textures::take_pictures_from,
};

/// An animation, with what is known of it from its source.
pub struct SourcedAnimation {
    pub animation: Animation,
    pub clock: Clock,
    pub notes: Vec<Message>,
    /// The likely cause, if its face never moves.
    pub why_still: Option<&'static str>,
}

impl SourcedAnimation {
    pub fn from_curves(animation: Animation, character: &Character) -> Self {
        let why_still = never_moves(character, &animation.clip).then_some(STILL_CURVES);
        Self { animation, clock: Clock::default(), notes: Vec::new(), why_still }
    }
}

fn never_moves(character: &Character, clip: &ImportedClip) -> bool {
    is_still(character, &clip.performance, 0..clip.performance.frame_count())
}

/// The extension of a scene's file, in lower case.
pub fn format_of(source: &Source) -> String {
    source.path().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub struct SceneReader<'a> {
    pub request: &'a ImportRequest,
    /// The character's shots that must not shift.
    pub fixed_shots: &'a [FixedShot],
    pub progress: &'a Progress,
}

impl SceneReader<'_> {
    /// Reads a scene's animations. If `character` is `None`, it is made from this scene. Otherwise its basis of shapes
    /// grows to hold the new animations.
    pub fn read(
        &self,
        source: &Source,
        character: &mut Option<Character>,
        report: &mut ImportReport,
    ) -> Result<Vec<SourcedAnimation>> {
        let path_text = || source.path().display().to_string();
        self.progress.begin_stage(format!("Opening {}", path_text()))?;
        let mut scene = source.read(self.request.rates)?;
        if !self.request.curves.is_empty() {
            scene.clips.clear();
        }
        let clocks: Vec<Clock> = scene.clips.iter_mut().map(|clip| self.set_clock(clip, source)).collect();
        let (character, clips) = match character {
            Some(existing) => {
                let clips = self.add_to(existing, &scene, source, report).with_context(path_text)?;
                (existing, clips)
            }
            None => {
                let (created, clips, summary) =
                    import_character(&scene, &self.request.framing, self.progress).with_context(path_text)?;
                report.storage_error_mm = Some(summary.storage_error_mm);
                report.printed_size = Some(summary.printed_size());
                report.mesh = Some(summary);
                (character.insert(created), clips)
            }
        };

        let mut animations = Vec::new();
        for ((clip, source_clip), clock) in clips.into_iter().zip(&scene.clips).zip(clocks) {
            let why_still = never_moves(character, &clip).then(|| likely_cause(&scene, source_clip));
            let animation = Animation {
                clip,
                file_stem: file_stem(source.path()),
                report_template: ImportedShot::default(),
                dialogue: Vec::new(),
            };
            animations.push(SourcedAnimation { animation, clock, notes: source_clip.notes.clone(), why_still });
        }
        Ok(animations)
    }

    /// Reads a scene's animations for a character that exists, and reports how closely they are stored.
    fn add_to(
        &self,
        character: &mut Character,
        scene: &Scene,
        source: &Source,
        report: &mut ImportReport,
    ) -> Result<Vec<ImportedClip>> {
        let head_node = self.request.framing.head_node.as_deref();
        let (clips, error_mm) = import_more_clips(character, scene, head_node, self.progress)?;
        report.notes.extend(scene.notes.iter().cloned());
        take_pictures_from(scene, &mut character.mesh, &mut report.notes);
        report.storage_error_mm = Some(report.storage_error_mm.map_or(error_mm, |earlier| earlier.max(error_mm)));
        match &mut report.mesh {
            Some(summary) => summary.storage_error_mm = summary.storage_error_mm.max(error_mm),
            None => {
                report.notes.push(format!("{}: Stored to within {error_mm:.3} mm.", file_stem(source.path())).into())
            }
        }
        Ok(clips)
    }

    /// The clip's clock. If the clip is to replace a fixed shot, its frames are made to fall where that shot's did.
    fn set_clock(&self, clip: &mut Clip, source: &Source) -> Clock {
        let mut clock = Clock::of(clip, format_of(source));
        let names = match &self.request.shot {
            Some(name) => vec![name.clone()],
            // With several files, a shot may be named after its file.
            None if self.request.files.len() > 1 => vec![file_stem(source.path()), clip.name.clone()],
            None => vec![clip.name.clone()],
        };
        let shot_count = self.request.cuts.len() + 1;
        let replaced = names.iter().find_map(|name| {
            let is_named = |fixed: &&FixedShot| {
                (0..shot_count).any(|index| fixed.shot.name == cut_shot_name(name.trim(), index, shot_count))
            };
            self.fixed_shots.iter().find(is_named)
        });
        if let Some(fixed) = replaced {
            clock.put_frame_at(fixed.time_of_a_frame(&clock), clip, self.request.rates.fps);
        }
        clock
    }
}
