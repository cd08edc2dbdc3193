//! The Plan workspace's choice of an *exact kit*: named shapes that each get a piece, whether or not a shot uses them.

use egui::Ui;

use super::analysis::Analysis;
use crate::{
    app::widgets,
    workflow::plan::{Kit, Subject},
};

pub fn show(ui: &mut Ui, kit: &mut Kit, analysis: Option<&Analysis>) {
    let Some(study) = analysis.map(|analysis| &analysis.study) else { return };
    let subject = &study.subject;
    if subject.is_held && subject.is_animated && study.generation.is_none() {
        widgets::hint(ui, "The film is made of held faces. Best value gives each a piece of exactly its shape.");
    }
    if subject.shapes.len() <= 1 {
        return;
    }
    widgets::section(ui, "Exact kit");
    if subject.is_animated {
        let mut has_kit = !kit.is_empty();
        let checkbox = ui.checkbox(&mut has_kit, "Print named shapes exactly");
        if checkbox.on_hover_text("Each becomes a piece with its name, even if no shot uses it.").changed() {
            *kit = if has_kit { Kit::usual() } else { Kit::default() };
        }
    } else {
        widgets::hint(ui, "There is no animation, so each of these shapes becomes a piece with its name.");
    }
    if !kit.is_empty() || !subject.is_animated {
        ui.collapsing("Choose shapes", |ui| shape_checkboxes(ui, kit, subject));
    }
}

/// A checkbox for each shape but the face at rest, which is in every kit. Changing one names the kit's shapes singly.
fn shape_checkboxes(ui: &mut Ui, kit: &mut Kit, subject: &Subject) {
    let shown_kit = if kit.is_empty() { Kit::usual() } else { kit.clone() };
    let Ok(mut chosen) = shown_kit.select(&subject.shapes) else { return };
    for (index, shape) in subject.shapes.iter().enumerate().skip(1) {
        let mut is_chosen = chosen.contains(&index);
        if ui.checkbox(&mut is_chosen, &shape.name).changed() {
            chosen.retain(|&other| other != index);
            chosen.extend(is_chosen.then_some(index));
            let names = chosen.iter().map(|&index| subject.shapes[index].name.clone());
            *kit = Kit { has_usual_shapes: false, patterns: names.collect() };
        }
    }
}
