//! Chooses what fills the window below its menus: the import screen, an open project's workspaces, or the start screen.
//! It also carries out the menus' actions and the screens' requests to go elsewhere.

use std::path::{Path, PathBuf};

use egui::{CentralPanel, Context, Panel, Ui, ViewportCommand, gui_zoom};

use super::{
    action::{Action, Situation},
    advice::{error_sentence, fix_text},
    dropping,
    file_dialog::{FileDialog, PathKind},
    font_fallback::FontFallback,
    help::{Help, Topic},
    import::{ImportOutcome, ImportScreen},
    job_threads,
    leaving::{Answer, Leaving},
    menus,
    navigation::{Destination, Navigation},
    new_film_dialog::{NewFilmDialog, NewFilmOutcome},
    notice::Notice,
    open_project::OpenProject,
    reveal,
    safety::SafetyDialog,
    settings::Settings,
    shoot::SessionsAwaited,
    start::StartScreen,
    theme,
    workspaces::Workspaces,
};
use crate::{fix::word_fixes_with, project::Project, shoot::SessionSetup};

const TOP_BAR_HEIGHT: f32 = 42.0;

/// The whole state of the window. Each optional dialog is present while it is open.
pub struct App {
    settings: Settings,
    start: StartScreen,
    /// Present while the user is importing. It then hides the other screens.
    import: Option<ImportScreen>,
    /// Present while a project is open.
    workspaces: Option<Workspaces>,
    /// It outlasts the closing of the project, which a restore needs.
    safety: Option<SafetyDialog>,
    new_film: Option<NewFilmDialog>,
    project_chooser: FileDialog,
    help: Option<Help>,
    leaving: Option<Leaving>,
    /// Nothing stands in the way of closing any more.
    is_quitting: bool,
    notice: Notice,
    fonts: FontFallback,
    /// This comes last, so that it is dropped after the workspaces have ended their session.
    _sessions: SessionsAwaited,
}

impl App {
    pub fn new(ctx: &Context, settings: Settings, opening: Destination) -> Self {
        word_fixes_with(fix_text);
        job_threads::keep_work_on_this_thread();
        theme::install(ctx);
        settings.geometry.restore_zoom(ctx);
        let mut app = Self {
            settings,
            start: StartScreen::default(),
            import: None,
            workspaces: None,
            safety: None,
            new_film: None,
            project_chooser: FileDialog::default(),
            help: None,
            leaving: None,
            is_quitting: false,
            notice: Notice::default(),
            fonts: FontFallback::start(ctx),
            _sessions: SessionsAwaited(ctx.clone()),
        };
        app.navigate(ctx, Navigation::Open(opening));
        app
    }

    /// What a window with no desktop, as in a test, has been asked to open in other programs.
    pub fn opened_paths(ctx: &Context) -> Vec<PathBuf> {
        reveal::unopened_paths(ctx)
    }

