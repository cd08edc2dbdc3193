//! The buttons and keys that play the takes and step through them. The keys are those of the set.

use egui::{Button, Key, Modifiers, Ui};

use super::player::Player;

/// Wide enough for both Play and Pause, so that the buttons beside it stay put.
const PLAY_BUTTON_WIDTH: f32 = 64.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    First,
    Back,
    Play,
    Forward,
    Last,
    Loop,
    /// Show the other of two takes.
    Switch,
}

/// Each action's label, its tooltip and its keys.
const CONTROLS: [(Action, &str, &str, &[Key]); 7] = [
    (Action::First, "First", "Goes to the first frame. Key: Home", &[Key::Home]),
    (Action::Back, "Back", "Goes back a frame. Key: Left or 1", &[Key::ArrowLeft, Key::Num1]),
    (Action::Play, "Play", "Plays what is shot, with the sound. Key: Space or 0", &[Key::Space, Key::Num0]),
    (Action::Forward, "Forward", "Goes on a frame. Key: Right or 2", &[Key::ArrowRight, Key::Num2]),
    (Action::Last, "Last", "Goes to the last frame. Key: End", &[Key::End]),
    (Action::Loop, "Loop", "Starts again at the end. Key: 8", &[Key::Num8]),
    (Action::Switch, "Switch takes", "Shows the other take at the same frame. Key: 5", &[Key::Num5]),
];

/// Takes the keys before any widget can. Only stepping repeats while its key is held down.
pub fn take_keys(ui: &Ui) -> Vec<Action> {
    let mut actions = Vec::new();
    ui.input_mut(|input| {
        input.events.retain(|event| {
            let egui::Event::Key { key, pressed: true, repeat, modifiers: Modifiers::NONE, .. } = event else {
                return true;
            };
            let Some(&(action, ..)) = CONTROLS.iter().find(|(.., keys)| keys.contains(key)) else { return true };
            if !repeat || matches!(action, Action::Back | Action::Forward) {
                actions.push(action);
            }
            false
        });
    });
    actions
}

/// Returns the action whose button was clicked.
pub fn show(ui: &mut Ui, player: &Player, is_comparing: bool) -> Option<Action> {
    ui.spacing_mut().item_spacing.x = 4.0;
    let mut clicked = None;
    for (action, label, help, _) in CONTROLS {
        let button = match action {
            Action::Switch if !is_comparing => continue,
            Action::Play => {
                Button::new(if player.is_playing() { "Pause" } else { label }).min_size([PLAY_BUTTON_WIDTH, 0.0].into())
            }
            _ => Button::new(label).selected(action == Action::Loop && player.is_looping),
        };
        if ui.add(button).on_hover_text(help).clicked() {
            clicked = Some(action);
        }
    }
    clicked
}
