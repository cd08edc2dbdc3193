//! Putting mistakes right during a shoot: deleting, restoring and retaking frames, and replacing a broken piece.

use understudy::internals::{Command, NoticeLevel, OnionMode, OnionSettings};
use understudy_devices::camera::PtpDialect;
use understudy_model::Frame;

use crate::{set::FilmSet, support::Studio};

/// The index of the part `bottom`, among a frame's pieces.
const BOTTOM: usize = 1;

#[test]
fn a_deleted_frame_is_due_again_leaves_the_overlay_and_can_be_restored() {
    let studio = Studio::planned();
    studio.run("schedule film --in-order");
    let mut set = FilmSet::in_studio(studio, PtpDialect::Generic, None);
    let only_neighbours = OnionSettings {
        shows_clean_plate: false,
        mode: OnionMode::Blend,
        opacity: 1.0,
        shows_digital_head: false,
        shows_source_animation: false,
        neighbour_count: 5,
    };
    set.press(Command::SetOnion(only_neighbours));
    // Only frame 2 is red, so the onion skin has red in it only while that frame is in the take.
    for colour in [[0, 0, 200], [250, 0, 0], [0, 0, 200]] {
        set.point_camera_at(colour);
        set.shoot();
    }
    let [red, _, _] = set.pixel(0.5, 0.5);
    assert!(red > 40);

    set.press(Command::Show(Frame(2)));
    set.press(Command::Delete);
    set.press(Command::Live);
    assert_eq!(set.frame_due(), Frame(2));
    let [red, _, blue] = set.pixel(0.5, 0.5);
    assert!(red < 5 && blue > 190, "red {red}, blue {blue}");

    set.press(Command::Restore);
    assert_eq!(set.frame_due(), Frame(4));
    assert_eq!(set.captured_count(), 3);
}

#[test]
fn a_frame_shot_again_keeps_both_pictures() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    set.shoot();
    let frame = set.shoot();
    set.shoot();
    let first_files = set.files_of(frame);
    let due_before = set.frame_due();

    set.press(Command::Show(frame));
    set.press(Command::Retake);
    assert_eq!(set.shoot(), frame);
    assert_eq!(set.frame_due(), due_before);
    assert_ne!(set.files_of(frame), first_files);

    set.press(Command::Show(frame));
    let alternatives = set.session.snapshot().alternatives;
    assert_eq!(alternatives.len(), 2);
    set.press(Command::Choose(frame, alternatives[0].id));
    assert_eq!(set.files_of(frame), first_files);
}

#[test]
fn scans_confirm_or_warn_and_a_broken_piece_is_substituted() {
    let mut set = FilmSet::new(PtpDialect::Generic);
    let shot_frame = set.shoot();
    let pieces_shot = set.session.snapshot().sheet.pieces(shot_frame).to_vec();
    let wanted = set.session.guidance().mounts[BOTTOM].copy.clone();
    set.press(Command::Scanned(wanted.label_code().to_lowercase()));
    assert_eq!(set.session.snapshot().confirmed_pieces, [wanted.piece]);

    set.press(Command::MarkBroken(wanted.piece));
    let substitute = set.session.snapshot().breakage.unwrap().substitutes[0].piece;
    set.press(Command::Substitute { piece: wanted.piece, with: substitute });
    set.press(Command::Scanned(wanted.label_code()));
    let snapshot = set.session.snapshot();
    let notice = snapshot.notices.last().unwrap();
    assert_eq!(notice.level, NoticeLevel::Error);
    assert!(notice.text.contains("wrong piece"), "{}", notice.text);

    // The frame that was shot keeps its pieces, and no other uses the broken one.
    assert_eq!(snapshot.sheet.pieces(shot_frame), pieces_shot);
    assert_eq!(snapshot.sheet.shooting_order().count(), 24);
    for frame in snapshot.sheet.shooting_order().filter(|&frame| frame != shot_frame) {
        assert_ne!(snapshot.sheet.pieces(frame)[BOTTOM], wanted.piece, "frame {frame}");
    }
}
