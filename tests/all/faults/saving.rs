//! Captures are kept safe when the disk refuses them, the program is killed, or another program is shooting.

use std::{os::unix::process::ExitStatusExt, process::Stdio, time::Duration};

use understudy::internals::{CaptureState, Command, OnionSettings, Project};
use understudy_devices::camera::{PtpDialect, VirtualCamera};
use understudy_model::Frame;
use understudy_pictures::Photo;

use crate::{
    set::{FilmSet, PICTURE_SIZE, grey_camera, plain_jpeg},
    support::{Studio, eventually, rounds, stdout_of_success, store_shots},
};

/// How many more kills are tried, beyond the planned ones, until one has landed in a capture and a frame is confirmed.
const MAX_EXTRA_KILLS: usize = 40;
/// Kills come up to this long after the shutter, which spans the download, the sync and the commit of a capture.
const MAX_KILL_DELAY_MICROSECONDS: u64 = 90_000;
/// Each kill comes this much later than the last, wrapping round. It is prime, so that no delay repeats.
const KILL_DELAY_STEP_MICROSECONDS: u64 = 7919;
/// How much the resident memory may grow over a long run of captures. The allocator alone makes it vary.
const MAX_GROWTH_MEGABYTES: usize = 24;

#[test]
fn a_picture_that_cannot_be_stored_is_kept_until_it_can() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    std::fs::remove_dir_all(set.studio.path("film/captures")).unwrap();
    let obstacle = set.studio.write("film/captures", "in the way");
    assert!(set.session.capture().is_err());
    assert_eq!(set.camera.shutter_count(), 1);
    std::fs::remove_file(obstacle).unwrap();
    set.press(Command::Shoot(1));
    assert_eq!(set.captured_count(), 1);
    assert_eq!(set.camera.shutter_count(), 1);
}

#[test]
fn pictures_that_are_already_there_never_change() {
    let mut set = FilmSet::new(PtpDialect::Nikon);
    let taken_path = format!("film/captures/hello/take-1/hello_{:04}.jpg", set.frame_due().0);
    set.studio.write(&taken_path, "someone else's");
    let frame = set.shoot();
    assert_eq!(set.studio.read_text(&taken_path), "someone else's");
    assert!(set.files_of(frame)[0].ends_with("-2.jpg"));
}

#[test]
fn a_picture_that_arrived_unconfirmed_is_offered_back() {
    let studio = Studio::planned();
    studio.run("take film new");
    studio.write("film/captures/hello/take-1/hello_0007.jpg", plain_jpeg(PICTURE_SIZE, [9; 3]));
    assert_eq!(studio.json("check film")["strays"][0]["frame"], 7);
    let mut set = FilmSet::in_studio(studio, PtpDialect::Generic, None);
    assert!(set.session.snapshot().can_adopt_strays);
    set.press(Command::AdoptStrays);
    assert_eq!(set.files_of(Frame(7)), ["captures/hello/take-1/hello_0007.jpg"]);
}

#[test]
fn a_second_program_can_look_but_not_shoot() {
    let set = FilmSet::new(PtpDialect::Generic);
    assert!(set.studio.run("inventory film find t1").contains("box A"));
    set.studio.fails("capture film --camera virtual", 1, "another program is shooting this take");
}

/// Starts a camera whose pictures each end with the frame that was due when it was taken, as in `frame 7`.
fn camera_that_labels_frames(studio: &Studio) -> VirtualCamera {
    let camera = grey_camera(PtpDialect::Nikon);
    let film = studio.film();
    camera.point_at(Box::new(move |_, _| {
        let project = Project::open(&film).unwrap();
        let shot = project.shots().unwrap().remove(0);
        let is_shot = project.captured_frames(&shot).unwrap();
        let due = project.xsheet(&shot).unwrap().shooting_order().find(|frame| !is_shot[frame.index()]).unwrap();
        [plain_jpeg([640, 480], [100; 3]), format!("frame {due}").into_bytes()].concat()
    }));
    camera
}

/// What one run of the program did before it was killed.
struct KilledRun {
    /// The frames that it said were captured.
    confirmed: Vec<Frame>,
    /// Whether it died after a shutter had fired, and before it had confirmed that picture.
    was_killed_in_capture: bool,
}

/// Starts a run of captures, and kills it `delay` after it has fired the shutter `shutter_count` times.
fn kill_during_captures(
    studio: &Studio,
    camera: &VirtualCamera,
    shutter_count: u32,
    delay: Duration,
    exposure_count: usize,
) -> KilledRun {
    let fired_before = camera.shutter_count();
    let fired = || camera.shutter_count() - fired_before;
    let mut command = studio.command(&format!("capture film --camera {} --count 8", camera.port()));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the shutter", || fired() > 0);
    eventually("a further shutter", || fired() >= shutter_count || child.try_wait().unwrap().is_some());
    std::thread::sleep(delay);
    child.kill().unwrap();

    let output = child.wait_with_output().unwrap();
    let confirmed: Vec<Frame> = String::from_utf8(output.stdout).unwrap().lines().filter_map(confirmed_frame).collect();
    let was_killed = output.status.signal() == Some(libc::SIGKILL);
    KilledRun { was_killed_in_capture: was_killed && fired() as usize > exposure_count * confirmed.len(), confirmed }
}

