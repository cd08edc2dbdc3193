//! A *draft*: everything that a user has asked of a character's plan, and has not yet stored.
//!
//! A draft either *starts afresh*, with new seams and new pieces, or keeps the stored plan's. It can wait for days, so
//! it names frames by their identities and not by their numbers, and it can follow changes of the stored plan.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use understudy_model::{Frame, FrameRange, PieceId};

use super::request::{Edit, FrameSelection, FreshChoices, PlanRequest, Recipe, current_recipe};
use crate::project::{CharacterRow, FrameId, Generation, Project};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft {
    /// The settings for cutting the head into parts and for choosing each part's pieces.
    pub recipe: Recipe,
    /// Whether the head is cut again, into new pieces. Otherwise the stored plan's seams and pieces are kept, and the
    /// draft's own cut and paint wait.
    pub starts_afresh: bool,
    /// Whether the frames of a kept plan get their best pieces again, in place of those that they have.
    pub reassigns_frames: bool,
    /// What the user has asked of single frames, oldest first.
    pub frame_edits: Vec<FrameEdit>,
    /// For each of the character's vertices, the factor that the user has painted on how much its error counts. It is
    /// `None` if nothing has been painted.
    #[serde(with = "shared_numbers")]
    pub painted_saliency: Option<Arc<Vec<f32>>>,
    /// The number of pieces in all the swapped parts together. `None` means the recommended number for a fresh plan,
    /// and no new pieces for a kept one.
    pub piece_count: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FrameEdit {
    pub frame: FrameId,
    pub change: FrameChange,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FrameChange {
    /// Gives the frame the piece that has this number.
    Pin(u32),
    Unpin,
    /// Makes the frame's own shape a piece in every swapped part.
    Exact,
}

impl Draft {
    /// The draft that asks for nothing: the stored plan as it is, or the defaults if there is none.
    pub fn of_stored_plan(project: &Project, character: &CharacterRow) -> Result<Self> {
        let stored_recipe = current_recipe(project, Some(&character.name))?;
        Ok(Self {
            starts_afresh: stored_recipe.is_none(),
            recipe: stored_recipe.unwrap_or_default(),
            painted_saliency: project.painted_saliency(character.id)?.map(Arc::new),
            ..Self::default()
        })
    }

    /// The same changes, made to `new` in place of `old`. Both are drafts of the stored plan.
    pub fn rebased(&self, old: &Self, new: &Self) -> Self {
        fn pick<T: Clone + PartialEq>(own: &T, old: &T, new: &T) -> T {
            if own == old { new.clone() } else { own.clone() }
        }
        let recipe = Recipe {
            cut: pick(&self.recipe.cut, &old.recipe.cut, &new.recipe.cut),
            saliency: pick(&self.recipe.saliency, &old.recipe.saliency, &new.recipe.saliency),
            lambda: pick(&self.recipe.lambda, &old.recipe.lambda, &new.recipe.lambda),
            solver: pick(&self.recipe.solver, &old.recipe.solver, &new.recipe.solver),
            kit: pick(&self.recipe.kit, &old.recipe.kit, &new.recipe.kit),
        };
        Self {
            recipe,
            starts_afresh: pick(&self.starts_afresh, &old.starts_afresh, &new.starts_afresh),
            painted_saliency: pick(&self.painted_saliency, &old.painted_saliency, &new.painted_saliency),
            ..self.clone()
        }
    }

    /// The draft without the cut and the paint that wait until it starts afresh. `stored` is the stored plan's draft.
    pub fn in_effect(&self, stored: &Self) -> Self {
        if self.starts_afresh { self.clone() } else { self.with_cut_and_paint_of(stored) }
    }

    /// What is left of the draft once it has been stored. `stored` is the stored plan's draft by then.
    pub fn left_after_storing(&self, stored: &Self) -> Self {
        if self.starts_afresh { stored.clone() } else { stored.with_cut_and_paint_of(self) }
    }

    fn with_cut_and_paint_of(&self, other: &Self) -> Self {
        let recipe =
            Recipe { cut: other.recipe.cut.clone(), saliency: other.recipe.saliency.clone(), ..self.recipe.clone() };
        Self { recipe, painted_saliency: other.painted_saliency.clone(), ..self.clone() }
    }

    /// The request to study this draft. It names no size, because the study is solved for many sizes afterwards.
    ///
    /// An edit of a frame is left out if the frame has been removed or photographed since, or if it pins a piece that
    /// this plan will not have.
    pub fn to_request(&self, project: &Project, character: &CharacterRow) -> Result<PlanRequest> {
        let fresh_choices = FreshChoices {
            cut: self.starts_afresh.then(|| self.recipe.cut.clone()),
            saliency: self.starts_afresh.then(|| self.recipe.saliency.clone()),
            is_asked_for: self.starts_afresh,
        };
        let request = PlanRequest::new(project, Some(&character.name), fresh_choices)?;
        let kept = project.current_generation(character.id)?.filter(|_| !request.afresh);
        Ok(PlanRequest {
            recipe: Recipe { cut: request.recipe.cut, saliency: request.recipe.saliency, ..self.recipe.clone() },
            sets_cadence: true,
            reassigns_frames: self.reassigns_frames,
            edits: self.possible_edits(project, character, kept.as_ref())?,
            painted_saliency: self.painted_saliency.as_deref().filter(|_| request.afresh).cloned(),
            ..request
        })
    }

    fn possible_edits(
        &self,
        project: &Project,
        character: &CharacterRow,
        kept: Option<&Generation>,
    ) -> Result<Vec<Edit>> {
        let frames = editable_frames(project, character, kept)?;
        let mut pieces: Vec<PieceId> = Vec::new();
        for part in kept.iter().flat_map(|generation| &generation.parts) {
            pieces.extend(project.piece_ids(part.id)?);
        }
        let to_edit = |edit: &FrameEdit| {
            let selection = frames.get(&edit.frame)?.clone();
            Some(match edit.change {
                FrameChange::Pin(number) => Edit::Pin(selection, *pieces.iter().find(|piece| piece.number == number)?),
                FrameChange::Unpin => Edit::Unpin(selection),
                FrameChange::Exact => Edit::Exact(selection, None),
            })
        };
        Ok(self.frame_edits.iter().filter_map(to_edit).collect())
    }
}

/// Where each of a character's frames stands now, apart from those that are photographed with the `kept` pieces.
fn editable_frames(
    project: &Project,
    character: &CharacterRow,
    kept: Option<&Generation>,
) -> Result<HashMap<FrameId, FrameSelection>> {
    let mut frames = HashMap::new();
    for shot in project.shots_of(character.id)? {
        let take_generation = project.generation_for_shot(&shot, character.id)?;
        let take_uses_kept = kept.zip(take_generation).is_some_and(|(kept, used)| kept.id == used.id);
        let is_shot = project.captured_frames(&shot)?;
        for (index, (frame, is_shot)) in project.frames(shot.id)?.iter().zip(is_shot).enumerate() {
            if !(is_shot && take_uses_kept) {
                let number = Frame::from_index(index);
                let range = FrameRange { first: number, last: number };
                frames.insert(frame.id, FrameSelection { shot: shot.name.clone(), range });
            }
        }
    }
    Ok(frames)
}

/// Writes and reads a shared list of numbers as a plain one.
mod shared_numbers {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(numbers: &Option<Arc<Vec<f32>>>, serializer: S) -> Result<S::Ok, S::Error> {
        numbers.as_deref().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Arc<Vec<f32>>>, D::Error> {
        Ok(Option::<Vec<f32>>::deserialize(deserializer)?.map(Arc::new))
    }
}
