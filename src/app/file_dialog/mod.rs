//! Lets the user choose files or a folder, while the window goes on drawing.
//!
//! The desktop's own dialog is tried first. Where there is none, as on Linux with no desktop portal, the library that
//! opens it answers at once as if the user had cancelled. A dialog of our own then takes its place.

mod browser;
mod listing;

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use egui::{Context, Id};

use self::browser::{Browser, Outcome};
use super::{desktop, task::Task, widgets};

/// Nobody sees a dialog and cancels it this soon after asking for it, so such an answer means that none opened.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);
const WAITING_WIDTH: f32 = 400.0;

/// What the dialog lets the user choose.
#[derive(Clone, Copy, PartialEq)]
pub enum PathKind {
    File,
    Files,
    Folder,
    /// A file to write, which need not exist.
    Save,
}

#[derive(Clone)]
struct Request {
    title: String,
    kind: PathKind,
    /// The folder to begin in, or a file in that folder. It need not exist.
    start: PathBuf,
}

enum SystemAnswer {
    Chosen(Vec<PathBuf>),
    Cancelled,
    NoDialog,
}

#[derive(Default)]
enum State {
    #[default]
    Closed,
    /// The desktop's dialog blocks, so it runs on another thread.
    System(Request, Task<SystemAnswer>),
    Own(Box<Browser>),
}

/// What all the window's dialogs have in common.
#[derive(Clone, Default)]
struct Shared {
    /// The latest choice. A dialog with no better place to begin starts beside it.
    latest: Option<PathBuf>,
    lacks_system_dialog: bool,
}

fn with_shared<R>(ctx: &Context, action: impl FnOnce(&mut Shared) -> R) -> R {
    ctx.data_mut(|data| action(data.get_temp_mut_or_default(Id::unique("file dialogs"))))
}

#[derive(Default)]
pub struct FileDialog {
    state: State,
}

impl FileDialog {
    /// `start` is the folder to begin in, or a file in that folder.
    pub fn open(&mut self, ctx: &Context, title: &str, kind: PathKind, start: Option<&Path>) {
        let shared = with_shared(ctx, |shared| shared.clone());
        let beside_latest = shared.latest.as_deref().and_then(Path::parent);
        let start = start.or(beside_latest).map(Path::to_owned).or_else(std::env::home_dir).unwrap_or(".".into());
        let request = Request { title: title.to_owned(), kind, start: std::path::absolute(&start).unwrap_or(start) };
        self.state = if shared.lacks_system_dialog || !desktop::is_connected(ctx) {
            State::Own(Box::new(Browser::new(request)))
        } else {
            let mut task = Task::default();
            let asked = request.clone();
            task.start(ctx, move |_| Ok(ask_system(&asked)));
            State::System(request, task)
        };
        ctx.request_repaint();
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.state, State::Closed)
    }

    /// Call this at each repaint. It returns the choice once, when the user has made it.
    pub fn show(&mut self, ctx: &Context) -> Option<Vec<PathBuf>> {
        let outcome = match &mut self.state {
            State::Closed => return None,
            State::Own(browser) => browser.show(ctx)?,
            State::System(request, task) => match task.poll().or_else(|| wait_for_system(ctx, &request.title))? {
                SystemAnswer::Chosen(paths) => Outcome::Chosen(paths),
                SystemAnswer::Cancelled => Outcome::Cancelled,
                SystemAnswer::NoDialog => {
                    with_shared(ctx, |shared| shared.lacks_system_dialog = true);
                    self.state = State::Own(Box::new(Browser::new(request.clone())));
                    ctx.request_repaint();
                    return None;
                }
            },
        };
        self.state = State::Closed;
        ctx.request_repaint();
        let Outcome::Chosen(paths) = outcome else { return None };
        with_shared(ctx, |shared| shared.latest = paths.first().cloned());
        Some(paths)
    }
}

fn ask_system(request: &Request) -> SystemAnswer {
    let mut dialog = rfd::FileDialog::new().set_title(&request.title);
    if let Some(folder) = request.start.ancestors().find(|folder| folder.is_dir()) {
        dialog = dialog.set_directory(folder);
    }
    let asked_at = Instant::now();
    let paths = match request.kind {
        PathKind::File => dialog.pick_file().map(|path| vec![path]),
        PathKind::Files => dialog.pick_files(),
        PathKind::Folder => dialog.pick_folder().map(|path| vec![path]),
        PathKind::Save => dialog.set_file_name(request.name_to_save()).save_file().map(|path| vec![path]),
    };
    match paths {
        Some(paths) => SystemAnswer::Chosen(paths),
        None if asked_at.elapsed() < QUICKEST_CANCEL => SystemAnswer::NoDialog,
        None => SystemAnswer::Cancelled,
    }
}

/// Stands in for the desktop's dialog, which may be behind the window or may never open.
fn wait_for_system(ctx: &Context, title: &str) -> Option<SystemAnswer> {
    let dialog = widgets::dialog(ctx, "waiting for a file dialog", WAITING_WIDTH, |ui| {
        ui.heading(title);
        ui.label("Choose in the dialog that the desktop has opened.");
        let buttons = ui.horizontal(|ui| {
            let sees_none = ui.button("I see no dialog").clicked();
            let cancels = ui.button("Cancel").clicked();
            sees_none.then_some(SystemAnswer::NoDialog).or(cancels.then_some(SystemAnswer::Cancelled))
        });
        buttons.inner
    });
    dialog.inner
}

impl Request {
    /// The name that is offered for a file to write. It is empty if the dialog begins in a folder.
    fn name_to_save(&self) -> String {
        let is_offered = self.kind == PathKind::Save && !self.start.is_dir();
        self.start.file_name().filter(|_| is_offered).unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// The path that a user has typed or pasted, with a leading `~` expanded, or `None` if the text is blank.
pub fn typed_path(text: &str) -> Option<PathBuf> {
    let text = text.trim();
    let within_home = if text == "~" { Some("") } else { text.strip_prefix("~/") };
    if let Some((home, within_home)) = std::env::home_dir().zip(within_home) {
        return Some(home.join(within_home));
    }
    (!text.is_empty()).then(|| text.into())
}
