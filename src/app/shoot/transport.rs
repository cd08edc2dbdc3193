//! The buttons on the set that play the take, and that shoot again, delete and restore its pictures.

use egui::{Align, Button, Layout, Ui};

use super::requests::Requests;
use crate::shoot::{Command, SHORTCUTS, Shortcut, Showing, Snapshot};

pub fn show(ui: &mut Ui, snapshot: &Snapshot, requests: &mut Requests) {
    ui.spacing_mut().item_spacing.x = 4.0;
    let playback_buttons = [
        (Command::Back, false),
        (Command::Forward, false),
        (Command::Play, matches!(snapshot.showing, Showing::Playing(_))),
        (Command::ShortPlay, false),
        (Command::ToggleLoop, snapshot.is_looping),
        (Command::Live, snapshot.showing == Showing::Live),
    ];
    for (command, is_lit) in playback_buttons {
        command_button(ui, command, is_lit, requests);
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        for command in [Command::Restore, Command::Delete, Command::Retake, Command::TestShot] {
            command_button(ui, command, false, requests);
        }
    });
}

/// A button for a command, with its label and its key from [`SHORTCUTS`]. A command that has no key gets no button.
fn command_button(ui: &mut Ui, command: Command, is_lit: bool, requests: &mut Requests) {
    let Some(&Shortcut { key_name, action, .. }) = SHORTCUTS.iter().find(|shortcut| shortcut.command == command) else {
        return;
    };
    if ui
        .add(Button::new(action).selected(is_lit))
        .on_hover_text(format!("{} Key: {key_name}", explanation(&command)))
        .clicked()
    {
        requests.push(command);
    }
}

fn explanation(command: &Command) -> &'static str {
    match command {
        Command::Back => "Shows the frame before.",
        Command::Forward => "Shows the frame after.",
        Command::Play => "Plays the take with its sound, or pauses.",
        Command::ShortPlay => "Plays the moment that leads up to this frame.",
        Command::ToggleLoop => "Starts again at the end.",
        Command::Live => "Shows what the camera sees.",
        Command::Restore => "Brings a deleted picture back from the bin.",
        Command::Delete => "Puts the picture on show, or else the latest, in the bin.",
        Command::Retake => "Shoots the frame on show, or else the latest, again. Both pictures are kept.",
        Command::TestShot => "Takes a picture that belongs to no frame.",
        _ => "",
    }
}
