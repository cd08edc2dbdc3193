//! Names an edit of a draft plan for Undo and Redo, by comparing the draft before it with the draft after it.

use understudy_model::text::count_noun;
use understudy_plan::parts::{CutSettings, MaskAdjustments};

use crate::workflow::plan::{Draft, FrameChange, FrameEdit, Recipe, Study};

/// A command in lower case, such as "move a seam". `study` is the one on the screen, which can name frames and pieces.
pub fn name_of_edit(before: &Draft, after: &Draft, study: Option<&Study>) -> String {
    if before.starts_afresh != after.starts_afresh {
        return if after.starts_afresh { "start afresh" } else { "keep the pieces" }.to_owned();
    }
    if let Some(edit) = after.frame_edits.get(before.frame_edits.len()) {
        return name_of_frame_edit(edit, study);
    }
    if let Some(count) = after.piece_count.filter(|_| before.piece_count != after.piece_count) {
        return format!("plan for {}", count_noun(count, "piece"));
    }
    let changes = [
        (before.painted_saliency != after.painted_saliency, "change the paint on the face"),
        (before.reassigns_frames != after.reassigns_frames, "change whether every piece is chosen again"),
        (before.piece_count != after.piece_count, "change the number of pieces"),
    ];
    first_change(&changes)
        .or_else(|| change_of_recipe(&before.recipe, &after.recipe))
        .unwrap_or("change the plan")
        .to_owned()
}

fn first_change(changes: &[(bool, &'static str)]) -> Option<&'static str> {
    changes.iter().find_map(|&(is_changed, name)| is_changed.then_some(name))
}

fn name_of_frame_edit(edit: &FrameEdit, study: Option<&Study>) -> String {
    let place = study.and_then(|study| Some(study.locate(study.sheet.iter().position(|row| row.id == edit.frame)?)));
    let frame = place.map_or("a frame".to_owned(), |(shot, frame)| format!("frame {frame} of {}", shot.name));
    match edit.change {
        FrameChange::Pin(number) => {
            let mut pieces = study.iter().flat_map(|study| &study.parts).flat_map(|part| &part.existing_pieces);
            let piece = pieces.find(|piece| piece.number == number).map_or("a piece".to_owned(), ToString::to_string);
            format!("pin {piece} to {frame}")
        }
        FrameChange::Unpin => format!("unpin {frame}"),
        FrameChange::Exact => format!("print {frame} exactly"),
    }
}

fn change_of_recipe(before: &Recipe, after: &Recipe) -> Option<&'static str> {
    let changes = [
        (before.kit != after.kit, "change the exact kit"),
        (before.solver.hold != after.solver.hold, "change how many frames a pose lasts"),
        (before.lambda != after.lambda, "change how much pops are avoided"),
        (before.solver.swap_penalty != after.solver.swap_penalty, "change how much swaps are avoided"),
    ];
    first_change(&changes).or_else(|| change_of_cut(&before.cut, &after.cut))
}

/// A setting of the parts comes before the marks and the seams, which changing it may have cleared.
fn change_of_cut(before: &CutSettings, after: &CutSettings) -> Option<&'static str> {
    let is_cut_automatic = after.adjustments == MaskAdjustments::default();
    first_change(&[
        (before.parts != after.parts, "change the number of parts"),
        (before.build != after.build, "change how the pieces are built"),
        (before.core != after.core, "change whether there is a core"),
        (before.symmetric != after.symmetric, "change whether the seams are mirrored"),
        (before.eyes != after.eyes, "change how the eyes are printed"),
        (before.smoothing_levels != after.smoothing_levels, "change the smoothing"),
        (before.keep != after.keep || before.leave_out != after.leave_out, "change which loose meshes are printed"),
        (before.seeds != after.seeds, if after.seeds.is_empty() { "clear the parts' marks" } else { "mark the parts" }),
        (before.adjustments != after.adjustments && is_cut_automatic, "make the cut automatic"),
        (before.adjustments.tilt_degrees != after.adjustments.tilt_degrees, "tilt the back plane"),
        (before.adjustments.depth_mm != after.adjustments.depth_mm, "move the back plane"),
        (before.adjustments.seams != after.adjustments.seams, "move a seam"),
        (before.adjustments.chin != after.adjustments.chin, "change the curve under the chin"),
    ])
}
