//! Everything that the menus and their keys can do, with the name and the shortcut of each, and when it is possible.
//!
//! Any widget can ask for an action with [`Action::request`]. The window carries it out between drawing its parts.

use egui::{Context, Event, Id, Key, KeyboardShortcut, Modifiers};

use super::navigation::Workspace;
use crate::project::Direction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    NewFilm,
    Open,
    /// Opens the project with this index among the recent ones.
    OpenRecent(usize),
    Import,
    Shots,
    Kits,
    Safety,
    OpenFilmFolder,
    CloseProject,
    Quit,
    Replay(Direction),
    Show(Workspace),
    ZoomIn,
    ZoomOut,
    ActualSize,
    FullScreen,
    HelpHere,
    Walkthrough,
    WindowHelp,
}

/// What the window is showing, as far as that decides which actions are possible.
#[derive(Clone, Copy, Default)]
pub struct Situation {
    /// The open project's workspace, if there is a project.
    pub workspace: Option<Workspace>,
    pub is_importing: bool,
    pub is_on_set: bool,
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn alt(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::ALT, key)
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// A menu shows the first of an action's shortcuts. The X-sheet has Ctrl with A, I, L, P and the digits from 1 to 3.
const SHORTCUTS: [(Action, KeyboardShortcut); 17] = [
    (Action::NewFilm, control(Key::N)),
    (Action::Open, control(Key::O)),
    (Action::Import, control(Key::M)),
    (Action::CloseProject, control(Key::W)),
    (Action::Quit, control(Key::Q)),
    (Action::Replay(Direction::Undo), control(Key::Z)),
    (Action::Replay(Direction::Redo), KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z)),
    (Action::Replay(Direction::Redo), control(Key::Y)),
    (Action::Show(Workspace::Plan), alt(Key::Num1)),
    (Action::Show(Workspace::Print), alt(Key::Num2)),
    (Action::Show(Workspace::Inventory), alt(Key::Num3)),
    (Action::Show(Workspace::Shoot), alt(Key::Num4)),
    (Action::ZoomIn, control(Key::Plus)),
    (Action::ZoomOut, control(Key::Minus)),
    (Action::ActualSize, control(Key::Num0)),
    (Action::FullScreen, plain(Key::F11)),
    (Action::HelpHere, plain(Key::F1)),
];

impl Action {
    pub fn label(self) -> &'static str {
        match self {
            Self::NewFilm => "New film with no animation…",
            Self::Open => "Open…",
            Self::OpenRecent(_) => "Open recent",
            Self::Import => "Import…",
            Self::Shots => "Shots…",
            Self::Kits => "Kits…",
            Self::Safety => "Safety…",
            Self::OpenFilmFolder => "Open the film's folder",
            Self::CloseProject => "Close project",
            Self::Quit => "Quit",
            Self::Replay(Direction::Undo) => "Undo",
            Self::Replay(Direction::Redo) => "Redo",
            Self::Show(workspace) => workspace.name(),
            Self::ZoomIn => "Larger text",
            Self::ZoomOut => "Smaller text",
            Self::ActualSize => "Usual text size",
            Self::FullScreen => "Full screen",
            Self::HelpHere => "Help on this screen",
            Self::Walkthrough => "From first import to finished shot",
            Self::WindowHelp => "Menus and keys",
        }
    }

    /// What an action is for, where its label does not say.
    pub fn tooltip(self) -> Option<&'static str> {
        match self {
            Self::NewFilm => Some("For a kit of mouths that you have already, or for plain stop-motion."),
            Self::Import => Some("Bring in a character, or more of its animation."),
            Self::Shots => Some("Add, rename and remove shots, and give them their sound."),
            Self::Kits => Some("List and photograph mouths or faces that you have already."),
            Self::Safety => Some("Check the project, restore a backup, or keep a second copy."),
            _ => None,
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        SHORTCUTS.iter().find(|(action, _)| *action == self).map(|(_, shortcut)| *shortcut)
    }

    /// Why the action cannot be done now, if it cannot.
    pub fn obstacle(self, situation: Situation) -> Option<&'static str> {
        let needs_workspace = matches!(self, Self::Shots | Self::Kits | Self::Safety | Self::Replay(_) | Self::Show(_));
        let needs_project = needs_workspace || matches!(self, Self::OpenFilmFolder | Self::CloseProject);
        // On set, the shooting session has the shot and the camera.
        let needs_shots = matches!(self, Self::Import | Self::Shots | Self::Kits | Self::Safety);
        if needs_project && situation.workspace.is_none() {
            Some("Open a film first.")
        } else if needs_workspace && situation.is_importing {
            Some("Finish the import first, or go back from it.")
        } else if needs_shots && situation.is_on_set {
            Some("Leave the set first, in Shoot.")
        } else {
            None
        }
    }

    /// Takes a shortcut out of the input, if one was pressed for an action that `is_wanted`.
    pub fn take_key(ctx: &Context, is_wanted: impl Fn(Self) -> bool) -> Option<Self> {
        let events = ctx.input(|input| input.events.clone());
        let (index, action) = events.iter().enumerate().find_map(|(index, event)| {
            Self::of_event(event).filter(|&action| is_wanted(action)).map(|action| (index, action))
        })?;
        ctx.input_mut(|input| {
            input.events.remove(index);
            // Alt with a digit also types that digit.
            if matches!(action, Self::Show(_)) && matches!(input.events.get(index), Some(Event::Text(_))) {
                input.events.remove(index);
            }
        });
        Some(action)
    }

    fn of_event(event: &Event) -> Option<Self> {
        let Event::Key { key, pressed: true, modifiers, repeat, .. } = event else { return None };
        let is_pressed =
            |shortcut: &KeyboardShortcut| shortcut.logical_key == *key && modifiers.matches_exact(shortcut.modifiers);
        let (action, _) = SHORTCUTS.iter().find(|(_, shortcut)| is_pressed(shortcut))?;
        let may_repeat = matches!(action, Self::Replay(_) | Self::ZoomIn | Self::ZoomOut);
        (may_repeat || !repeat).then_some(*action)
    }

    pub fn request(self, ctx: &Context) {
        ctx.data_mut(|data| data.insert_temp(request_key(), Some(self)));
        ctx.request_repaint();
    }

    /// The action that was last asked for, once.
    pub fn take_request(ctx: &Context) -> Option<Self> {
        ctx.data_mut(|data| data.get_temp_mut_or_default::<Option<Self>>(request_key()).take())
    }
}

fn request_key() -> Id {
    Id::unique("requested action")
}

impl Situation {
    fn key() -> Id {
        Id::unique("situation")
    }

    /// Lets every widget of this repaint know the situation.
    pub fn publish(self, ctx: &Context) {
        ctx.data_mut(|data| data.insert_temp(Self::key(), self));
    }

    pub fn current(ctx: &Context) -> Self {
        ctx.data(|data| data.get_temp(Self::key())).unwrap_or_default()
    }
}
