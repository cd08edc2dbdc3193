//! A simple model of a shot's frames, and what can be seen of the real ones, for the random test in `random.rs`.

use std::collections::HashMap;

use understudy::internals::{Project, Shot};
use understudy_model::{Frame, PieceId};

/// The model's name for a frame. It never changes.
pub type Key = usize;

struct Row {
    key: Key,
    source: usize,
    is_removed: bool,
    is_dropped: bool,
}

/// Every frame that the shot has ever had, in order.
#[derive(Default)]
pub struct Frames {
    rows: Vec<Row>,
}

impl Frames {
    fn present(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.is_removed && !row.is_dropped)
    }

    pub fn keys(&self) -> Vec<Key> {
        self.present().map(|row| row.key).collect()
    }

    pub fn sources(&self) -> Vec<usize> {
        self.present().map(|row| row.source).collect()
    }

    /// Adds copies of the frame `model` right after it, or right before it.
    pub fn add(&mut self, model: Key, count: usize, is_before: bool) -> Vec<Key> {
        let index = self.rows.iter().position(|row| row.key == model).unwrap();
        let source = self.rows[index].source;
        let keys: Vec<Key> = (self.rows.len()..).take(count).collect();
        let place = if is_before { index } else { index + 1 };
        let new_rows = keys.iter().map(|&key| Row { key, source, is_removed: false, is_dropped: false });
        self.rows.splice(place..place, new_rows);
        keys
    }

    /// Takes out those of the frames that are in, and puts back those that are out.
    pub fn toggle(&mut self, keys: &[Key]) {
        for row in self.rows.iter_mut().filter(|row| keys.contains(&row.key)) {
            row.is_removed = !row.is_removed;
        }
    }

    /// Follows an import. A frame past the animation's end stays only if it is photographed, or removed by the user.
    pub fn import(&mut self, source_count: usize, photographed: &[Key]) {
        for row in &mut self.rows {
            row.is_dropped = row.source >= source_count && !row.is_removed && !photographed.contains(&row.key);
        }
        let known_count = self.rows.iter().map(|row| row.source + 1).max().unwrap_or(0);
        for source in known_count..source_count {
            self.rows.push(Row { key: self.rows.len(), source, is_removed: false, is_dropped: false });
        }
    }
}

/// One frame as one take shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct SeenFrame {
    /// The ID of its capture.
    pub picture: Option<i64>,
    /// It is `None` while the take has no complete X-sheet.
    pub pieces: Option<Vec<PieceId>>,
    pub is_marked_hold: bool,
    pub is_still: bool,
    pub note: Option<String>,
}

/// The whole shot as the project shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    pub keys: Vec<Key>,
    /// For each take, its frames.
    pub takes: Vec<HashMap<Key, SeenFrame>>,
    pub current_take: usize,
}

impl Seen {
    /// Reads the project, and checks that its frames are the model's.
    pub fn read(project: &Project, model: &Frames) -> Self {
        let shot = project.shots().unwrap().remove(0);
        let frames = project.frames(shot.id).unwrap();
        assert_eq!(frames.iter().map(|frame| frame.source).collect::<Vec<_>>(), model.sources());
        assert_eq!(shot.frame_count, frames.len());
        let keys = model.keys();
        let notes = project.notes(shot.id).unwrap();

        let mut seen = Self { keys: keys.clone(), takes: Vec::new(), current_take: 0 };
        for take in project.takes(shot.id).unwrap() {
            if shot.current_take == Some(take.id) {
                seen.current_take = seen.takes.len();
            }
            let in_take = Shot { current_take: Some(take.id), ..shot.clone() };
            let sheet = project.xsheet_if_planned(&in_take).unwrap();
            let pictures = project.shown_captures(&shot, Some(take.id)).unwrap();
            let see = |index: usize| SeenFrame {
                picture: pictures[index].map(|capture| capture.0),
                pieces: sheet.as_ref().map(|sheet| sheet.pieces(Frame::from_index(index)).to_vec()),
                is_marked_hold: frames[index].hold.is_some(),
                is_still: frames[index].still.is_some(),
                note: notes.get(&Frame::from_index(index)).cloned(),
            };
            seen.takes.push(keys.iter().enumerate().map(|(index, &key)| (key, see(index))).collect());
        }
        seen
    }

    /// The frames of the current take.
    pub fn current(&self) -> &HashMap<Key, SeenFrame> {
        &self.takes[self.current_take]
    }

    pub fn is_planned(&self) -> bool {
        self.current().values().all(|frame| frame.pieces.is_some())
    }

    /// The frames that have a picture in any take.
    pub fn photographed(&self) -> Vec<Key> {
        self.keys.iter().copied().filter(|key| self.takes.iter().any(|take| take[key].picture.is_some())).collect()
    }
}
