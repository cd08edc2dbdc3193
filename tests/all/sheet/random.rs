//! Thousands of random edits, captures, imports, plans and undos, after each of which the project is compared with a
//! simple model. No picture may ever change its pose or its pieces.

use std::collections::{BTreeMap, HashMap, HashSet};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy::internals::{
    CapturePurpose, Direction, Project, Shot, XSheet, history, import, plan,
    sheet::{self, SheetEdit},
    takes,
};
use understudy_model::{Exposure, Frame, FrameRange, PieceId, Progress};

use super::model::{Frames, Key, Seen};
use crate::support::{Studio, rounds, store_shots};

const STEPS_A_SEED: usize = 1000;
/// Frames are added only below this length, and takes below this number, so that every step stays quick.
const MAX_FRAMES: usize = 30;
const MAX_TAKES: usize = 4;

/// What was true when a picture was taken.
struct Fact {
    pieces: Vec<PieceId>,
    /// The frame that it was taken for, and those that have since shown it as holds.
    frames: HashSet<Key>,
}

/// An entry of the history.
struct Done {
    /// The frames that it added or removed.
    toggled: Vec<Key>,
    /// Whether it put pictures in the bin on purpose.
    has_binned: bool,
    before: Seen,
    after: Seen,
    /// The count of captures, imports and changes of take at the time. While that stays, undo and redo are exact.
    interruptions: usize,
}

struct Trial {
    studio: Studio,
    project: Project,
    random: ChaCha8Rng,
    frames: Frames,
    seen: Seen,
    facts: HashMap<i64, Fact>,
    /// The picture that each frame was itself photographed with, by take.
    photographed: HashMap<(usize, Key), i64>,
    done: Vec<Done>,
    undone: Vec<Done>,
    interruptions: usize,
    /// How often each kind of step has succeeded.
    counts: BTreeMap<&'static str, usize>,
}

#[test]
fn no_picture_ever_changes_its_pose_or_its_pieces() {
    for seed in 0..rounds(2, 40) as u64 {
        let mut trial = Trial::new(seed);
        for step in 0..STEPS_A_SEED {
            println!("seed {seed}, step {step}");
            trial.step();
            trial.check_pictures();
            trial.check_order();
        }
        trial.finish_every_take();
        let kinds = ["insert", "hold", "remove", "set", "on", "capture", "delete", "import", "plan", "undo", "redo"];
        assert!(kinds.iter().all(|kind| trial.counts.get(kind) > Some(&3)), "{:?}", trial.counts);
    }
}

impl Trial {
    fn new(seed: u64) -> Self {
        let studio = Studio::empty();
        store_shots(&studio.film(), "Pip", &[("s", "amoe")]);
        let project = studio.project();
        takes::switch_to(&project, &project.shots().unwrap()[0], None).unwrap();
        let mut frames = Frames::default();
        frames.import(project.shots().unwrap()[0].source_count, &[]);
        let seen = Seen::read(&project, &frames);
        let mut trial = Self {
            studio,
            project,
            random: ChaCha8Rng::seed_from_u64(seed),
            frames,
            seen,
            facts: HashMap::new(),
            photographed: HashMap::new(),
            done: Vec::new(),
            undone: Vec::new(),
            interruptions: 0,
            counts: BTreeMap::new(),
        };
        trial.plan(true);
        trial
    }

    fn shot(&self) -> Shot {
        self.project.shots().unwrap().remove(0)
    }

    fn sheet(&self) -> XSheet {
        self.project.xsheet(&self.shot()).unwrap()
    }

    fn any_range(&mut self) -> FrameRange {
        let start = self.random.random_range(0..self.seen.keys.len());
        let length = self.random.random_range(1..5);
        FrameRange::from_indices(start..self.seen.keys.len().min(start + length))
    }

    /// Reads the project again, counts the step, and returns what was seen before it.
    fn look(&mut self, kind: &'static str) -> Seen {
        println!("  {kind}");
        *self.counts.entry(kind).or_default() += 1;
        std::mem::replace(&mut self.seen, Seen::read(&self.project, &self.frames))
    }

