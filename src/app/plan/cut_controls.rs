//! The Plan workspace's controls for how a head is cut into parts, and for the mouse's tools on the head.
//!
//! Pieces are built as masks or as shells. Masks have flat backs on a plane through the head, and are divided by
//! curves on that plane; the user's changes to the plane and the curves are the cut's adjustments. Shells are thin
//! skins, whose parts grow from seed points.

use std::{ops::RangeInclusive, sync::Arc};

use egui::{Button, Ui};
use understudy_model::{ConstructionKind, MaskCut, PlanePoint, SeamCurve, text::count_noun};
use understudy_plan::parts::{
    ChinCurve, CutSettings, DEFAULT_PART_COUNT, Eyes, MAX_MASKS, MAX_PARTS, MAX_SMOOTHING_LEVELS, MaskAdjustments,
    TILT_RANGE_DEGREES,
};

use super::{
    analysis::Analysis,
    draft::Draft,
    head_tools::{HeadTools, Tool},
    head_view::HeadView,
};
use crate::{app::widgets, workflow::limits};

/// A new chin curve is a level line this far above the place where the neck enters the head.
const CHIN_RISE_MM: f32 = 4.0;
/// Its control points are this far to the side of the neck.
const CHIN_POINT_OFFSETS_MM: [f32; 5] = [-16.0, -8.0, 0.0, 8.0, 16.0];
const BRUSH_RADIUS_RANGE_MM: RangeInclusive<f32> = 0.5..=30.0;

/// `analysis` holds the latest cut of the head, and is `None` until the first has been computed.
pub fn show(ui: &mut Ui, draft: &mut Draft, analysis: Option<&Analysis>, head_view: &mut HeadView) {
    part_settings(ui, &mut draft.recipe.cut);
    widgets::section(ui, "On the head");
    tool_tabs(ui, head_view);
    match head_view.tools.active {
        Tool::Turn => widgets::hint(ui, "Drag to turn the head; the wheel zooms."),
        Tool::Cut => cut_tool_controls(ui, analysis, &mut draft.recipe.cut.adjustments),
        Tool::Seeds => seed_tool_controls(ui, &mut head_view.tools, draft),
        Tool::Paint => paint_tool_controls(ui, &mut head_view.tools, draft),
    }
}

/// The settings of the parts. A change also drops any seeds or adjustments that it contradicts.
fn part_settings(ui: &mut Ui, cut: &mut CutSettings) {
    let previous_part_count = cut.parts;
    widgets::section(ui, "Parts");
    let counts = (1..=MAX_PARTS).map(|count| (Some(count), count.to_string()));
    let counts = [(None, "Automatic".to_owned())].into_iter().chain(counts);
    let tooltip = "How many parts of the face are changed separately. With two, any mouth goes with any brows.";
    widgets::drop_down_row(ui, ("Swapped parts", tooltip), &mut cut.parts, counts);
    widgets::folded(ui, "Build, Eyes and Smoothing", |ui| rare_part_settings(ui, cut));

    if cut.parts != previous_part_count {
        cut.seeds.clear();
        cut.adjustments.seams.clear();
    }
    let rules_out_masks =
        cut.build == Some(ConstructionKind::Shells) || !cut.core || cut.parts.is_some_and(|count| count > MAX_MASKS);
    if rules_out_masks {
        cut.adjustments = MaskAdjustments::default();
    }
}

fn rare_part_settings(ui: &mut Ui, cut: &mut CutSettings) {
    let builds = [
        (None, "Masks if they can be"),
        (Some(ConstructionKind::Masks), "Masks"),
        (Some(ConstructionKind::Shells), "Shells"),
    ];
    let tooltip =
        "Masks have flat backs, and sit on a flat core. Shells are thin skins, for heads that masks do not suit.";
    widgets::drop_down_row(ui, ("Build", tooltip), &mut cut.build, builds);
    let tooltip = "The core is the rest of the head, which stays on the puppet. Without it, the parts join each other.";
    widgets::checkbox(ui, &mut cut.core, ("Print the still core once", tooltip));
    widgets::checkbox(
        ui,
        &mut cut.symmetric,
        ("Mirror the seams", "Makes the seams the same on the left and the right."),
    );
    let eyes =
        [(Eyes::Fixed, "Printed, at rest"), (Eyes::Moving, "Printed, moving"), (Eyes::Separate, "The puppet's own")];
    let tooltip =
        "Whether the eyeballs are printed with the face, or openings are left for eyes that you move by hand.";
    widgets::drop_down_row(ui, ("Eyes", tooltip), &mut cut.eyes, eyes);
    let levels = (1..=MAX_SMOOTHING_LEVELS).map(|levels| (Some(levels), count_noun(levels, "level")));
    let smoothings =
        [(None, "Automatic".to_owned()), (Some(0), "Keep the facets".to_owned())].into_iter().chain(levels);
    let tooltip = "Subdivides the model, so that its facets do not show in the prints.";
    widgets::drop_down_row(ui, ("Smoothing", tooltip), &mut cut.smoothing_levels, smoothings);
}

