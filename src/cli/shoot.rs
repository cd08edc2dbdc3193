//! `demo`, `next`, `capture` and `shoot`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;
use understudy_devices::camera::{Launch, Spec};
use understudy_model::{Frame, Progress, text::count};
use understudy_pictures::Flip;

use super::{
    advice::way_out,
    choices,
    output::{Output, say, tell, warn, with_progress},
    terminal,
    values::{whole, within},
};
use crate::{
    app::{self, Opening},
    project::Project,
    shoot::{Guidance, Level, Preferences, Session, Setup},
    workflow::{
        demo,
        export::{self, ExportKind},
        limits,
        status::shot_to_shoot,
    },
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
        output.report(&Guidance::next(&project, &project.sheet(&shot_to_shoot(&project, self.shot.as_deref())?)?)?)
    }
}

#[derive(clap::Args)]
struct OnSet {
    /// The project's folder
    dir: PathBuf,
    /// auto, virtual, folder:PATH, or a port that `understudy cameras` lists
    #[arg(long, default_value = "auto", value_name = "SPEC")]
    camera: Spec,
    /// [default: the first that is unfinished]
    #[arg(long, value_name = "NAME")]
    shot: Option<String>,
    /// Wait this long between the key and the shutter; kept with the project
    #[arg(long, value_name = "SECONDS", value_parser = within(limits::SETTLE_SECONDS))]
    settle: Option<f32>,
    /// How the camera hangs; kept with the project
    #[arg(long, value_parser = choices::flip())]
    flip: Option<Flip>,
}

impl OnSet {
    fn open(self) -> Result<(Project, Setup)> {
        let project = Project::open(&self.dir)?;
        let kept = Preferences::of(&project)?;
        let mut wanted = kept.clone();
        (wanted.settle_seconds, wanted.flip) =
            (self.settle.unwrap_or(kept.settle_seconds), self.flip.unwrap_or(kept.flip));
        if wanted != kept {
            wanted.store(&project)?;
        }
        Ok((project, unattended(self.camera, self.shot)))
    }
}

fn unattended(camera: Spec, shot: Option<String>) -> Setup {
    Setup { shot, camera, serial: None, launch: Launch::default(), shows: false, sounds: false, advisor: way_out }
}

/// Take the next step's picture and move on
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy capture film\n  understudy capture film --camera virtual --count 48")]
pub struct Capture {
    #[command(flatten)]
    set: OnSet,
    /// Take up to this many, stopping where a swap is due; the virtual camera mounts its own pieces
    #[arg(long, default_value = "1", value_name = "N", value_parser = whole(1..=100_000_000))]
    count: usize,
}

impl Capture {
    pub fn run(self, output: Output) -> Result<()> {
        let (project, setup) = self.set.open()?;
        let (mut session, mut captured) = (Session::open(project, &setup)?, Vec::new());
        ensure!(
            session.guidance().frame.is_some(),
            "{} is complete; `understudy take DIR new` starts another take",
            session.guidance().shot
        );
        if let Spec::Folder(folder) = &setup.camera {
            tell(format_args!("Waiting for a new picture in {}…", folder.display()));
        }
        capture_steps(&mut session, &setup, self.count, |shot, frame| {
            captured.push(json!({ "shot": shot, "frame": frame }));
            if output.json { Ok(()) } else { say(format_args!("Captured frame {frame} of {shot}\n")) }
        })?;
        output.either(&json!({ "captured": captured, "next": session.guidance() }), session.guidance())
    }
}

