//! Gives a study's parts what they inherit from the stored plan.
//!
//! A *resumed* study takes over its pieces and each frame's piece. A *fresh* study makes pieces of its own, and
//! inherits only the *pins*, which are the user's own choices of pieces for frames.

use understudy_model::{text::count_noun, vertex_areas};

use super::study::Study;

impl Study {
    /// Gives a resumed study the stored pieces, and the frames that they are assigned to.
    pub(super) fn load_pieces(&mut self) {
        for (part, stored) in self.parts.iter_mut().zip(self.stored.iter().flat_map(|plan| &plan.parts)) {
            part.existing_pieces = stored.piece_ids.clone();
            part.existing_names = stored.piece_names.clone();
            part.problem.fixed = stored.pieces.clone();
            part.load_frames(stored);
            for row in (0..self.sheet.len()).filter(|&row| !self.sheet[row].is_hold) {
                let pin = stored.pin_at(row, &self.sheet);
                if pin.is_some() && (!part.photographed[row] || pin == part.labels[row]) {
                    part.labels[row] = pin;
                    part.pinned[row] = true;
                }
            }
        }
    }

    /// Finds a resumed study's saliency from its weights, each of which is a vertex's area times its saliency.
    pub(super) fn recover_saliency(&mut self) {
        for part in &self.parts {
            let areas = vertex_areas(&part.space.shape(&self.layout.anchor), &part.mesh.triangles);
            for ((&vertex, weight), area) in part.vertex_ids.iter().zip(&part.weights).zip(areas) {
                if area > 0.0 {
                    self.saliency[vertex as usize] = weight / area;
                }
            }
        }
    }

    /// Gives each part of a fresh study the pins of the stored part of the same name. The user is told of any pins that
    /// are carried over, and of any that have no part to go to.
    pub(super) fn load_replaced_pins(&mut self) {
        let mut carried_count = 0;
        let mut lost_count = 0;
        for stored in self.stored.iter().flat_map(|plan| &plan.parts) {
            let pin_count = stored.frames.iter().filter(|frame| frame.pin.is_some()).count();
            let Some(part) = self.parts.iter_mut().find(|part| part.name == stored.name) else {
                lost_count += pin_count;
                continue;
            };
            carried_count += pin_count;
            part.replaced_pieces = stored.pieces.clone();
            for row in 0..self.sheet.len() {
                part.replaced_pins[row] = stored.pin_at(row, &self.sheet);
            }
        }
        if carried_count > 0 {
            self.notes.push("Frames whose pieces you chose have the nearest of these pieces.".into());
        }
        if lost_count > 0 {
            let lost = count_noun(lost_count, "piece");
            let warning = format!("The parts are different now, so your choice of {lost} for frames is not kept.");
            self.lost_pins_warning = Some(warning.into());
        }
    }
}