fn tool_tabs(ui: &mut Ui, head_view: &mut HeadView) {
    let tool = &mut head_view.tools.active;
    let previous_tool = *tool;
    let tabs = [(Tool::Turn, "Turn"), (Tool::Cut, "Cut"), (Tool::Seeds, "Mark parts"), (Tool::Paint, "Paint")];
    widgets::tabs(ui, tool, &tabs);
    if *tool == Tool::Cut && previous_tool != Tool::Cut {
        head_view.set_up_for_cutting();
    }
}

fn cut_tool_controls(ui: &mut Ui, analysis: Option<&Analysis>, adjustments: &mut MaskAdjustments) {
    if let Some(cut) = analysis.and_then(|analysis| analysis.study.layout.construction.mask_cut()) {
        mask_adjustments(ui, cut, adjustments);
    } else {
        widgets::hint(ui, "Only masks have a plane and curves to drag. Use Mark parts to move the seams of shells.");
    }
    if ui.add_enabled(*adjustments != MaskAdjustments::default(), Button::new("Automatic cut")).clicked() {
        *adjustments = MaskAdjustments::default();
    }
}

/// The back plane's tilt and depth, and the chin curve. Each shows the value in `cut` until the user sets it.
fn mask_adjustments(ui: &mut Ui, cut: &MaskCut, adjustments: &mut MaskAdjustments) {
    widgets::hint(ui, "Drag the blue handles to move and tilt the back plane, and the others to bend the curves.");
    let mut tilt_degrees = adjustments.tilt_degrees.unwrap_or(cut.plane.tilt_degrees);
    if widgets::number_row(
        ui,
        ("Tilt", "How far above straight ahead the masks come off."),
        &mut tilt_degrees,
        TILT_RANGE_DEGREES,
        0.2,
        "°",
    )
    .changed()
    {
        adjustments.tilt_degrees = Some(tilt_degrees);
    }
    let mut depth_mm = adjustments.depth_mm.unwrap_or(cut.plane.depth_mm);
    if widgets::number_row(
        ui,
        ("Depth", "How far in front of the middle of the head their flat backs lie."),
        &mut depth_mm,
        limits::PLANE_DEPTH_MM,
        0.1,
        " mm",
    )
    .changed()
    {
        adjustments.depth_mm = Some(depth_mm);
    }
    let mut has_chin_curve = match adjustments.chin {
        ChinCurve::Automatic => cut.chin.is_some(),
        ChinCurve::None => false,
        ChinCurve::Curve(_) => true,
    };
    let caption = ("A curve under the chin", "Keeps the neck and the chest out of the masks.");
    if widgets::checkbox(ui, &mut has_chin_curve, caption).changed() {
        adjustments.chin = if has_chin_curve { level_chin_curve(cut) } else { ChinCurve::None };
    }
}

/// A straight curve just above the neck, for the user to bend.
fn level_chin_curve(cut: &MaskCut) -> ChinCurve {
    let neck = cut.plane.to_plane_space(cut.neck.into()).xy();
    let points = CHIN_POINT_OFFSETS_MM.map(|offset_mm| neck + PlanePoint::new(offset_mm, CHIN_RISE_MM));
    SeamCurve::through(&points).map_or(ChinCurve::None, ChinCurve::Curve)
}

fn seed_tool_controls(ui: &mut Ui, tools: &mut HeadTools, draft: &mut Draft) {
    let placed = tools.shown_seeds(draft).len();
    let wanted = draft.recipe.cut.requested_part_count().unwrap_or(DEFAULT_PART_COUNT);
    widgets::hint(ui, format!("On the left head, click once in the middle of each part: {placed} of {wanted} marked."));
    if ui.button("Clear the marks").on_hover_text("The parts are then found from the acting.").clicked() {
        draft.recipe.cut.seeds.clear();
        tools.pending_seeds.clear();
    }
}

/// The brush's settings. The paint is saliency: a factor on how much each vertex's error counts, where 1 is unpainted.
fn paint_tool_controls(ui: &mut Ui, tools: &mut HeadTools, draft: &mut Draft) {
    widgets::hint(ui, "On the left head, paint where the acting matters most. Shift rubs out.");
    widgets::number_row(
        ui,
        ("Brush", "Its radius, on the printed head."),
        &mut tools.brush_radius_mm,
        BRUSH_RADIUS_RANGE_MM,
        0.1,
        " mm",
    );
    widgets::checkbox(ui, &mut tools.mirrors_paint, ("Mirror the paint", "Paints both sides of the face at once."));
    // Cleared paint is all ones, because `None` would mean that the project's stored paint is to stay.
    if ui.button("Clear the paint").clicked()
        && let Some(painted) = &mut draft.painted_saliency
    {
        *painted = Arc::new(vec![1.0; painted.len()]);
    }
}