/// `confirm` hears of each frame once it is safe.
fn capture_steps(
    session: &mut Session,
    setup: &Setup,
    most: usize,
    mut confirm: impl FnMut(&str, Frame) -> Result<()>,
) -> Result<()> {
    let mut told: Vec<String> = Vec::new();
    for _ in 0..most {
        let frames = session.capture()?;
        frames.into_iter().try_for_each(|frame| confirm(&session.guidance().shot, frame))?;
        let mut warnings: Vec<String> = session
            .unread()
            .into_iter()
            .filter(|notice| notice.level != Level::Done)
            .map(|notice| notice.text)
            .collect();
        warnings.extend(session.warnings());
        warn(&warnings.iter().filter(|warning| !told.contains(warning)).cloned().collect::<Vec<_>>());
        told = warnings;
        if session.guidance().frame.is_none() && setup.shot.is_none() {
            session.open_shot(shot_to_shoot(session.project(), None)?.id, None)?;
        }
        if session.guidance().frame.is_none() || (session.guidance().is_swap_due() && setup.camera != Spec::Virtual) {
            break;
        }
    }
    Ok(())
}

/// Shoot with guidance, live view and onion skins
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy shoot film\n  understudy shoot film --serial /dev/ttyACM0 --terminal")]
pub struct Shoot {
    #[command(flatten)]
    set: OnSet,
    /// The port of a pedal, a lit tray or a DFRemote box; `understudy ports` lists them
    #[arg(long, value_name = "PORT")]
    serial: Option<String>,
    /// Shoot in this terminal, with no window
    #[arg(long)]
    terminal: bool,
}

impl Shoot {
    pub fn run(self) -> Result<()> {
        let (project, setup) = self.set.open()?;
        let setup = Setup {
            serial: self.serial,
            shows: !self.terminal,
            sounds: std::io::IsTerminal::is_terminal(&std::io::stdin()) || !self.terminal,
            ..setup
        };
        match self.terminal {
            true => terminal::shoot(Session::open(project, &setup)?, setup.shot.is_none()),
            false => app::run(Opening::Shoot(project.folder().to_owned(), setup)),
        }
    }
}

/// Make and plan the built-in film, and shoot it on the virtual camera
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  understudy demo\n  understudy demo pip --no-window")]
pub struct Demo {
    #[arg(default_value = "understudy-demo")]
    dir: PathBuf,
    /// Shoot the whole film with no window, and export it
    #[arg(long)]
    no_window: bool,
}

impl Demo {
    pub fn run(self, output: Output) -> Result<()> {
        let (project, setup) =
            (with_progress(|progress| demo::open(&self.dir, progress))?, unattended(Spec::Virtual, None));
        if !self.no_window {
            return app::run(Opening::Shoot(
                self.dir,
                Setup { shows: true, sounds: true, advisor: app::way_out, ..setup },
            ));
        }
        let mut session = Session::open(project, &setup)?;
        let exported = with_progress(|progress| film(&mut session, &setup, progress))?;
        let (shots, folder) = (count(session.project().shots()?.len(), "shot"), self.dir.display());
        let lines: String = exported.iter().map(ToString::to_string).collect();
        let text = format!(
            "The demo's {shots} are shot, in {folder}.\n{lines}`understudy \"{folder}\"` opens it in the window.\n"
        );
        output.either(&json!({ "project": self.dir, "exported": exported }), text)
    }
}

fn film(session: &mut Session, setup: &Setup, progress: &Progress) -> Result<Vec<crate::export::Exported>> {
    progress.stage("Shooting on the virtual camera")?;
    let (total, mut done) = (session.project().shots()?.iter().map(|shot| shot.frame_count).sum(), 0..);
    if session.guidance().frame.is_some() {
        capture_steps(session, setup, usize::MAX, |_, _| Ok(progress.advance(done.next().unwrap_or(0), total)?))?;
    }
    let project = session.project();
    let write = |what, name: &str| {
        export::export(
            project,
            what,
            &export::ExportRequest::default(),
            &project.folder().join("exports").join(name),
            progress,
        )
    };
    let movie = write(ExportKind::Movie, "film.mp4")
        .inspect_err(|error| tell(format_args!("warning: no movie was made: {error:#}")));
    Ok([write(ExportKind::Frames, "frames")?].into_iter().chain(movie.ok()).collect())
}
