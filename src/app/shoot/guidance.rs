//! What to mount, large enough to read from the set.

use egui::{
    Align2, Button, Color32, FontId, Panel, ProgressBar, Rect, RichText, Role, Sense, Ui, WidgetInfo, pos2, vec2,
};
use understudy_model::text::count;

use super::Asked;
use crate::{
    app::{desk::Desk, theme, widgets},
    shoot::{Command, Mount, Snapshot},
};

pub fn show(ui: &mut Ui, desk: &mut Desk, now: &Snapshot, asked: &mut Asked) {
    let (guidance, scale) = (&now.guidance, (ui.available_width() / 346.0).min(ui.available_height() / 660.0).max(0.9));
    Panel::bottom("shutter")
        .frame(egui::Frame::new())
        .show_separator_line(false)
        .show(ui, |ui| shutter(ui, desk, now, scale, asked));
    let title = guidance.frame.map_or("Take complete".to_owned(), |frame| {
        format!("{} {frame}", if now.is_retake { "Retake of" } else { "Frame" })
    });
    ui.label(theme::bold(title, 32.0 * scale));
    ui.add(
        egui::Label::new(
            RichText::new(format!(
                "{}, take {}: {} of {} shot, {} left",
                guidance.shot,
                now.take,
                guidance.captured,
                guidance.frames,
                count(guidance.swaps_left, "swap")
            ))
            .size(13.0 * scale),
        )
        .wrap(),
    );
    ui.add(ProgressBar::new(guidance.captured as f32 / guidance.frames as f32).desired_height(6.0).fill(theme::GREEN));
    widgets::scrolled(ui, |ui| {
        if let Some(note) = &guidance.note {
            widgets::card(ui, theme::DEEP_BLUE, |ui| ui.label(RichText::new(format!("✎ {note}")).size(18.0 * scale)));
        }
        if let Some(breakage) = &now.breakage {
            widgets::card(ui, theme::CARD, |ui| {
                widgets::warning(
                    ui,
                    &format!(
                        "{} has no copy on hand, and a reprint is queued. {}",
                        breakage.piece,
                        if breakage.substitutes.is_empty() {
                            "No other piece is on hand."
                        } else {
                            "These are nearest:"
                        }
                    ),
                );
                for offer in &breakage.substitutes {
                    ui.horizontal(|ui| {
                        [breakage.piece, offer.piece]
                            .into_iter()
                            .for_each(|piece| desk.thumbs.add_piece(ui, piece, 44.0 * scale));
                        asked.button(
                            ui,
                            &format!("Use {offer}"),
                            Command::Substitute { piece: breakage.piece, with: offer.piece },
                        )
                    });
                }
                asked.button(ui, "Not now", Command::Cancel);
            });
        }
        let (changing, staying) = guidance
            .mount
            .iter()
            .fold((0.0, 0.0), |sum, mount| if mount.changes { (sum.0 + 1.0, sum.1) } else { (sum.0, sum.1 + 1.0) });
        let room = ui.available_height() - 86.0 * scale - 6.0 * guidance.mount.len() as f32;
        let tall = (room / (changing + 0.55 * staying)).clamp(72.0, 170.0 * scale);
        for mount in &guidance.mount {
            card(
                ui,
                desk,
                mount,
                now.confirmed.contains(&mount.copy.piece),
                if mount.changes { tall } else { 0.55 * tall },
            );
        }
        if guidance.frame.is_some() {
            let run = if guidance.run == 1 {
                "These pieces for this step only".to_owned()
            } else {
                format!("These pieces for {} steps", guidance.run)
            };
            ui.label(RichText::new(run).size(14.0 * scale));
            guidance.ahead.iter().take(3).for_each(|ahead| {
                drop(ui.label(RichText::new(format!("then {ahead}")).size(13.0 * scale).color(theme::QUIET)))
            });
        }
    });
}