/// The frame in a line such as `Captured frame 7 of hello`.
fn confirmed_frame(line: &str) -> Option<Frame> {
    let number = line.strip_prefix("Captured frame ")?.split(' ').next()?;
    number.parse().ok().map(Frame)
}

#[test]
fn kills_lose_no_confirmed_frame_and_misplace_none() {
    assert_kills_do_no_harm(1);
}

#[test]
fn kills_lose_and_misplace_nothing_with_two_exposures_a_frame() {
    assert_kills_do_no_harm(2);
}

/// A second exposure is taken at ISO 400, and the main one at the camera's 200.
fn assert_kills_do_no_harm(exposure_count: usize) {
    let planned_kills = rounds(10, 200);
    let max_kills = planned_kills + MAX_EXTRA_KILLS;
    let studio = Studio::empty();
    // Each word is 12 frames, and a run captures at most 8, so the shot is never completed.
    store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(max_kills))]);
    studio.run("plan film --pieces 1");
    if exposure_count > 1 {
        studio.run("exposures film add back --set iso=400");
    }
    let camera = camera_that_labels_frames(&studio);

    let mut confirmed = Vec::new();
    let mut kills_in_capture = 0;
    for kill in 0..max_kills {
        if kill >= planned_kills && kills_in_capture > 0 && !confirmed.is_empty() {
            break;
        }
        // Some runs are left until their second frame's shutter, by when they have confirmed one however slow the machine.
        let shutter_count = 1 + (kill % (exposure_count + 1)) as u32;
        let delay = Duration::from_micros(kill as u64 * KILL_DELAY_STEP_MICROSECONDS % MAX_KILL_DELAY_MICROSECONDS);
        let run = kill_during_captures(&studio, &camera, shutter_count, delay, exposure_count);
        kills_in_capture += usize::from(run.was_killed_in_capture);
        confirmed.extend(run.confirmed);
    }
    assert!(kills_in_capture > 0, "no kill landed between a shutter and its confirmation");
    assert!(!confirmed.is_empty(), "no frame was confirmed");

    let project = studio.project();
    let shot = project.shots().unwrap().remove(0);
    let is_shot = project.captured_frames(&shot).unwrap();
    for frame in &confirmed {
        assert!(is_shot[frame.index()], "frame {frame} was confirmed, and is lost");
    }
    studio.run("check film --adopt");
    let captures = project.captures(shot.current_take.unwrap(), None).unwrap();
    assert!(captures.len() >= confirmed.len());
    for capture in captures {
        let files = project.capture_files(capture.id).unwrap();
        assert!(files.len() == exposure_count || capture.state != CaptureState::Chosen, "{capture:?}");
        let label = format!("frame {}", capture.frame.unwrap());
        for (file, iso) in files.iter().zip([200, 400]) {
            let picture = studio.read(&format!("film/{}", file.stored.path));
            assert!(picture.ends_with(label.as_bytes()), "{file:?}");
            assert_eq!(Photo::decode(&picture).unwrap().exposure.iso, Some(iso), "{file:?}");
        }
    }
}

/// What this process holds.
#[derive(Debug)]
struct Resources {
    open_files: usize,
    resident_megabytes: usize,
}

fn resources_after_captures(set: &mut FilmSet, capture_count: usize) -> Resources {
    const KILOBYTES_PER_PAGE: usize = 4;
    for _ in 0..capture_count {
        set.shoot();
    }
    set.tick_until("an empty card", |set| set.camera.files_on_card() == 0);
    let memory = std::fs::read_to_string("/proc/self/statm").unwrap();
    let resident_pages: usize = memory.split(' ').nth(1).unwrap().parse().unwrap();
    Resources {
        open_files: std::fs::read_dir("/proc/self/fd").unwrap().count(),
        resident_megabytes: resident_pages * KILOBYTES_PER_PAGE / 1024,
    }
}

#[test]
fn stills_between_live_frames_leak_nothing() {
    // Other tests share this process, so this one starts itself again in a process of its own to be measured.
    if std::env::var_os("UNDERSTUDY_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        alone.args(["--exact", "faults::saving::stills_between_live_frames_leak_nothing", "--nocapture"]);
        let printed = stdout_of_success(alone.env("UNDERSTUDY_ALONE", "1").output().unwrap());
        assert!(printed.contains("1 passed"), "{printed}");
        return;
    }
    let capture_count = rounds(200, 2000);
    let studio = Studio::empty();
    // Each word is 12 frames.
    store_shots(&studio.film(), "Pip", &[("long", &"amoe".repeat(capture_count / 12 + 2))]);
    studio.run("plan film --pieces 2");
    let mut set = FilmSet::in_studio(studio, PtpDialect::Nikon, None);
    set.press(Command::SetOnion(OnionSettings { shows_digital_head: false, ..OnionSettings::default() }));

    // The first quarter fills the caches.
    let warm_up_count = capture_count / 4;
    let early = resources_after_captures(&mut set, warm_up_count);
    let late = resources_after_captures(&mut set, capture_count - warm_up_count);
    eprintln!("{early:?}, then {late:?}");
    assert!(late.open_files <= early.open_files, "{early:?} {late:?}");
    assert!(late.resident_megabytes <= early.resident_megabytes + MAX_GROWTH_MEGABYTES, "{early:?} {late:?}");
    assert_eq!(set.captured_count(), capture_count);
    assert_eq!(set.camera.shutter_count() as usize, capture_count);
}