    fn step(&mut self) {
        if !self.seen.is_planned() {
            assert!(!self.project.has_begun(self.shot().current_take).unwrap(), "a begun take has no sheet");
            return self.plan(false);
        }
        match self.random.random_range(0..200) {
            0..50 => self.capture(),
            50..66 => self.delete(),
            66..100 => self.replay(Direction::Undo),
            100..116 => self.replay(Direction::Redo),
            116..120 => self.import(),
            120 => self.plan(true),
            121..123 => self.plan(false),
            123..127 => self.switch_take(),
            _ => self.edit(),
        }
    }

    /// Runs a change that belongs in the history, and notes it if it was recorded there.
    fn record(
        &mut self,
        kind: &'static str,
        has_binned: bool,
        change: impl FnOnce(&mut Self) -> Option<Vec<Key>>,
    ) -> Seen {
        let latest = self.project.next_edit(Direction::Undo).unwrap();
        let Some(toggled) = change(self) else {
            let before = self.look("refusal");
            assert_eq!(before, self.seen, "a refused edit changed something");
            return before;
        };
        let before = self.look(kind);
        if self.project.next_edit(Direction::Undo).unwrap() == latest {
            assert_eq!(before, self.seen, "a change is missing from the history");
        } else {
            let after = self.seen.clone();
            self.done.push(Done {
                toggled,
                has_binned,
                before: before.clone(),
                after,
                interruptions: self.interruptions,
            });
            self.undone.clear();
        }
        if !has_binned {
            self.assert_pictures_kept(&before);
        }
        before
    }

    fn any_edit(&mut self) -> (&'static str, SheetEdit) {
        let frames = self.any_range();
        let count = self.random.random_range(1..4);
        let has_room = self.seen.keys.len() < MAX_FRAMES;
        match self.random.random_range(0..14) {
            0..2 if has_room => {
                ("insert", SheetEdit::Insert { after: Some(frames.first).filter(|_| count < 3), count })
            }
            2..4 if has_room => ("hold", SheetEdit::Hold { frame: frames.first, count }),
            0..6 => ("remove", SheetEdit::Remove(frames)),
            6..10 => {
                let libraries = self.sheet().libraries;
                let library = &libraries[self.random.random_range(0..libraries.len())];
                let pieces = vec![library[self.random.random_range(0..library.len())]];
                ("set", SheetEdit::Set { frames, pieces, reshoot: count == 1 })
            }
            10..12 => {
                ("on", SheetEdit::On { frames_per_pose: count, frames: self.random.random_bool(0.7).then_some(frames) })
            }
            12 => ("still", SheetEdit::Still { frames, is_still: count > 1 }),
            _ => ("note", SheetEdit::Note { frame: frames.first, text: format!("note {count}") }),
        }
    }

    fn edit(&mut self) {
        let (kind, edit) = self.any_edit();
        println!("  {edit:?}");
        let keys = self.seen.keys.clone();
        let before = self.record(kind, matches!(edit, SheetEdit::Set { reshoot: true, .. }), |trial| {
            sheet::edit(&trial.project, trial.shot().id, &edit).ok()?;
            Some(match edit {
                SheetEdit::Insert { after, count } => {
                    trial.frames.add(keys[after.map_or(0, Frame::index)], count, after.is_none())
                }
                SheetEdit::Hold { frame, count } => trial.frames.add(keys[frame.index()], count, false),
                SheetEdit::Remove(frames) => {
                    trial.frames.toggle(&keys[frames.indices()]);
                    keys[frames.indices()].to_vec()
                }
                _ => Vec::new(),
            })
        });
        if before != self.seen {
            self.check_edit(&edit, &before);
        }
    }

