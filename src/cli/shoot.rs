//! The commands that are used on set: `next` says which pieces to mount, `capture` takes pictures without asking, and
//! `shoot` runs an interactive shoot in the window or in the terminal.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_devices::camera::{CameraSpec, VideoSource};
use understudy_model::UsageError;
use understudy_pictures::Flip;

use super::{
    choices,
    mirror::folder_or_none,
    output::{Output, print_to_stderr, print_to_stdout, print_warnings},
    terminal,
    unattended::{capture_steps, finish, unattended_setup},
    values::{camera_spec, number_in, whole_number_in},
};
use crate::{
    app::{self, Destination},
    project::Project,
    shoot::{Guidance, Preferences, Session, SessionSetup},
    workflow::{exposures, limits, mirror, status::shot_to_shoot},
};

/// Say which pieces to mount
#[derive(clap::Args)]
#[command(after_help = "Example:\n  understudy next film")]
pub struct Next {
    /// The project's folder
    dir: PathBuf,
    /// [default: the first that is unfinished]
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
}

impl Next {
    pub fn run(self, output: Output) -> Result<()> {
        let project = Project::open(&self.dir)?;
        let shot = shot_to_shoot(&project, self.shot.as_deref())?;
        let sheet = project.xsheet(&shot)?;
        output.report(&Guidance::for_next_step(&project, &sheet)?)
    }
}

// The options that `capture` and `shoot` share.
#[derive(clap::Args)]
struct SessionOptions {
    /// The project's folder
    dir: PathBuf,
    /// auto, virtual, folder:PATH, webcam, webcam:NAME, video:ADDRESS, video:FILE, or a port that `understudy cameras` lists
    #[arg(long, default_value = "auto", value_name = "SPEC", value_parser = camera_spec)]
    camera: CameraSpec,
    /// With a webcam or a stream, make each picture from this many frames, against noise [default: 1]
    #[arg(long, value_name = "N", value_parser = whole_number_in(limits::AVERAGED_FRAMES))]
    average: Option<usize>,
    /// [default: the first that is unfinished]
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Wait this long between the key and the shutter; kept with the project
    #[arg(long, value_name = "SECONDS", value_parser = number_in(limits::SETTLE_SECONDS))]
    settle: Option<f32>,
    /// How the camera hangs; kept with the project
    #[arg(long, value_parser = choices::flip())]
    flip: Option<Flip>,
    /// Keep a second copy in this folder as the shoot goes, or `none` to stop; kept with the project
    #[arg(long, value_name = "PATH")]
    mirror: Option<PathBuf>,
    /// The port of the DMX interface that sets the exposures' lights, or `none`; kept with the project
    #[arg(long, value_name = "PORT")]
    dmx_port: Option<String>,
    /// Wait this long between a change of the lights and the shutter; kept with the project [default: 0.5]
    #[arg(long, value_name = "SECONDS", value_parser = number_in(limits::LIGHT_SECONDS))]
    light_wait: Option<f32>,
    /// The exposure that onion skins and playback show; kept with the project [default: main]
    #[arg(long, value_name = "NAME")]
    show_exposure: Option<String>,
}

impl SessionOptions {
    /// Opens the project and stores any preferences that the options change. The setup has no pictures or sounds.
    fn open(self) -> Result<(Project, SessionSetup)> {
        ensure!(
            self.average.is_none() || matches!(self.camera, CameraSpec::Video(_)),
            UsageError::new("--average needs a camera that is a webcam or a stream")
        );
        let project = Project::open(&self.dir)?;
        if let Some(path) = &self.mirror {
            mirror::choose(&self.dir, folder_or_none(path))?;
        }
        let stored = Preferences::load(&project)?;
        let mut preferences = stored.clone();
        preferences.settle_seconds = self.settle.unwrap_or(stored.settle_seconds);
        preferences.flip = self.flip.unwrap_or(stored.flip);
        preferences.light_seconds = self.light_wait.unwrap_or(stored.light_seconds);
        if let Some(port) = &self.dmx_port {
            preferences.dmx_port = (port != "none").then(|| port.clone());
        }
        if let Some(name) = &self.show_exposure {
            preferences.shown_exposure = exposures::further_named(&project, name)?;
        }
        if preferences != stored {
            preferences.store(&project)?;
        }
        let mut setup = unattended_setup(self.camera, self.shot);
        setup.video.averaged_frames = self.average.unwrap_or(setup.video.averaged_frames);
        Ok((project, setup))
    }
}

