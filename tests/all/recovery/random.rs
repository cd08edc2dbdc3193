//! The database is deleted at random points of a random shoot, and everything comes back from a backup and the folders.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use understudy::internals::{
    Direction, Project, Shot, cast, check, history, list_backups, sheet, sheet::SheetEdit, takes,
};
use understudy_model::{Frame, FrameRange, Progress};

use super::shoot::{add_mouths, add_shot, assert_same_lines, lose_database_and_restore, photograph, truth};
use crate::support::{Studio, rounds};

const LOSSES_PER_SHOOT: usize = 3;
const MAX_ACTIONS_BETWEEN_LOSSES: usize = 60;
/// Shots take names from so few that one often gets the name which another has had.
const SHOT_NAMES: [&str; 6] = ["hello", "bye", "Hello", "line", "third", "x"];

fn pick<T: Clone>(random: &mut ChaCha8Rng, items: &[T]) -> Option<T> {
    items.get(random.random_range(0..items.len().max(1))).cloned()
}

fn random_edit(random: &mut ChaCha8Rng, project: &Project, shot: &Shot) -> SheetEdit {
    let last = shot.frame_count as u32;
    let frame = Frame(random.random_range(1..=last));
    let frames = FrameRange { first: frame, last: Frame(last.min(frame.0 + random.random_range(0..3))) };
    let library = project.xsheet(shot).unwrap().libraries.concat();
    match random.random_range(0..9) {
        0 => SheetEdit::Insert { after: random.random_bool(0.8).then_some(frame), count: random.random_range(1..3) },
        1 => SheetEdit::Hold { frame, count: random.random_range(1..3) },
        2 => SheetEdit::Remove(frames),
        3 | 4 => SheetEdit::Set { frames, pieces: Vec::from_iter(pick(random, &library)), reshoot: random.random() },
        5 => SheetEdit::On {
            frames_per_pose: random.random_range(1..4),
            frames: random.random_bool(0.7).then_some(frames),
        },
        6 => SheetEdit::Still { frames, is_still: random.random() },
        7 => SheetEdit::Note { frame, text: pick(random, &["blink", "", "a \"b\"\nc"]).unwrap().to_owned() },
        _ => SheetEdit::Word { frame, text: pick(random, &["ma", ""]).unwrap().to_owned() },
    }
}

/// Does something to a take's pictures. What the project refuses, such as deleting no picture, is passed over.
fn change_pictures(random: &mut ChaCha8Rng, project: &Project, shot: &Shot) {
    let frame = Frame(random.random_range(1..=shot.frame_count as u32));
    let take = takes::current_or_first(project, shot).unwrap();
    let capture = pick(random, &project.captures(take.id, None).unwrap());
    match (random.random_range(0..8), capture) {
        (0 | 1, Some(capture)) => drop(takes::delete(project, shot, capture.frame.unwrap_or(frame))),
        (2, Some(capture)) => drop(takes::restore(project, &take, capture.frame.unwrap_or(frame), None)),
        (3, Some(capture)) => drop(takes::restore(project, &take, capture.frame.unwrap_or(frame), Some(capture.id))),
        (4, Some(capture)) => {
            let raw = project.store_file(capture.picture.path.trim_end_matches(".jpg"), "cr2", b"raw").unwrap();
            project.add_capture_file(capture.id, &raw.into()).unwrap();
        }
        (5, _) => drop(takes::switch_to(project, shot, pick(random, &[None, Some(1), Some(2)]).unwrap())),
        (6, _) => project.set_camera_settings(take.id, &[("iso".to_owned(), frame.to_string())].into()).unwrap(),
        _ => drop(photograph(project, &shot.name, None)),
    }
}

fn act(random: &mut ChaCha8Rng, studio: &Studio, project: &Project) {
    let shots = project.shots().unwrap();
    let shot = pick(random, &shots).unwrap();
    let name = pick(random, &SHOT_NAMES).unwrap();
    let kit = project.characters().unwrap().into_iter().find(|character| !character.has_mesh).map(|kit| kit.name);
    let tag: u32 = random.random();
    match random.random_range(0..40) {
        0..13 => drop(photograph(project, &shot.name, Some(random.random_range(1..=shot.frame_count as u32)))),
        13..20 => change_pictures(random, project, &shot),
        20..29 => drop(sheet::edit(project, shot.id, &random_edit(random, project, &shot))),
        29..32 => drop(history::replay(project, Direction::Undo)),
        32 => drop(history::replay(project, Direction::Redo)),
        33..36 => drop(cast::rename(project, Some(&shot.name), None, name)),
        36 if kit.is_some() => cast::rename(project, None, kit.as_deref(), &format!("Kit {tag}")).unwrap(),
        36 | 37 => add_mouths(project, kit.as_deref().unwrap_or("Kit"), &[&format!("mouth {tag}")]),
        38 if shots.iter().all(|shot| !shot.name.eq_ignore_ascii_case(name)) => {
            add_shot(studio, name, 6, kit.as_deref().filter(|_| random.random_bool(0.8)));
            photograph(project, name, Some(1));
        }
        _ if random.random_bool(0.5) => {
            project.back_up(&format!("shoot-{:03}", list_backups(project.folder()).unwrap().len())).unwrap();
        }
        _ => {}
    }
}

#[test]
fn every_choice_comes_back_whenever_the_database_is_lost() {
    for seed in 0..rounds(6, 300) as u64 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let studio = Studio::planned();
        // The film's planning is not to be undone.
        studio.execute_sql("DELETE FROM edit_change; DELETE FROM edit");
        let mut project = studio.project();
        project.back_up("shoot-000").unwrap();
        for loss in 0..LOSSES_PER_SHOOT {
            let context = format!("seed {seed}, loss {loss}");
            for _ in 0..random.random_range(1..MAX_ACTIONS_BETWEEN_LOSSES) {
                act(&mut random, &studio, &project);
            }
            let before = truth(&project);
            drop(project);
            project = lose_database_and_restore(&studio);
            check::adopt_all(&project).unwrap();
            assert_same_lines(&truth(&project), &before, &context);

            let again = check::adopt_all(&project).unwrap();
            assert_eq!((again.picture_count, again.shot_count), (0, 0), "{context}");
            let report = check::check(&project, &Progress::default()).unwrap();
            assert!(
                report.is_intact() && report.strays.is_empty() && report.to_adopt().is_empty(),
                "{context}: {report}"
            );
        }
    }
}
