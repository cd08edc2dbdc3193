//! Names each piece that is exactly one of the character's named shapes, and tells the user which shapes have none.
//!
//! A name is given once in a part, and is never changed. A *kit* is the named shapes that are to have pieces whether
//! or not a shot uses them.

use understudy_model::{
    Message,
    numeric::Matrix,
    text::{comma_list, count_noun},
};
use understudy_plan::library::Solution;

use super::{
    held::{DistinctFaces, is_same_face},
    kit::{Kit, REST},
    part_study::PartStudy,
    report::PlanReport,
    request::Recipe,
    study::Study,
};

impl Study {
    /// For each of a part's pieces, its name. The face at rest is named only beside other names, since any library
    /// may happen to have it.
    pub fn piece_names(&self, part: &PartStudy, pieces: &Matrix) -> Vec<Option<String>> {
        let mut names = part.existing_names.clone();
        names.resize(pieces.rows(), None);
        let (rest, others): (Vec<usize>, Vec<usize>) = part.own_shapes.iter().partition(|&&shape| shape == REST);
        // Of two shapes that are the same, the one that was asked for gives the name.
        let (in_kit, outside_kit): (Vec<usize>, Vec<usize>) =
            others.into_iter().partition(|shape| self.subject.kit.contains(shape));
        for index in [in_kit, outside_kit, rest].concat() {
            let shape = &self.subject.shapes[index];
            let is_wanted = index != REST || names.iter().any(Option::is_some);
            let is_free = !shape.name.is_empty() && !names.iter().flatten().any(|name| *name == shape.name);
            if is_wanted
                && is_free
                && let Some(label) = part.same_piece(pieces, &shape.coordinates)
            {
                names[label].get_or_insert_with(|| shape.name.clone());
            }
        }
        names
    }

    /// The recipe, with any kit that was only implied and has been made in full, so that it outlasts an animation.
    pub(super) fn recipe_to_store(&self, solutions: &[Solution]) -> Recipe {
        let is_implied = self.recipe.kit.is_empty() && !self.subject.kit.is_empty();
        let is_made = is_implied && self.shapes_without_pieces(&self.subject.kit, solutions).is_empty();
        Recipe { kit: if is_made { Kit::usual() } else { self.recipe.kit.clone() }, ..self.recipe.clone() }
    }

    /// What the user should know about a plan of held faces or of a kit.
    pub(super) fn exactness_notes(&self, solutions: &[Solution], report: &PlanReport) -> Vec<Message> {
        let mut notes = Vec::new();
        if report.exact && self.subject.is_animated {
            notes.push("The film is made of held faces, and each has a piece of exactly its shape.".to_owned());
        }
        let thinned = self.shapes_without_pieces(&self.wanted_shapes(), solutions);
        if !thinned.is_empty() {
            notes.push(format!("These named shapes have no piece of their own: {}.", self.list_names(&thinned)));
        } else if !self.subject.kit.is_empty() {
            notes.extend(self.kit_notes(solutions, report));
        }
        if self.subject.is_held && self.has_fewer_pieces_than_faces(solutions) {
            let needed: usize = self.swapped_parts().iter().map(|part| part.exact_pieces().rows()).sum();
            notes.push(format!(
                "A fresh plan at the recommended size would show every face exactly, with {}.",
                count_noun(needed, "piece")
            ));
        }
        notes.into_iter().map(Message::from).collect()
    }

    fn has_fewer_pieces_than_faces(&self, solutions: &[Solution]) -> bool {
        let mut libraries = self.swapped_parts().iter().zip(solutions);
        self.generation.is_none() && libraries.any(|(part, library)| library.pieces.rows() < part.exact_pieces().rows())
    }

    /// The kit's shapes, and those that a film of held faces shows.
    fn wanted_shapes(&self) -> Vec<usize> {
        let held = DistinctFaces::of(&self.film.coordinates).filter(|_| self.subject.is_held);
        let is_shown = |index: usize| {
            let face = &self.subject.shapes[index].coordinates;
            let is_shown_by = |part: &PartStudy, faces: &Matrix| {
                part.own_shapes.contains(&index) && part.same_piece(faces, face).is_some()
            };
            held.as_ref().is_some_and(|held| self.swapped_parts().iter().any(|part| is_shown_by(part, &held.faces)))
        };
        let is_wanted = |&index: &usize| self.subject.kit.contains(&index) || (index != REST && is_shown(index));
        (0..self.subject.shapes.len()).filter(is_wanted).collect()
    }

    /// Those of `shapes` that lack a piece in some part that they belong to.
    fn shapes_without_pieces(&self, shapes: &[usize], solutions: &[Solution]) -> Vec<usize> {
        let lacks_piece = |&index: &usize| {
            let face = &self.subject.shapes[index].coordinates;
            let mut libraries = self.swapped_parts().iter().zip(solutions);
            libraries.any(|(part, library)| {
                part.own_shapes.contains(&index) && part.same_piece(&library.pieces, face).is_none()
            })
        };
        shapes.iter().copied().filter(lacks_piece).collect()
    }

    /// Says that the kit is made, which of its shapes share a piece, and which shapes are not in it.
    fn kit_notes(&self, solutions: &[Solution], report: &PlanReport) -> Vec<String> {
        let shapes = &self.subject.shapes;
        let mut notes = vec!["This is an exact kit: each of its named shapes is a piece.".to_owned()];
        let names_a_piece = |&index: &usize| {
            let mut names = report.parts.iter().flat_map(|part| part.piece_names.iter().flatten());
            names.any(|name| *name == shapes[index].name)
        };
        let mut sharing = Vec::new();
        for &index in self.subject.kit.iter().filter(|&&index| index != REST && !names_a_piece(&index)) {
            let name = &shapes[index].name;
            match self.name_of_piece_showing(index, solutions, report) {
                Some(other) => sharing.push(format!("{name} is {other}")),
                None => notes.push(format!("{name} moves no swapped part, so it has no piece.")),
            }
        }
        if !sharing.is_empty() {
            notes.push(format!("Shapes that are the same share a piece: {}.", sharing.join(", ")));
        }
        let is_copy_of_kit_shape = |index: usize| {
            self.subject.kit.iter().any(|&other| is_same_face(&shapes[index].coordinates, &shapes[other].coordinates))
        };
        let left_out: Vec<usize> = (0..shapes.len()).filter(|&index| !is_copy_of_kit_shape(index)).collect();
        if !left_out.is_empty() {
            notes.push(format!("These shapes are not in the kit, and can be added: {}.", self.list_names(&left_out)));
        }
        notes
    }

    fn name_of_piece_showing<'a>(
        &self,
        shape: usize,
        solutions: &[Solution],
        report: &'a PlanReport,
    ) -> Option<&'a str> {
        let position = self.swapped_parts().iter().position(|part| part.own_shapes.contains(&shape))?;
        let face = &self.subject.shapes[shape].coordinates;
        let label = self.parts[position].same_piece(&solutions[position].pieces, face)?;
        report.parts[position].piece_names[label].as_deref()
    }

    fn list_names(&self, shapes: &[usize]) -> String {
        comma_list(shapes.iter().map(|&index| &self.subject.shapes[index].name))
    }
}
