//! Random changes of a project and random drafts, after each of which what is stored must be what was previewed.

use std::sync::Arc;

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use understudy::internals::{
    Project, Shot,
    plan::{Draft, FrameChange, FrameEdit, Kit, Proposal, Study},
    sheet::{self, SheetEdit},
    takes,
};
use understudy_model::{Frame, FrameRange, PieceId, Progress};

use super::{photograph, preview, stored_draft};
use crate::support::{Studio, rounds};

const PLANS_A_SEED: usize = 12;
const CHANGES_BETWEEN_PLANS: usize = 4;
/// A fresh plan is slow, so only every so many plans are.
const PLANS_TO_A_FRESH_ONE: usize = 6;

struct Trial {
    studio: Studio,
    project: Project,
    random: ChaCha8Rng,
}

#[test]
fn what_is_stored_is_what_was_previewed() {
    for seed in 0..rounds(1, 40) as u64 {
        let studio = Studio::planned();
        let mut trial = Trial { project: studio.project(), studio, random: ChaCha8Rng::seed_from_u64(seed) };
        for plan in 1..=PLANS_A_SEED {
            println!("seed {seed}, plan {plan}");
            // The draft is made in the midst of the changes, which may overtake its edits.
            trial.change_project();
            let draft = trial.any_draft(plan % PLANS_TO_A_FRESH_ONE == PLANS_TO_A_FRESH_ONE / 2);
            for _ in 1..CHANGES_BETWEEN_PLANS {
                trial.change_project();
            }
            let pictures = trial.pictures();
            let (study, proposal) = preview(&trial.project, &draft);
            study.store(&trial.project, &proposal, &Progress::default()).unwrap();
            trial.check_stored(&study, &proposal);
            for (before, after) in pictures.into_iter().zip(trial.pictures()) {
                assert!(before.is_none() || before == after, "a frame has lost its picture");
            }
        }
    }
}

impl Trial {
    fn any_shot(&mut self) -> Shot {
        self.project.shots().unwrap().choose(&mut self.random).unwrap().clone()
    }

    fn any_frame(&mut self, shot: &Shot) -> Frame {
        Frame::from_index(self.random.random_range(0..shot.frame_count))
    }

    /// A piece of a swapped part of the current generation.
    fn any_piece(&mut self) -> PieceId {
        let mut parts =
            self.project.require_current_generation(&self.project.character_named(None).unwrap()).unwrap().parts;
        parts.retain(|part| !part.is_core());
        let part = parts.choose(&mut self.random).unwrap();
        *self.project.piece_ids(part.id).unwrap().choose(&mut self.random).unwrap()
    }

    fn pictures(&self) -> Vec<Option<i64>> {
        let shots = self.project.shots().unwrap();
        let captures = shots.iter().flat_map(|shot| self.project.shown_captures(shot, shot.current_take).unwrap());
        captures.map(|capture| Some(capture?.0)).collect()
    }

    /// Some of these changes are refused, as when a piece has no frame left to substitute. That is as good a trial.
    fn change_project(&mut self) {
        let shot = self.any_shot();
        let frame = self.any_frame(&shot);
        let piece = self.any_piece();
        let inventory = |line: String| {
            println!("  {line}");
            self.studio.command(&format!("inventory film {line}")).output().unwrap();
        };
        match self.random.random_range(0..12) {
            0 => inventory("mark all printed".to_owned()),
            1 | 2 => {
                inventory(format!("mark {piece} damaged"));
                inventory(format!("substitute {piece}"));
            }
            3 => inventory(format!("mark {piece} lost")),
            4..7 if self.project.xsheet_if_planned(&shot).unwrap().is_some() => {
                photograph(&self.project, &shot.name, frame)
            }
            7 => drop(takes::switch_to(&self.project, &shot, None)),
            _ => self.edit_sheet(&shot, frame, piece),
        }
    }

    fn edit_sheet(&mut self, shot: &Shot, frame: Frame, piece: PieceId) {
        let frames = FrameRange { first: frame, last: Frame((frame.0 + 2).min(shot.frame_count as u32)) };
        let count = self.random.random_range(1..=3);
        let edit = match self.random.random_range(0..6) {
            0 => SheetEdit::Insert { after: Some(frame), count },
            1 => SheetEdit::Hold { frame, count },
            2 => SheetEdit::Remove(frames),
            3 => SheetEdit::On { frames_per_pose: count, frames: self.random.random_bool(0.5).then_some(frames) },
            _ => SheetEdit::Set { frames, pieces: vec![piece], reshoot: false },
        };
        println!("  {edit:?} in {}", shot.name);
        sheet::edit(&self.project, shot.id, &edit).ok();
    }

    fn any_draft(&mut self, starts_afresh: bool) -> Draft {
        let mut draft =
            Draft { starts_afresh, reassigns_frames: self.random.random_bool(0.2), ..stored_draft(&self.project) };
        for _ in 0..self.random.random_range(0..4) {
            let shot = self.any_shot();
            let number = self.any_frame(&shot);
            let pin = FrameChange::Pin(self.any_piece().number);
            let change = *[pin, pin, pin, FrameChange::Unpin, FrameChange::Exact].choose(&mut self.random).unwrap();
            draft.frame_edits.push(FrameEdit { frame: self.project.frame_id(shot.id, number).unwrap(), change });
        }
        draft.piece_count = self.random.random_bool(0.4).then(|| self.random.random_range(4..24));
        if self.random.random_bool(0.3) {
            draft.recipe.solver.hold = self.random.random_range(1..=3);
        }
        if self.random.random_bool(0.15) {
            draft.recipe.kit = Kit { has_usual_shapes: false, patterns: vec!["jawOpen".to_owned()] };
        }
        println!("  {draft:?}");
        if starts_afresh {
            let character = self.project.character(self.project.character_named(None).unwrap().id).unwrap();
            let paint = (0..character.mesh.vertex_count()).map(|_| self.random.random_range(1.0..10.0));
            draft.painted_saliency = Some(Arc::new(paint.collect()));
        }
        draft
    }

    fn check_stored(&self, study: &Study, proposal: &Proposal) {
        let generation = self.project.require_current_generation(&self.project.character_named(None).unwrap()).unwrap();
        for part in generation.parts.iter().filter(|part| !part.is_core()) {
            let solution = &proposal.solutions[part.position];
            assert!(self.project.piece_coordinates(part.id, None).unwrap() == solution.pieces);
            let library = self.project.piece_ids(part.id).unwrap();
            let previewed: Vec<(PieceId, bool)> = (0..study.shot_frame_count())
                .map(|row| (library[solution.labels[row] as usize], proposal.is_pinned(part.position, row)))
                .collect();
            let stored: Vec<(PieceId, bool)> = (study.shots.iter())
                .flat_map(|shot| self.project.assignment(shot.id, part.id).unwrap())
                .map(|assigned| (assigned.piece, assigned.is_pinned()))
                .collect();
            assert_eq!(stored.len(), previewed.len());
            for (row, (stored, previewed)) in stored.iter().zip(&previewed).enumerate() {
                assert_eq!(stored, previewed, "{} at row {row}", part.name);
            }
        }
    }
}
