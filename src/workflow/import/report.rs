//! What an import tells the user, as JSON and as text.

use std::fmt;

use serde::Serialize;
use understudy_import::{ImportSummary, PrintedSize};
use understudy_model::{
    Advisor, FrameRange, Message,
    text::{comma_list, count_noun},
};

use crate::fix::Fix;

#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportReport {
    /// The character's name.
    pub character: String,
    /// A summary of a new character's mesh. It is absent when shots were added to an existing character.
    pub mesh: Option<ImportSummary>,
    /// How large the character is printed.
    pub printed_size: Option<PrintedSize>,
    /// The farthest that storing the animation moved any vertex. It is absent if no scene was read.
    pub storage_error_mm: Option<f32>,
    pub fps: f64,
    pub shots: Vec<ImportedShot>,
    pub notes: Vec<Message>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ImportedShot {
    pub name: String,
    pub frames: usize,
    /// Whether the head moves as a whole, beside the motion of the face.
    pub head_moves: bool,
    /// The frames that differ from before. It is present when the character was already in a shot of this name.
    pub changed_frames: Option<Vec<FrameRange>>,
    /// Those of the changed frames that have already been photographed.
    pub changed_but_shot: Vec<FrameRange>,
    /// Frames that the animation no longer has, and that stay because they have been photographed.
    pub kept_past_end: Vec<FrameRange>,
    /// The shot's length, if the user's edits of its X-sheet were kept.
    pub edited_frames: Option<usize>,
    /// The shot's still ranges, if they are the user's and were kept.
    pub kept_still_ranges: Option<Vec<FrameRange>>,
    /// Those of the kept ranges in which the head moves now and did not before.
    pub head_now_moves_in: Vec<FrameRange>,
    /// Animation curves that drive none of the rig's shapes.
    pub unmatched_curves: Vec<String>,
    /// Shapes of the rig that no curve drives.
    pub unmatched_shapes: Vec<String>,
}

impl ImportReport {
    /// Appends to each note that has a remedy the advisor's wording of that remedy.
    pub fn advise(&mut self, advisor: Advisor) {
        let mesh_notes = self.mesh.iter_mut().flat_map(|mesh| &mut mesh.notes);
        for note in mesh_notes.chain(&mut self.notes) {
            note.append_advice(advisor);
        }
    }
}

impl fmt::Display for ImportReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mesh) = &self.mesh {
            write_character(f, &self.character, mesh)?;
        } else if let Some(size) = self.printed_size {
            writeln!(f, "Character {}: {size}", self.character)?;
        }
        for shot in &self.shots {
            write_shot(f, shot, self.fps)?;
        }
        let mesh_notes = self.mesh.iter().flat_map(|mesh| &mesh.notes);
        for note in mesh_notes.chain(&self.notes) {
            writeln!(f, "{note}")?;
        }
        Ok(())
    }
}

fn write_character(f: &mut fmt::Formatter<'_>, name: &str, mesh: &ImportSummary) -> fmt::Result {
    let counts = [
        count_noun(mesh.vertices, "vertex"),
        count_noun(mesh.triangles, "triangle"),
        count_noun(mesh.shapes, "named shape"),
    ];
    writeln!(f, "Character {name}: {}", counts.join(", "))?;
    writeln!(f, "  {}", mesh.printed_size())?;
    let up = String::from(mesh.up);
    let forward = String::from(mesh.forward);
    writeln!(f, "  The file has {up} up and faces {forward}")?;
    writeln!(f, "  Kept: {}", comma_list(&mesh.meshes_kept))?;
    if !mesh.meshes_left_out.is_empty() {
        writeln!(f, "  Left out: {}", comma_list(&mesh.meshes_left_out))?;
    }
    writeln!(f, "  Stored to within {:.3} mm", mesh.storage_error_mm)
}

fn write_shot(f: &mut fmt::Formatter<'_>, shot: &ImportedShot, fps: f64) -> fmt::Result {
    let frames = count_noun(shot.frames, "frame");
    let seconds = shot.frames as f64 / fps;
    let head_note = if shot.head_moves { "; the head's motion is kept for the shoot" } else { "" };
    writeln!(f, "Shot {}: {frames} at {fps} fps ({seconds:.1} s){head_note}", shot.name)?;
    match shot.changed_frames.as_deref() {
        Some([]) => writeln!(f, "  It replaces the shot of that name; no frame changed")?,
        Some(changed) => {
            let changed = comma_list(changed);
            let replaces = Fix::NameShot.note("It replaces the shot of that name.");
            writeln!(f, "  {replaces} Frames that changed: {changed}")?;
        }
        None => {}
    }
    if !shot.changed_but_shot.is_empty() {
        writeln!(f, "  Already shot, and left as they are: {}", comma_list(&shot.changed_but_shot))?;
    }
    if !shot.kept_past_end.is_empty() {
        writeln!(f, "  No longer in the animation, but kept for their pictures: {}", comma_list(&shot.kept_past_end))?;
    }
    if let Some(frames) = shot.edited_frames {
        writeln!(f, "  The edits of its sheet are kept, so it has {}", count_noun(frames, "frame"))?;
    }
    if let Some(ranges) = shot.kept_still_ranges.as_ref().filter(|ranges| !ranges.is_empty()) {
        writeln!(f, "  Still ranges kept: {}", comma_list(ranges))?;
    }
    if !shot.head_now_moves_in.is_empty() {
        writeln!(f, "  The head now moves in the still ranges {}", comma_list(&shot.head_now_moves_in))?;
    }
    if !shot.unmatched_curves.is_empty() {
        writeln!(f, "  Curves that drive nothing: {}", comma_list(&shot.unmatched_curves))?;
    }
    if !shot.unmatched_shapes.is_empty() {
        writeln!(f, "  Shapes that nothing drives: {}", comma_list(&shot.unmatched_shapes))?;
    }
    Ok(())
}