    /// An edit does what it says to its own frames, and nothing to any other.
    fn check_edit(&mut self, edit: &SheetEdit, before: &Seen) {
        let now = self.seen.current();
        for (index, key) in self.seen.keys.iter().enumerate() {
            let frame = &now[key];
            let Some(old) = before.current().get(key) else {
                let neighbour =
                    if index == 0 { &before.current()[&before.keys[0]] } else { &now[&self.seen.keys[index - 1]] };
                assert_eq!(frame.pieces, neighbour.pieces, "an added frame has its neighbour's pieces");
                let is_hold = matches!(edit, SheetEdit::Hold { .. });
                assert_eq!(frame.picture, neighbour.picture.filter(|_| is_hold));
                continue;
            };
            match edit {
                SheetEdit::Set { frames, pieces, reshoot } if frames.indices().contains(&index) => {
                    let has_piece =
                        |pieces_of_frame: &Option<Vec<PieceId>>| pieces_of_frame.as_ref().unwrap().contains(&pieces[0]);
                    assert!(has_piece(&frame.pieces) || (old.picture.is_some() && !reshoot));
                    assert_eq!(frame.picture, old.picture.filter(|_| has_piece(&old.pieces) || !reshoot));
                    if frame.picture.is_none() {
                        self.photographed.remove(&(self.seen.current_take, *key));
                    }
                }
                SheetEdit::On { frames, .. } if frames.is_none_or(|frames| frames.indices().contains(&index)) => {}
                _ => {
                    assert_eq!(frame.pieces, old.pieces, "frame {} changed its pieces", index + 1);
                    assert_eq!(frame.picture, old.picture, "frame {} changed its picture", index + 1);
                }
            }
        }
    }

    fn plan(&mut self, afresh: bool) {
        let added = self.random.random_range(0..2);
        let size = if afresh { Some(plan::Size::Each(3)) } else { (added > 0).then_some(plan::Size::Each(added)) };
        let has_plan = plan::current_recipe(&self.project, None).unwrap().is_some();
        let mut request = plan::PlanRequest {
            afresh,
            size: size.or(Some(plan::Size::Each(2)).filter(|_| !has_plan)),
            ..Default::default()
        };
        request.recipe.solver.seed = self.random.random();
        request.recipe.solver.effort = 0.0;
        request.recipe.saliency = plan::Saliency::None;
        self.record("plan", false, |trial| {
            plan::plan(&trial.project, &request, &Progress::default()).unwrap();
            Some(Vec::new())
        });
        assert!(self.seen.is_planned());
    }

    fn replay(&mut self, direction: Direction) {
        let is_undo = direction == Direction::Undo;
        let outcome = history::replay(&self.project, direction);
        let Some(entry) = (if is_undo { &mut self.done } else { &mut self.undone }).pop() else {
            return assert!(outcome.is_err());
        };
        self.frames.toggle(&entry.toggled);
        if self.frames.keys().is_empty() {
            // An import has left only frames that this would take away.
            assert!(outcome.is_err());
            self.frames.toggle(&entry.toggled);
            return (if is_undo { &mut self.done } else { &mut self.undone }).push(entry);
        }
        outcome.unwrap();
        self.look(if is_undo { "undo" } else { "redo" });
        if entry.interruptions == self.interruptions {
            assert_eq!(&self.seen, if is_undo { &entry.before } else { &entry.after });
        }
        if entry.has_binned {
            self.photographed.retain(|&(take, key), picture| {
                self.seen.takes[take].get(&key).is_some_and(|frame| frame.picture == Some(*picture))
            });
        }
        (if is_undo { &mut self.undone } else { &mut self.done }).push(entry);
    }

    /// Photographs the next step, or now and then a frame that has a picture already.
    fn capture(&mut self) {
        let sheet = self.sheet();
        let is_shot = self.project.captured_frames(&sheet.shot).unwrap();
        let due = sheet.shooting_order().find(|frame| !is_shot[frame.index()]).filter(|_| self.random.random_bool(0.9));
        let frame = due.unwrap_or(sheet.pose_of(self.any_range().first).first);
        let frames = sheet.frames_sharing_photograph(frame, |other| is_shot[other.index()]);
        let take = self.project.take(sheet.shot.current_take.unwrap()).unwrap();
        let file =
            self.project.store_file(&format!("{}/{}", take.folder, self.facts.len()), "jpg", b"picture").unwrap();
        let picture = self
            .project
            .add_capture(take.id, &sheet, &CapturePurpose::Frames(frames.clone()), &[file.into()], &Exposure::default())
            .unwrap()
            .0;

        let keys: Vec<Key> = frames.iter().map(|frame| self.seen.keys[frame.index()]).collect();
        self.facts
            .insert(picture, Fact { pieces: sheet.pieces(frame).to_vec(), frames: keys.iter().copied().collect() });
        self.photographed.insert((self.seen.current_take, keys[0]), picture);
        self.interruptions += 1;
        let before = self.look("capture");
        for key in &self.seen.keys {
            let expected = if keys.contains(key) { Some(picture) } else { before.current()[key].picture };
            assert_eq!(self.seen.current()[key].picture, expected);
        }
    }

