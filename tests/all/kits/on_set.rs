//! What the virtual camera and the animator see of a shot that has no mesh.

use std::collections::HashSet;

use understudy::internals::{Command, OnionMode, OnionSettings};
use understudy_devices::camera::PtpDialect;
use understudy_model::Frame;

use super::{BLUE, GREEN, RED, is_near, write_picture};
use crate::{set::FilmSet, support::Studio};

/// Where the mouth of a lone kit's puppet is, in shares of the picture's width and height.
const MOUTH: [f32; 2] = [0.5, 0.55];

/// A shot of three frames: a red mouth, a blue one, and one that has only a name.
fn kit_studio() -> Studio {
    let studio = Studio::empty();
    write_picture(&studio, "x.png", RED);
    write_picture(&studio, "a.png", BLUE);
    studio.run_all(&[
        "new film --shot hi --frames 3 --character Pip",
        "kit film add X=x.png A=a.png B",
        "sheet film set 2-2 A",
        "sheet film set 3-3 B",
    ]);
    studio
}

#[test]
fn the_virtual_camera_photographs_the_mouth_that_is_mounted() {
    let studio = kit_studio();
    studio.run_all(&["capture film --camera virtual --count 3", "export film frames --out frames"]);
    let mouth_in = |frame: u32| {
        let picture = image::open(studio.path(&format!("frames/hi_000{frame}.jpg"))).unwrap().into_rgb8();
        let [across, down] = MOUTH;
        picture[((across * picture.width() as f32) as u32, (down * picture.height() as f32) as u32)].0
    };
    assert!(is_near(&mouth_in(1), RED));
    assert!(is_near(&mouth_in(2), BLUE));
    assert!(!is_near(&mouth_in(3), BLUE));
}

#[test]
fn every_frame_of_a_plain_shot_differs_and_raises_no_warning() {
    let studio = Studio::empty();
    studio.run("new film --shot walk --frames 4");
    let output = studio.command("capture film --camera virtual --count 4").output().unwrap();
    assert!(!String::from_utf8_lossy(&output.stderr).contains("bumped"));
    studio.run("export film frames --out frames");
    let pictures: HashSet<_> = (1..=4).map(|frame| studio.read(&format!("frames/walk_000{frame}.jpg"))).collect();
    assert_eq!(pictures.len(), 4);
}

#[test]
fn an_unshot_frame_shows_the_kits_picture_as_it_now_is() {
    let mut set = FilmSet::in_studio(kit_studio(), PtpDialect::Nikon, None);
    let [across, down] = MOUTH;
    set.press(Command::Show(Frame(2)));
    assert!(is_near(&set.pixel(across, down), BLUE));

    write_picture(&set.studio, "a.png", GREEN);
    set.studio.run("kit film add A=a.png");
    set.press(Command::Show(Frame(3)));
    set.press(Command::Show(Frame(2)));
    assert!(is_near(&set.pixel(across, down), GREEN));
}

#[test]
fn with_no_digital_head_the_onion_skin_is_the_frame_before() {
    let studio = Studio::empty();
    studio.run_all(&["new film --shot walk --frames 6", "sheet film on 2"]);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, None);
    for colour in [BLUE, RED] {
        set.point_camera_at(colour);
        set.shoot();
    }
    set.point_camera_at(GREEN);
    // At the usual opacity, the mix is two fifths red and three fifths green.
    set.tick_until("the last frame over live view", |set| is_near(&set.pixel(0.5, 0.5), [100, 140, 20]));

    set.press(Command::SetOnion(OnionSettings { mode: OnionMode::Difference, ..OnionSettings::default() }));
    set.tick_until("the difference from the last frame", |set| is_near(&set.pixel(0.5, 0.5), [255, 255, 0]));

    // The second neighbour is the pose before the last, and not the last one's hold.
    set.press(Command::SetOnion(OnionSettings { neighbour_count: 2, opacity: 1.0, ..OnionSettings::default() }));
    set.tick_until("two poses", |set| is_near(&set.pixel(0.5, 0.5), [153, 20, 87]));
}