/// A piece that changes is dark on a bright ground, large, and says so. One that stays is small and dim.
fn card(ui: &mut Ui, desk: &mut Desk, mount: &Mount, is_confirmed: bool, height: f32) {
    let Mount { part, copy, changes, replaces } = mount;
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let verb = if *changes { "Mount" } else { "Keep" };
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{verb} {part} {}", copy.piece)));
    let (ground, ink) = if *changes { (theme::AMBER, Color32::BLACK) } else { (theme::CARD, theme::QUIET) };
    let (painter, unit) = (ui.painter_at(rect), (height / 10.0).min(rect.width() / 22.0));
    painter.rect_filled(rect, 8, ground);
    let picture =
        Rect::from_min_max(pos2(rect.right() - (1.15 * height).min(0.4 * rect.width()), rect.top()), rect.max)
            .shrink(6.0);
    painter.rect_filled(picture, 6, theme::WELL);
    desk.thumbs.piece(ui, picture, copy.piece, if *changes { Color32::WHITE } else { Color32::GRAY });
    let write = |down: f32, text: String, font: FontId| {
        painter.with_clip_rect(rect.with_max_x(picture.left())).text(
            pos2(rect.left() + 12.0, rect.top() + down * height),
            Align2::LEFT_CENTER,
            text,
            font,
            ink,
        )
    };
    let heading =
        format!("{}{} {part}", if is_confirmed { "✔ " } else { "" }, if *changes { "▶ MOUNT" } else { "keep" });
    if *changes {
        write(0.13, heading, theme::bold_font((1.15 * unit).max(11.0)));
        write(
            0.44,
            copy.piece.to_string(),
            theme::bold_font(4.6 * unit * (3.3 / copy.piece.to_string().len() as f32).min(1.0)),
        );
        write(
            0.74,
            if copy.state.is_on_hand() { copy.whereabouts() } else { "⚠ not on hand".to_owned() },
            theme::bold_font((1.35 * unit).max(11.0)),
        );
        if let Some(old) = replaces.as_ref().filter(|_| height > 100.0) {
            let place = old.place.as_ref().map_or(String::new(), |place| format!(" to {}:{}", place.tray, place.slot));
            let fate = if old.state.is_on_hand() { format!("goes back{place}") } else { "comes off".to_owned() };
            write(0.9, format!("{} {fate}", old.piece), FontId::proportional(0.85 * unit));
        }
    } else {
        let lack = if copy.state.is_on_hand() { "" } else { ": ⚠ not on hand" };
        write(0.22, heading + lack, FontId::proportional((1.3 * unit).max(11.0)));
        write(0.64, copy.piece.to_string(), theme::bold_font(4.6 * unit));
    }
}

fn shutter(ui: &mut Ui, desk: &Desk, now: &Snapshot, scale: f32, asked: &mut Asked) {
    let later =
        desk.shots.iter().cycle().skip_while(|shot| shot.id != now.sheet.shot.id).take(desk.shots.len()).skip(1);
    let unfinished = || {
        later.into_iter().find(|shot| {
            desk.project.frames_shot(shot, shot.take).is_ok_and(|shot_frames| shot_frames < shot.frame_count)
        })
    };
    let (text, command) = match (now.activity, now.guidance.frame) {
        (Some(activity), _) => (format!("{activity}…"), None),
        _ if now.is_held => ("Shoot anyway (A)".to_owned(), Some(Command::ShootAnyway)),
        (_, Some(_)) => ("Shoot (Enter)".to_owned(), Some(Command::Shoot(1))),
        (_, None) => unfinished().map_or(("Start another take".to_owned(), Some(Command::OpenTake(None))), |shot| {
            (format!("On to {}", shot.name), Some(Command::OpenShot(shot.id)))
        }),
    };
    let button = Button::new(theme::bold(text, 20.0 * scale).color(theme::WELL)).fill(theme::BLUE).truncate();
    let clicked =
        ui.add_enabled_ui(command.is_some(), |ui| ui.add_sized([ui.available_width(), 48.0 * scale], button).clicked());
    asked.commands.extend(command.filter(|_| clicked.inner));
}