    fn delete(&mut self) {
        let frame = self.sheet().pose_of(self.any_range().first).first;
        let key = self.seen.keys[frame.index()];
        let outcome = takes::delete(&self.project, &self.shot(), frame);
        assert_eq!(outcome.is_ok(), self.seen.current()[&key].picture.is_some());
        self.photographed.remove(&(self.seen.current_take, key));
        self.interruptions += 1;
        self.look("delete");
    }

    fn switch_take(&mut self) {
        let number = self.random.random_range(1..=MAX_TAKES.min(self.seen.takes.len() + 1));
        takes::switch_to(&self.project, &self.shot(), (number <= self.seen.takes.len()).then_some(number as u32))
            .unwrap();
        self.interruptions += 1;
        let before = self.look("take");
        self.assert_pictures_kept(&before);
    }

    /// Imports another animation, of another length, into the shot.
    fn import(&mut self) {
        let rows = (0..self.random.random_range(6..20)).map(|_| format!("{:.2}\n", self.random.random::<f32>()));
        let curves = self.studio.write("s.csv", "jawOpen\n".to_owned() + &rows.collect::<String>());
        let request = import::ImportRequest { curves: vec![curves], ..Default::default() };
        match import::import(&self.studio.film(), &request, &Progress::default()) {
            Ok(_) => self.frames.import(self.shot().source_count, &self.seen.photographed()),
            Err(error) => assert!(error.to_string().contains("with no frames"), "{error:#}"),
        }
        self.interruptions += 1;
        let before = self.look("import");
        self.assert_pictures_kept(&before);
        assert!(before.photographed().iter().all(|key| self.seen.keys.contains(key)));
    }

    /// Each frame that had a picture, and is still in the shot, has the same one.
    fn assert_pictures_kept(&self, before: &Seen) {
        for (old_take, take) in before.takes.iter().zip(&self.seen.takes) {
            for (key, old) in old_take.iter().filter(|(_, old)| old.picture.is_some()) {
                assert!(take.get(key).is_none_or(|frame| frame.picture == old.picture), "a frame lost its picture");
            }
        }
    }

    /// In every take, each picture is on the frame that it was taken for or on a hold of that, with its own pieces.
    fn check_pictures(&mut self) {
        for (take_index, take) in self.seen.takes.iter().enumerate() {
            let mut previous_picture = None;
            for key in &self.seen.keys {
                let frame = &take[key];
                if let Some(picture) = self.photographed.get(&(take_index, *key)) {
                    assert_eq!(frame.picture, Some(*picture), "a photographed frame has another picture");
                }
                if let Some(picture) = frame.picture {
                    let fact = self.facts.get_mut(&picture).unwrap();
                    if frame.is_marked_hold && previous_picture == Some(picture) {
                        fact.frames.insert(*key);
                    }
                    assert!(fact.frames.contains(key), "a picture has moved to another pose");
                    assert!(
                        frame.pieces.as_ref().is_none_or(|pieces| *pieces == fact.pieces),
                        "a picture has other pieces"
                    );
                }
                previous_picture = frame.picture;
            }
        }
    }

    /// The shooting order has every frame once.
    fn check_order(&self) {
        let Some(sheet) = self.project.xsheet_if_planned(&self.shot()).unwrap() else { return };
        let mut order: Vec<Frame> = sheet.shooting_order().collect();
        order.sort();
        assert_eq!(order, (0..self.seen.keys.len()).map(Frame::from_index).collect::<Vec<_>>());
    }

    fn finish_every_take(&mut self) {
        for number in 1..=self.seen.takes.len() as u32 {
            takes::switch_to(&self.project, &self.shot(), Some(number)).unwrap();
            self.look("take");
            if self.project.has_begun(self.shot().current_take).unwrap() {
                while self.seen.current().values().any(|frame| frame.picture.is_none()) {
                    self.capture();
                }
            }
            self.check_pictures();
        }
        self.studio.run("check film");
    }
}
