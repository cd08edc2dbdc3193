//! The settings that say how a head is cut, and the tools that work on the head.

use egui::{Button, Ui};
use understudy_model::{Build, MaskCut, PlanePoint, SeamCurve};
use understudy_plan::parts::{Adjustments, Chin, CutSettings, Eyes, MAX_MASKS, MAX_PARTS, TILTS_DEGREES, USUAL_PARTS};

use super::{Plan, heads::Tool};
use crate::{
    app::widgets,
    workflow::{
        limits,
        plan::{Edit, Saliency},
    },
};

/// A new chin curve starts this far above the neck's end, and has points this far to each side.
const CHIN_RISE_MM: f32 = 4.0;
const CHIN_POINTS_MM: [f32; 5] = [-16.0, -8.0, 0.0, 8.0, 16.0];

impl Plan {
    pub(super) fn cut(&mut self, ui: &mut Ui) {
        parts(ui, &mut self.draft.recipe.cut);
        widgets::section(ui, "On the head");
        self.choose_tool(ui);
        match self.heads.tool {
            Tool::Turn => widgets::hint(ui, "Drag to turn the head; the wheel zooms."),
            Tool::Cut => self.cut_tool(ui),
            Tool::Seeds => self.seed_tool(ui),
            Tool::Paint => self.paint_tool(ui),
        }
        // A pin names a piece of the kept library.
        let is_afresh = self.draft.afresh;
        self.draft.edits.retain(|edit| !(is_afresh && matches!(edit, Edit::Pin(..))));
    }

    fn choose_tool(&mut self, ui: &mut Ui) {
        let before = self.heads.tool;
        let tools = [(Tool::Turn, "Turn"), (Tool::Cut, "Cut"), (Tool::Seeds, "Place seeds"), (Tool::Paint, "Paint")];
        widgets::tabs(ui, &mut self.heads.tool, &tools);
        if !self.draft.afresh {
            self.heads.tool = Tool::Turn;
        }
        if self.heads.tool == Tool::Cut && before != Tool::Cut {
            self.heads.face_the_cut();
        }
    }

    fn cut_tool(&mut self, ui: &mut Ui) {
        let adjustments = &mut self.draft.recipe.cut.adjustments;
        match self.model.value.as_ref().and_then(|model| model.study.layout.construction.mask_cut()) {
            Some(cut) => adjust(ui, cut, adjustments),
            None => {
                widgets::hint(ui, "Only masks have a plane and curves to drag. The seams of shells follow their seeds.")
            }
        }
        if ui.add_enabled(*adjustments != Adjustments::default(), Button::new("Automatic cut")).clicked() {
            *adjustments = Adjustments::default();
        }
    }

    fn seed_tool(&mut self, ui: &mut Ui) {
        let cut = &mut self.draft.recipe.cut;
        let placed = if self.heads.seeds.is_empty() { cut.seeds.len() } else { self.heads.seeds.len() };
        let wanted = cut.part_count().unwrap_or(USUAL_PARTS);
        widgets::hint(ui, format!("Click the source once in each part: {placed} of {wanted} placed."));
        if ui.button("Automatic seeds").clicked() {
            cut.seeds.clear();
            self.heads.seeds.clear();
        }
    }

    fn paint_tool(&mut self, ui: &mut Ui) {
        self.draft.recipe.saliency = Saliency::Automatic;
        widgets::hint(ui, "Paint the source where errors would show most. Shift rubs out.");
        widgets::number(ui, "Brush", &mut self.heads.brush_mm, 0.5..=30.0, 0.1, " mm");
        ui.checkbox(&mut self.heads.mirrors, "Mirror the paint");
        if ui.button("Clear the paint").clicked() {
            self.draft.painted = self.draft.painted.as_ref().map(|painted| vec![1.0; painted.len()].into());
        }
    }
}

/// Each change takes back whatever earlier choice it contradicts.
fn parts(ui: &mut Ui, cut: &mut CutSettings) {
    let before = cut.clone();
    widgets::section(ui, "Parts");
    let builds = [(None, "Masks if they can be"), (Some(Build::Masks), "Masks"), (Some(Build::Shells), "Shells")];
    widgets::pick(ui, "Build", &mut cut.build, builds);
    let counts = (1..=MAX_PARTS).map(|count| (Some(count), count.to_string()));
    widgets::pick(ui, "Swapped parts", &mut cut.parts, [(None, "Automatic".to_owned())].into_iter().chain(counts));
    ui.checkbox(&mut cut.core, "Print the still core once");
    ui.checkbox(&mut cut.symmetric, "Mirror the seams");
    let eyes =
        [(Eyes::Fixed, "Printed, at rest"), (Eyes::Moving, "Printed, moving"), (Eyes::Separate, "The puppet's own")];
    widgets::pick(ui, "Eyes", &mut cut.eyes, eyes);

    if cut.parts != before.parts {
        cut.seeds.clear();
        cut.adjustments.seams.clear();
    }
    if cut.build == Some(Build::Shells) || !cut.core || cut.parts.is_some_and(|count| count > MAX_MASKS) {
        cut.adjustments = Adjustments::default();
    }
}

fn adjust(ui: &mut Ui, cut: &MaskCut, adjustments: &mut Adjustments) {
    widgets::hint(ui, "Drag the blue handles to move and tilt the back plane, and the others to bend the curves.");
    let mut tilt_degrees = adjustments.tilt_degrees.unwrap_or(cut.plane.tilt_degrees);
    if widgets::number(ui, "Tilt", &mut tilt_degrees, TILTS_DEGREES, 0.2, "°").changed() {
        adjustments.tilt_degrees = Some(tilt_degrees);
    }
    let mut depth_mm = adjustments.depth_mm.unwrap_or(cut.plane.depth_mm);
    if widgets::number(ui, "Depth", &mut depth_mm, limits::PLANE_DEPTH_MM, 0.1, " mm").changed() {
        adjustments.depth_mm = Some(depth_mm);
    }
    let mut has_chin = match adjustments.chin {
        Chin::Automatic => cut.chin.is_some(),
        Chin::None => false,
        Chin::Curve(_) => true,
    };
    if ui.checkbox(&mut has_chin, "A curve under the chin").changed() {
        let neck = cut.plane.to_plane_space(cut.neck.into()).xy();
        let level = SeamCurve::through(&CHIN_POINTS_MM.map(|x| neck + PlanePoint::new(x, CHIN_RISE_MM)));
        adjustments.chin = level.ok().filter(|_| has_chin).map_or(Chin::None, Chin::Curve);
    }
}
