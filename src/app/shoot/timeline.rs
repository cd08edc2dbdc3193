//! Playback's buttons, and the take in story order.

use egui::{Align, Align2, Button, FontId, Layout, Ui};
use understudy_model::Frame;

use super::Asked;
use crate::{
    app::{
        desk::Desk,
        strip::{Strip, Zoom},
        theme,
    },
    shoot::{Command, KEYS, Showing, Snapshot},
};

pub struct Timeline {
    zoom: Zoom,
    /// The frame that was last brought into sight.
    followed: Option<Frame>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { zoom: Zoom::of(16.0), followed: None }
    }
}

impl Timeline {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, now: &Snapshot, asked: &mut Asked) {
        let mut keyed = |ui: &mut Ui, command: Command, is_on: bool| {
            if let Some((_, keys, name, _)) = KEYS.iter().find(|entry| entry.3 == command) {
                asked.commands.extend(
                    ui.add(Button::new(*name).selected(is_on))
                        .on_hover_text(format!("Key: {keys}"))
                        .clicked()
                        .then_some(command),
                );
            }
        };
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let is_playing = matches!(now.showing, Showing::Playing(_));
            let transport = [
                (Command::Back, false),
                (Command::Forward, false),
                (Command::Play, is_playing),
                (Command::ShortPlay, false),
                (Command::Loop, now.loops),
                (Command::Live, now.showing == Showing::Live),
            ];
            transport.into_iter().for_each(|(command, is_on)| keyed(ui, command, is_on));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                [Command::Restore, Command::Delete, Command::Retake, Command::TestShot]
                    .into_iter()
                    .for_each(|command| keyed(ui, command, false));
            });
        });
        let (sheet, current) = (&now.sheet, now.showing.frame().or(now.guidance.frame));
        if let Some(frame) = current.filter(|_| std::mem::replace(&mut self.followed, current) != current) {
            self.zoom.reveal(frame.index());
        }
        let height = if sheet.parts.len() > 3 { 8.0 } else { 17.0 };
        let mut strip =
            Strip::new(ui, "The take", &mut self.zoom, now.chosen.len(), 40.0 + height * sheet.parts.len() as f32);
        let band = strip.row("Pictures", 40.0);
        let has_room = strip.frame_width() > 14.0;
        for frames in strip.groups(2.0) {
            let rect = strip.rect(frames.clone(), band);
            match &now.chosen[frames.start] {
                Some(capture) if has_room => desk.thumbs.capture(
                    ui,
                    rect.shrink(1.0).intersect(strip.response.rect),
                    capture,
                    now.preferences.flip,
                ),
                Some(_) => drop(strip.painter.rect_filled(rect, 0, theme::GREEN.gamma_multiply(0.6))),
                None => {}
            }
        }
        for frame in now.notes.keys().filter(|frame| strip.visible().contains(&frame.index())) {
            strip.painter.text(
                strip.rect(frame.index()..frame.index() + 1, band).center_top(),
                Align2::CENTER_TOP,
                "✎",
                FontId::proportional(14.0),
                theme::TEXT,
            );
        }
        for (column, part) in sheet.parts.iter().enumerate() {
            strip.pieces(
                if height > 10.0 { &part.title } else { "" },
                column,
                height,
                |frame| sheet.pieces(Frame::from_index(frame))[column],
                |piece| piece.to_string(),
            );
        }
        now.guidance.frame.iter().for_each(|frame| strip.cursor(frame.index(), theme::AMBER));
        now.showing.frame().iter().for_each(|frame| strip.cursor(frame.index(), theme::TEXT));
        let pointed = strip.pointed().map(Frame::from_index).filter(|&frame| now.showing != Showing::Frame(frame));
        asked.commands.extend(pointed.map(Command::Show));
    }
}
