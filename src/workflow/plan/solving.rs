//! Solves a study's libraries at the size that the user asked for.
//!
//! The result is a [`Solution`] for each part: the swapped parts first, and then the core, which has one piece.
//! A *resumed* study has pieces already. They come first in each library, unchanged, and a [`Size`] counts only the
//! pieces that are added to them.

use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use understudy_model::{Progress, UsageError, text::comma_list};
use understudy_plan::library::{MAX_PIECES, Solution};

use super::{part_study::PartStudy, request::Edit, size::Size, study::Study};

impl Study {
    /// With no size, a fresh study gets the recommended one and a resumed study gets no new pieces. In that last
    /// case frames may also keep the pieces that they have; see [`Self::keeps_assignment`].
    pub fn solve(&self, size: Option<&Size>, progress: &Progress) -> Result<Vec<Solution>> {
        let existing_counts = self.swapped_parts().iter().map(|part| part.existing_pieces.len());
        let library_sizes: Vec<usize> = match size {
            None if self.generation.is_some() => existing_counts.collect(),
            None if self.subject.is_held => return self.solve_exactly(progress),
            None => self.recommended_sizes(progress)?,
            Some(Size::Each(added)) => existing_counts.map(|existing| existing + added).collect(),
            Some(Size::Named(added)) => self.sizes_from_names(added)?,
            Some(&Size::Total(added)) => self.sizes_from_total(added, progress)?,
            Some(&Size::Within(max_error_mm)) => return self.solve_within(max_error_mm, progress),
        };
        let keep_labels = size.is_none() && self.keeps_assignment();
        self.solve_for_sizes(&library_sizes, keep_labels, progress)
    }

    /// Whether frames keep the pieces that they have, if no piece is added. Pinning or unpinning a frame changes no
    /// other. Any other edit, or another recipe, has all of them chosen again.
    pub(super) fn keeps_assignment(&self) -> bool {
        let is_recipe_unchanged = self.stored.as_ref().is_some_and(|stored| stored.recipe == self.recipe);
        let only_pins = self.edits.iter().all(|edit| matches!(edit, Edit::Pin(..) | Edit::Unpin(_)));
        self.generation.is_some() && is_recipe_unchanged && only_pins && !self.reassigns_frames
    }

    /// Solves for a size for each swapped part, which includes the pieces that the part has already.
    /// With `keep_labels`, every frame that has a piece keeps it.
    pub fn solve_for_sizes(
        &self,
        library_sizes: &[usize],
        keep_labels: bool,
        progress: &Progress,
    ) -> Result<Vec<Solution>> {
        ensure!(
            library_sizes.iter().all(|size| (1..=MAX_PIECES).contains(size)),
            UsageError::new(format!("each part needs 1 to {MAX_PIECES} pieces"))
        );
        progress.begin_stage("Solving the libraries")?;
        let solve_part = |(position, part): (usize, &PartStudy)| {
            // Only the core has no entry.
            let size = library_sizes.get(position).copied().unwrap_or(1);
            let new_pieces = size.saturating_sub(part.problem.fixed.rows());
            part.pinned_problem(keep_labels).solve(new_pieces, progress)
        };
        Ok(self.parts.par_iter().enumerate().map(solve_part).collect::<Result<_, _>>()?)
    }

    /// Gives each part a piece for every face that it shows.
    fn solve_exactly(&self, progress: &Progress) -> Result<Vec<Solution>> {
        progress.begin_stage("Solving the libraries")?;
        self.parts.par_iter().map(|part| part.solve_exactly(progress)).collect()
    }

    /// Solves for small libraries that keep every vertex of every frame within `max_error_mm` of its place.
    fn solve_within(&self, max_error_mm: f32, progress: &Progress) -> Result<Vec<Solution>> {
        progress.begin_stage("Solving the libraries")?;
        let solve_part = |part: &PartStudy| {
            if part.is_core() {
                Ok(part.problem.solve(part.new_core_piece_count(), progress)?)
            } else {
                part.pinned_problem(false).solve_within(max_error_mm, &part.error_meter, progress)
            }
        };
        Ok(self.parts.par_iter().map(solve_part).collect::<Result<_, _>>()?)
    }

    /// The sizes at the knee of the curve of error against pieces, after which a further piece gains less than the
    /// average one.
    fn recommended_sizes(&self, progress: &Progress) -> Result<Vec<usize>> {
        let tradeoff = self.tradeoff(self.default_max_new_pieces(), None, progress)?;
        Ok(tradeoff.sizes[tradeoff.knee].clone())
    }

    /// The sizes after `added` new pieces are shared among the parts where they help most.
    fn sizes_from_total(&self, added: usize, progress: &Progress) -> Result<Vec<usize>> {
        let parts = self.swapped_parts();
        ensure!(
            self.generation.is_some() || added >= parts.len(),
            UsageError::new(format!("{} parts need at least as many pieces", parts.len()))
        );
        // The curve must be long enough for all of the new pieces to go to one part.
        let has_empty_library = parts.iter().any(|part| part.existing_pieces.is_empty());
        let max_new_pieces = (added + usize::from(has_empty_library)).min(MAX_PIECES);
        let tradeoff = self.tradeoff(max_new_pieces, None, progress)?;
        let existing: usize = parts.iter().map(|part| part.existing_pieces.len()).sum();
        Ok(tradeoff.sizes[tradeoff.last_point_within(added + existing)].clone())
    }

    /// The sizes after each named part gets its number of new pieces. A fresh study needs a number for every part.
    fn sizes_from_names(&self, added: &[(String, usize)]) -> Result<Vec<usize>> {
        let parts = self.swapped_parts();
        let part_names = || comma_list(parts.iter().map(|part| &part.name));
        if let Some((name, _)) = added.iter().find(|(name, _)| parts.iter().all(|part| part.name != *name)) {
            bail!(UsageError::new(format!("there is no part \"{name}\"; the parts are {}", part_names())));
        }
        let size_of = |part: &PartStudy| match added.iter().rfind(|(name, _)| *name == part.name) {
            Some((_, count)) => Ok(part.existing_pieces.len() + count),
            None if self.generation.is_some() => Ok(part.existing_pieces.len()),
            None => {
                bail!(UsageError::new(format!("give a size for {} too; the parts are {}", part.name, part_names())))
            }
        };
        parts.iter().map(size_of).collect()
    }
}