    /// Draws the window once. Of several requests to go elsewhere, the one made last is followed.
    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        self.fonts.install_when_found(ctx);
        if let Some(workspaces) = &mut self.workspaces {
            workspaces.follow_project(ctx, &mut self.notice);
        }
        self.situation().publish(ctx);
        let pressed = Action::take_key(ctx, |action| self.takes_key_for(ctx, action));
        let mut navigation = self.dropped_files(ctx);
        self.show_top_bar(ui);
        // An action is done before the dialogs are drawn, so that one that it opens appears at once.
        navigation = self.perform_requested(ctx, pressed).or(navigation);
        navigation = self.show_screen(ui).or(navigation);
        navigation = self.perform_requested(ctx, None).or(navigation);
        navigation = self.show_dialogs(ctx).or(navigation);
        navigation = self.request_to_close(ctx).or(navigation);
        self.follow(ctx, navigation);
        self.notice.show(ctx);
        dropping::show_hovering(ctx);
    }

    fn situation(&self) -> Situation {
        Situation {
            workspace: self.workspaces.as_ref().map(|workspaces| workspaces.current),
            is_importing: self.import.is_some(),
            is_on_set: self.workspaces.as_ref().is_some_and(Workspaces::is_on_set),
        }
    }

    /// Whether an action's shortcut is for the menus now, and not for a dialog or a text field.
    fn takes_key_for(&self, ctx: &Context, action: Action) -> bool {
        let is_possible = action.obstacle(self.situation()).is_none();
        match action {
            Action::Quit | Action::ZoomIn | Action::ZoomOut | Action::ActualSize | Action::FullScreen => true,
            Action::HelpHere => self.help.is_none(),
            Action::Replay(_) => is_possible && self.workspaces.as_ref().is_some_and(|open| open.takes_undo_keys(ctx)),
            // In a text field, this key deletes a word.
            Action::CloseProject if ctx.text_edit_focused() => false,
            _ => is_possible && !is_dialog_open(ctx),
        }
    }

    fn dropped_files(&mut self, ctx: &Context) -> Option<Navigation> {
        let navigation = dropping::navigation(ctx)?;
        let obstacle = if is_dialog_open(ctx) {
            Some("Close the dialog first.")
        } else {
            Action::Import.obstacle(self.situation())
        };
        let Some(obstacle) = obstacle else { return Some(navigation) };
        self.notice.say(ctx, Err(format!("Nothing can be dropped here now. {obstacle}")));
        None
    }

    fn show_top_bar(&mut self, ui: &mut Ui) {
        let mut workspaces = self.workspaces.as_mut().filter(|_| self.import.is_none());
        Panel::top("bar").exact_size(TOP_BAR_HEIGHT).show(ui, |ui| {
            ui.horizontal_centered(|ui| {
                let next_edit = |direction| workspaces.as_ref()?.next_edit_name(direction);
                menus::show(ui, &self.settings.recent_projects, next_edit);
                if let Some(workspaces) = &mut workspaces {
                    workspaces.show_in_top_bar(ui);
                }
            });
        });
    }

    fn show_screen(&mut self, ui: &mut Ui) -> Option<Navigation> {
        if let Some(import) = &mut self.import {
            let outcome = import.show(ui)?;
            self.import = None;
            ui.ctx().request_repaint();
            let ImportOutcome::Stored { folder, character } = outcome else { return None };
            if self.workspaces.is_none() {
                self.open_project(ui.ctx(), &folder, None);
            }
            self.workspaces.as_mut()?.go_to_plan_of(&character);
            None
        } else if let Some(workspaces) = &mut self.workspaces {
            workspaces.show_current(ui, &mut self.settings)
        } else {
            CentralPanel::default().show(ui, |ui| self.start.show(ui, &mut self.settings)).inner
        }
    }

    fn show_dialogs(&mut self, ctx: &Context) -> Option<Navigation> {
        let chosen_folder = self.project_chooser.show(ctx).and_then(|mut folders| folders.pop());
        let mut navigation = chosen_folder.map(Navigation::open_project);
        if let Some(dialog) = &mut self.safety {
            navigation = dialog.show(ctx, &mut self.start.error).or(navigation);
            self.safety.take_if(|dialog| dialog.is_done);
        }
        match self.new_film.as_mut().map(|dialog| dialog.show(ctx)) {
            Some(NewFilmOutcome::Made(opening)) => {
                navigation = Some(opening);
                self.new_film = None;
            }
            Some(NewFilmOutcome::Cancelled) => self.new_film = None,
            Some(NewFilmOutcome::Stay) | None => {}
        }
        self.help.take_if(|help| !help.show(ctx));
        navigation
    }

    /// Holds the desktop's request to close the window back, so that it is asked about like any other way of leaving.
    fn request_to_close(&self, ctx: &Context) -> Option<Navigation> {
        if self.is_quitting || !ctx.input(|input| input.viewport().close_requested()) {
            return None;
        }
        let Answer::NotYet(_) = Leaving::ask_if_needed(ctx, Navigation::Quit) else { return None };
        ctx.send_viewport_cmd(ViewportCommand::CancelClose);
        ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
        Some(Navigation::Quit)
    }

    /// Follows a new request, or one that the user is being asked about, and notes where that leaves the window.
    fn follow(&mut self, ctx: &Context, request: Option<Navigation>) {
        self.settings.track(ctx, self.workspaces.as_ref().map(Workspaces::whereabouts));
        let pending = self.leaving.take();
        let answer = match (request, pending) {
            (Some(request), _) => Leaving::ask_if_needed(ctx, request),
            (None, Some(leaving)) => leaving.show(ctx),
            (None, None) => return,
        };
        match answer {
            Answer::NotYet(leaving) => self.leaving = Some(leaving),
            Answer::Stay => ctx.request_repaint(),
            Answer::Go(navigation) => {
                self.navigate(ctx, navigation);
                ctx.request_repaint();
            }
        }
    }

    /// Performs the action that a widget has asked for, or else the one whose key was `pressed`.
    fn perform_requested(&mut self, ctx: &Context, pressed: Option<Action>) -> Option<Navigation> {
        let action = Action::take_request(ctx).or(pressed)?;
        ctx.request_repaint();
        self.perform(ctx, action)
    }

    fn perform(&mut self, ctx: &Context, action: Action) -> Option<Navigation> {
        match action {
            Action::NewFilm => self.new_film = Some(NewFilmDialog::new()),
            Action::Open => {
                let beside_latest = self.settings.recent_projects.first().and_then(|folder| folder.parent());
                self.project_chooser.open(ctx, "Open a film's folder", PathKind::Folder, beside_latest);
            }
            Action::OpenRecent(index) => {
                return self.settings.recent_projects.get(index).cloned().map(Navigation::open_project);
            }
            Action::Import => return Some(Navigation::Import(Vec::new())),
            Action::Shots => self.workspaces.as_mut()?.dialogs.open_shots(),
            Action::Kits => self.workspaces.as_mut()?.dialogs.open_kit(None),
            Action::Safety => self.safety = Some(SafetyDialog::new(self.workspaces.as_ref()?.open.folder())),
            Action::OpenFilmFolder => {
                let error = reveal::open_path(ctx, &self.workspaces.as_ref()?.open.folder()).err()?;
                self.notice.say(ctx, Err(error_sentence(error)));
            }
            Action::CloseProject => return Some(Navigation::Open(Destination::Start)),
            Action::Quit => return Some(Navigation::Quit),
            Action::Replay(direction) => {
                let outcome = self.workspaces.as_mut()?.replay(direction)?;
                self.notice.say(ctx, outcome);
            }
            Action::Show(workspace) => return Some(Navigation::SwitchTo(workspace)),
            Action::ZoomIn => gui_zoom::zoom_in(ctx),
            Action::ZoomOut => gui_zoom::zoom_out(ctx),
            Action::ActualSize => self.settings.geometry.reset_zoom(ctx),
            Action::FullScreen => {
                let is_full_screen = ctx.input(|input| input.viewport().fullscreen == Some(true));
                ctx.send_viewport_cmd(ViewportCommand::Fullscreen(!is_full_screen));
            }
            Action::HelpHere => self.help = Some(Help::at(self.help_topic())),
            Action::Walkthrough => self.help = Some(Help::at(Topic::Walkthrough)),
            Action::WindowHelp => self.help = Some(Help::at(Topic::Window)),
        }
        None
    }

    fn help_topic(&self) -> Topic {
        if self.safety.is_some() {
            Topic::Safety
        } else if self.new_film.is_some() {
            Topic::Kits
        } else if self.import.is_some() {
            Topic::Importing
        } else {
            self.workspaces.as_ref().map_or(Topic::Window, Workspaces::help_topic)
        }
    }

    fn navigate(&mut self, ctx: &Context, navigation: Navigation) {
        match navigation {
            Navigation::SwitchTo(workspace) => {
                if let Some(workspaces) = &mut self.workspaces {
                    workspaces.current = workspace;
                }
            }
            Navigation::Import(files) => match Action::Import.obstacle(self.situation()) {
                Some(obstacle) => self.notice.say(ctx, Err(obstacle.to_owned())),
                None => {
                    let open_folder = self.workspaces.as_ref().map(|workspaces| workspaces.open.folder());
                    self.import.get_or_insert_with(|| ImportScreen::new(open_folder)).add_files(files);
                }
            },
            Navigation::OpenAtKit { folder, character } => {
                self.close_project(ctx);
                self.open_project(ctx, &folder, None);
                if let Some(workspaces) = &mut self.workspaces {
                    workspaces.dialogs.open_kit(Some(character));
                }
            }
            Navigation::Open(Destination::Start) | Navigation::CloseForRestore => self.close_project(ctx),
            Navigation::Open(Destination::LastPlace) => {
                if let Some(folder) = self.settings.take_open_project() {
                    self.open_project(ctx, &folder, None);
                }
            }
            Navigation::Open(Destination::Project(folder)) => self.open_project(ctx, &folder, None),
            Navigation::Open(Destination::Shoot(folder, setup)) => self.open_project(ctx, &folder, Some(setup)),
            Navigation::Quit => {
                self.is_quitting = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn close_project(&mut self, ctx: &Context) {
        self.workspaces = None;
        self.import = None;
        self.notice = Notice::default();
        ctx.send_viewport_cmd(ViewportCommand::Title("Understudy".to_owned()));
    }

    /// Opens a project where the user last was in it, or else says why not. With a `setup`, shooting begins at once.
    fn open_project(&mut self, ctx: &Context, path: &Path, setup: Option<SessionSetup>) {
        let folder = dropping::project_folder(path);
        let error = match OpenProject::new(ctx, folder) {
            Ok(open) => {
                self.close_project(ctx);
                self.start.error = None;
                ctx.send_viewport_cmd(ViewportCommand::Title(format!("{} – Understudy", open.name())));
                let place = self.settings.add_recent_project(folder);
                self.workspaces = Some(Workspaces::new(ctx, open, place, setup));
                return;
            }
            Err(_) if !folder.exists() => format!("There is no folder {}. It may have moved.", folder.display()),
            Err(error) => error_sentence(error),
        };
        self.safety = SafetyDialog::for_broken_project(folder);
        // Choosing a folder that holds no project does not close the one that is open.
        if self.safety.is_some() || Project::exists(folder) {
            self.close_project(ctx);
        }
        if self.workspaces.is_some() || self.import.is_some() {
            self.notice.say(ctx, Err(error));
        } else {
            self.start.error = Some(error);
        }
    }
}

fn is_dialog_open(ctx: &Context) -> bool {
    ctx.memory(|memory| memory.top_modal_layer().is_some())
}