/// Take the next step's picture and move on
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy capture film\n  understudy capture film --camera virtual --count 48")]
pub struct Capture {
    #[command(flatten)]
    session: SessionOptions,
    /// Take up to this many, stopping where a swap is due; the virtual camera mounts its own pieces
    #[arg(long, default_value = "1", value_name = "N", value_parser = whole_number_in(limits::CAPTURE_COUNT))]
    count: usize,
    /// Take a picture of the set without the puppet, which is kept with the take of the latest picture
    #[arg(long, conflicts_with = "count")]
    clean_plate: bool,
}

impl Capture {
    pub fn run(self, output: Output) -> Result<()> {
        let (project, mut setup) = self.session.open()?;
        if self.clean_plate && setup.shot.is_none() {
            // A plate is often taken straight after a shot's last frame, when another shot is the first unfinished.
            setup.shot = project.last_photographed_shot()?.map(|shot| shot.name);
        }
        let mut session = Session::open(project, &setup)?;
        ensure!(
            session.guidance().frame.is_some() || self.clean_plate,
            "{} is complete; `understudy take DIR new` starts another take",
            session.guidance().shot
        );
        if let CameraSpec::Folder(folder) = &setup.camera {
            print_to_stderr(format_args!("Waiting for a new picture in {}…", folder.display()));
        }
        if self.clean_plate {
            return capture_clean_plate(&mut session, output);
        }
        let mut captured = Vec::new();
        let outcome = capture_steps(&mut session, &setup, self.count, |shot, frame| {
            captured.push(json!({ "shot": shot, "frame": frame }));
            if !output.json {
                print_to_stdout(format_args!("Captured frame {frame} of {shot}\n"))?;
            }
            Ok(())
        });
        finish(&mut session);
        outcome?;
        output.json_or_text(&json!({ "captured": captured, "next": session.guidance() }), session.guidance())
    }
}

fn capture_clean_plate(session: &mut Session, output: Output) -> Result<()> {
    let outcome = session.capture_clean_plate();
    print_warnings(&session.warnings());
    finish(session);
    let path = outcome?;
    let shot = &session.guidance().shot;
    let report = json!({ "captured": [], "clean_plate": { "shot": shot, "path": path }, "next": session.guidance() });
    output.json_or_text(&report, format_args!("Captured a clean plate of {shot}: {path}\n"))
}

/// Shoot with guidance, live view and onion skins
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy shoot film\n  understudy shoot film --serial /dev/ttyACM0 --terminal")]
pub struct Shoot {
    #[command(flatten)]
    session: SessionOptions,
    /// The port of a pedal, a lit tray or a DFRemote box; `understudy ports` lists them
    #[arg(long, value_name = "PORT")]
    serial: Option<String>,
    /// Take live view from webcam, webcam:NAME or video:ADDRESS, and only the pictures from the camera
    #[arg(long, value_name = "SPEC")]
    live_view: Option<VideoSource>,
    /// Shoot in this terminal, with no window
    #[arg(long)]
    terminal: bool,
}

impl Shoot {
    pub fn run(self) -> Result<()> {
        let (project, mut setup) = self.session.open()?;
        let uses_window = !self.terminal;
        setup.serial_port = self.serial;
        setup.video.live_view = self.live_view;
        setup.shows_pictures = uses_window;
        // A script that pipes its keys in has no use for sounds.
        setup.plays_sounds = uses_window || io::stdin().is_terminal();
        if uses_window {
            return app::run(Destination::Shoot(project.folder().to_owned(), setup));
        }
        let advances_to_next_shot = setup.shot.is_none();
        terminal::shoot(Session::open(project, &setup)?, advances_to_next_shot)
    }
}
