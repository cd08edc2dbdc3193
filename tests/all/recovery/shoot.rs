//! Shoots and edits a project in the test's own process, with no camera, and notes all that its takes hold.

use std::fmt::Write;

use understudy::internals::{CapturePurpose, Project, Shot, check, kit, list_backups, new_shot, restore, sheet, takes};
use understudy_model::{Exposure, Frame};

use crate::support::Studio;

/// Adds a shot with no animation, in which a kit character may appear.
pub fn add_shot(studio: &Studio, name: &str, frames: usize, character: Option<&str>) {
    let request = new_shot::NewShotRequest {
        name: name.to_owned(),
        frames: Some(frames),
        character: character.map(str::to_owned),
        ..Default::default()
    };
    new_shot::new_shot(&studio.film(), &request).unwrap();
}

pub fn add_mouths(project: &Project, character: &str, names: &[&str]) {
    let pieces = names.iter().map(|&name| kit::KitPiece { name: name.to_owned(), picture: None }).collect();
    let request = kit::KitRequest { character: Some(character.to_owned()), part: "mouth".to_owned(), pieces };
    kit::add(project, &request).unwrap();
}

/// Records a picture for a frame of a shot's current take, or with no frame a test shot. Returns the picture's path.
pub fn photograph(project: &Project, shot: &str, frame: Option<u32>) -> String {
    let take = takes::current_or_first(project, &project.shot_named(shot).unwrap()).unwrap();
    let sheet = project.xsheet(&project.shot(take.shot).unwrap()).unwrap();
    let pose = frame.map(|number| sheet.pose_of(Frame(number)).first);
    let frames = pose.map(|pose| sheet.frames_sharing_photograph(pose, |_| true));
    let purpose = frames.map_or(CapturePurpose::TestShot, CapturePurpose::Frames);
    let stem = pose.map_or(format!("{}/test", take.folder), |pose| check::frame_path_stem(&take, &sheet.shot, pose));
    let count = project.all_capture_files().unwrap().len();
    let file = project.store_file(&stem, "jpg", format!("{stem} {count}").as_bytes()).unwrap();
    let exposure = Exposure { brightness: count as f32 / 7.0, ..Exposure::default() };
    let files = [file.clone().into()];
    project.capture_transaction(|| project.add_capture(take.id, &sheet, &purpose, &files, &exposure)).unwrap();
    file.path
}

pub fn edit(project: &Project, shot: &str, edit: sheet::SheetEdit) {
    sheet::edit(project, project.shot_named(shot).unwrap().id, &edit).unwrap();
}

/// The path of the picture that each frame shows in a shot's current take, or a dash.
pub fn pictures(project: &Project, shot: &str) -> Vec<String> {
    let chosen = project.chosen_captures(&project.shot_named(shot).unwrap()).unwrap();
    chosen.into_iter().map(|capture| capture.map_or("-".to_owned(), |capture| capture.picture.path)).collect()
}

/// Everything about every take, in words. It has no row's ID and no shot's name, since a restore may change those.
pub fn truth(project: &Project) -> String {
    let mut takes = project.all_takes().unwrap();
    takes.sort_by_key(|take| take.folder.clone());
    let mut text = String::new();
    for take in takes {
        let shot = project.shot(take.shot).unwrap();
        let is_current = shot.current_take == Some(take.id);
        writeln!(text, "{} {} {is_current} {:?}", take.folder, take.number, take.camera_settings).unwrap();
        writeln!(text, "{:?} {:?} {:?}", shot.frames_per_pose, shot.sound, project.dialogue(shot.id).unwrap()).unwrap();
        text += &describe_frames(project, &Shot { current_take: Some(take.id), ..shot });
        let mut captures = project.captures(take.id, None).unwrap();
        captures.sort_by_key(|capture| (capture.id, capture.frame, capture.state as u8));
        for capture in captures {
            let files = project.capture_files(capture.id).unwrap();
            let files: Vec<_> = files.into_iter().map(|file| (file.stored, file.exposure_name)).collect();
            let facts = (capture.frame, capture.state, capture.pieces, capture.taken_at, capture.exposure);
            writeln!(text, "{files:?} {facts:?}").unwrap();
        }
    }
    text
}

fn describe_frames(project: &Project, shot: &Shot) -> String {
    let sheet = project.xsheet(shot).unwrap();
    let mut text = format!("{:?} {:?}\n", sheet.still_ranges(), project.notes(shot.id).unwrap());
    for (index, (row, capture)) in sheet.frames.iter().zip(project.chosen_captures(shot).unwrap()).enumerate() {
        let pieces = sheet.pieces(Frame::from_index(index));
        let pieces: Vec<String> = pieces.iter().map(|&piece| format!("{piece} {}", sheet.piece_label(piece))).collect();
        let picture = capture.map(|capture| capture.picture.path);
        writeln!(text, "{index}: {:?} {pieces:?} {picture:?}", (row.source, row.is_added, row.hold, row.in_step_at))
            .unwrap();
    }
    text
}

/// Deletes the database, which must be closed, and puts back the last backup that was made for a shoot.
pub fn lose_database_and_restore(studio: &Studio) -> Project {
    std::fs::remove_file(studio.path("film/project.db")).unwrap();
    let backups = list_backups(&studio.film()).unwrap();
    let restored = restore(&studio.film(), backups.iter().rfind(|name| name.contains("shoot")).unwrap()).unwrap();
    assert_eq!(restored.replaced_file_name, None);
    studio.project()
}

#[track_caller]
pub fn assert_same_lines(found: &str, expected: &str, context: &str) {
    for (found, expected) in found.lines().zip(expected.lines()) {
        assert_eq!(found, expected, "{context}");
    }
    assert_eq!(found.lines().count(), expected.lines().count(), "{context}");
}
