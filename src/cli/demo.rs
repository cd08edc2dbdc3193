//! The command `demo`, which shows the whole program at work with no hardware and no files of the user's own.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use understudy_devices::camera::CameraSpec;
use understudy_model::{Progress, text::count_noun};

use super::{
    output::{Output, print_to_stderr, with_progress},
    unattended::{capture_steps, unattended_setup},
};
use crate::{
    app::{self, Destination},
    export::Exported,
    project::Project,
    shoot::{Session, SessionSetup},
    workflow::{
        demo,
        export::{ExportKind, ExportRequest, export},
    },
};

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
        let project = with_progress(|progress| demo::open(&self.dir, progress))?;
        let setup = unattended_setup(CameraSpec::Virtual, None);
        if !self.no_window {
            let window_setup = SessionSetup { shows_pictures: true, plays_sounds: true, ..setup };
            return app::run(Destination::Shoot(self.dir, window_setup));
        }
        let mut session = Session::open(project, &setup)?;
        let exported = with_progress(|progress| {
            shoot_remaining_frames(&mut session, &setup, progress)?;
            export_film(session.project(), progress)
        })?;
        let shots = count_noun(session.project().shots()?.len(), "shot");
        let folder = self.dir.display();
        let export_lines: String = exported.iter().map(ToString::to_string).collect();
        let text = format!(
            "The demo's {shots} are shot, in {folder}.\n\
             {export_lines}`understudy \"{folder}\"` opens it in the window.\n"
        );
        output.json_or_text(&json!({ "project": self.dir, "exported": exported }), text)
    }
}

fn shoot_remaining_frames(session: &mut Session, setup: &SessionSetup, progress: &Progress) -> Result<()> {
    progress.begin_stage("Shooting on the virtual camera")?;
    let total_frames = session.project().shots()?.iter().map(|shot| shot.frame_count).sum();
    if session.guidance().frame.is_none() {
        return Ok(());
    }
    let mut captured_frames = 0;
    capture_steps(session, setup, usize::MAX, |_, _| {
        progress.set_done(captured_frames, total_frames)?;
        captured_frames += 1;
        Ok(())
    })
}

/// Exports the frames and a movie into the project's `exports` folder. Failing to make the movie, as where no video
/// encoder is installed, is only a warning.
fn export_film(project: &Project, progress: &Progress) -> Result<Vec<Exported>> {
    let folder = project.folder().join("exports");
    let export_as = |kind, name: &str| export(project, kind, &ExportRequest::default(), &folder.join(name), progress);
    let movie = export_as(ExportKind::Movie, "film.mp4");
    if let Err(error) = &movie {
        print_to_stderr(format_args!("warning: no movie was made: {error:#}"));
    }
    let mut exported = vec![export_as(ExportKind::Frames, "frames")?];
    if let Ok(movie) = movie {
        exported.push(movie);
    }
    Ok(exported)
}
