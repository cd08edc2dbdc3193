//! The set's side panel: onion skins, line-up, the camera, the take, the X-sheet and the keys.

use egui::{Align2, FontId, Rect, RichText, Role, ScrollArea, Sense, Slider, Ui, WidgetInfo, pos2, vec2};
use understudy_model::Frame;
use understudy_pictures::Flip;

use super::{
    Asked,
    monitor::{Monitor, Mouse},
};
use crate::{
    app::{desk::Desk, theme, widgets},
    project::CaptureState,
    shoot::{Command, KEYS, Mode, Onion, Preferences, Snapshot},
    workflow::limits,
};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Onion,
    LineUp,
    Camera,
    Take,
    Sheet,
    Keys,
}

#[derive(Default)]
pub struct Tools {
    tab: Tab,
    /// The note being written, and its frame.
    note: (String, Option<Frame>),
    followed: Option<usize>,
}

impl Tools {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, now: &Snapshot, monitor: &mut Monitor, asked: &mut Asked) {
        let tabs = [
            (Tab::Onion, "Onion skin"),
            (Tab::LineUp, "Line-up"),
            (Tab::Camera, "Camera"),
            (Tab::Take, "Take"),
            (Tab::Sheet, "X-sheet"),
            (Tab::Keys, "Keys"),
        ];
        widgets::tabs(ui, &mut self.tab, &tabs);
        ui.separator();
        monitor.mouse = match (self.tab, monitor.mouse) {
            (Tab::LineUp, Mouse::Look) => Mouse::DragHead,
            (Tab::LineUp, mouse) => mouse,
            _ => Mouse::Look,
        };
        if self.tab == Tab::Sheet {
            return self.sheet(ui, desk, now, asked);
        }
        let mut preferences = now.preferences.clone();
        widgets::scrolled(ui, |ui| match self.tab {
            Tab::Onion => onion(ui, &mut preferences.onion, monitor),
            Tab::LineUp => line_up(ui, now, monitor, asked),
            Tab::Camera => camera(ui, now, &mut preferences, asked),
            Tab::Take => self.take(ui, desk, now, asked),
            Tab::Sheet | Tab::Keys => {
                ui.spacing_mut().interact_size.y = 14.0;
                KEYS.iter().for_each(|(_, keys, name, _)| {
                    drop(widgets::row(ui, name, |ui| ui.label(theme::bold(*keys, 12.0))))
                });
            }
        });
        asked.commands.extend((preferences != now.preferences).then_some(Command::SetPreferences(preferences)));
    }

    fn take(&mut self, ui: &mut Ui, desk: &mut Desk, now: &Snapshot, asked: &mut Asked) {
        let (mut shot, mut take) = (now.sheet.shot.id, Some(now.take));
        widgets::pick(ui, "Shot", &mut shot, desk.shots.iter().map(|shot| (shot.id, shot.name.clone())));
        widgets::pick(
            ui,
            "Take",
            &mut take,
            (1..=now.take_count as u32)
                .map(|number| (Some(number), format!("Take {number}")))
                .chain([(None, "A new take".to_owned())]),
        );
        asked.commands.extend(
            (shot != now.sheet.shot.id)
                .then_some(Command::OpenShot(shot))
                .or((take != Some(now.take)).then_some(Command::OpenTake(take))),
        );
        asked.leaves =
            ui.button("Leave the set").on_hover_text("Frees the camera. Still ranges and exports are there.").clicked();
        if now.can_adopt {
            asked.button(ui, "Take back unconfirmed pictures", Command::AdoptStrays);
        }
        if let Some(frame) = now.showing.frame().or(now.guidance.frame) {
            if self.note.1.replace(frame) != Some(frame) {
                self.note.0 = now.notes.get(&frame).cloned().unwrap_or_default();
            }
            widgets::section(ui, &format!("Note at frame {frame}"));
            if widgets::text(ui, "Note", &mut self.note.0, "Shown when the frame is due", ui.available_width())
                .lost_focus()
            {
                asked.commands.push(Command::Note(frame, self.note.0.clone()));
            }
        }
        if !now.alternatives.is_empty() {
            widgets::section(ui, "This frame's pictures");
        }
        for (index, capture) in now.alternatives.iter().enumerate() {
            ui.horizontal(|ui| {
                let rect = ui.allocate_exact_size(vec2(72.0, 48.0), Sense::hover()).0;
                desk.thumbs.capture(ui, rect, capture, now.preferences.flip);
                match (capture.state, capture.frame) {
                    (CaptureState::Spare, Some(frame)) => {
                        asked.button(ui, &format!("Choose picture {}", index + 1), Command::Choose(frame, capture.id))
                    }
                    (CaptureState::Binned, Some(frame)) => {
                        asked.button(ui, &format!("Restore picture {}", index + 1), Command::Choose(frame, capture.id))
                    }
                    _ => widgets::success(ui, "Chosen"),
                }
            });
        }
        widgets::section(ui, "A piece has broken");
        ui.horizontal_wrapped(|ui| {
            now.guidance.mount.iter().for_each(|mount| {
                asked.button(ui, &format!("{} broke", mount.copy.piece), Command::Broken(mount.copy.piece))
            })
        });
        if !now.tests.is_empty() {
            widgets::section(ui, "Test shots");
            ui.horizontal_wrapped(|ui| {
                now.tests.iter().enumerate().rev().take(12).for_each(|(index, test)| {
                    asked.button(ui, &format!("Test {}", index + 1), Command::ShowTest(test.id))
                })
            });
        }
    }

    /// In shooting order.
    fn sheet(&mut self, ui: &mut Ui, desk: &mut Desk, now: &Snapshot, asked: &mut Asked) {
        const ROW: f32 = 30.0;
        let (sheet, mut area) = (&now.sheet, ScrollArea::vertical().auto_shrink(false));
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Some(step) =
            now.guidance.step.filter(|_| std::mem::replace(&mut self.followed, now.guidance.step) != now.guidance.step)
        {
            area = area.vertical_scroll_offset(ROW * step.saturating_sub(4) as f32);
        }
        area.show_rows(ui, ROW, sheet.steps.len(), |ui, steps| {
            for step in steps {
                let (frame, (rect, response)) =
                    (sheet.steps[step].frame, ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click()));
                response.widget_info(|| {
                    WidgetInfo::labeled(Role::Button, true, format!("Step {}, frame {frame}", step + 1))
                });
                asked.commands.extend(response.clicked().then_some(Command::Show(frame)));
                if now.guidance.frame == Some(frame) || now.showing.frame() == Some(frame) {
                    ui.painter().rect_filled(
                        rect,
                        4,
                        if now.guidance.frame == Some(frame) { theme::DEEP_BLUE } else { theme::CARD },
                    );
                }
                now.chosen[frame.index()].iter().for_each(|capture| {
                    desk.thumbs.capture(
                        ui,
                        rect.with_max_x(rect.left() + 44.0).shrink(1.0),
                        capture,
                        now.preferences.flip,
                    )
                });
                ui.painter().text(
                    pos2(rect.left() + 84.0, rect.center().y),
                    Align2::RIGHT_CENTER,
                    frame,
                    FontId::proportional(13.0),
                    theme::TEXT,
                );
                if let Some(note) = now.notes.get(&frame) {
                    ui.painter().text(
                        rect.right_center() - vec2(6.0, 0.0),
                        Align2::RIGHT_CENTER,
                        "✎",
                        FontId::proportional(14.0),
                        theme::BLUE,
                    );
                    response.on_hover_text(note);
                }
                for (part, piece) in sheet.pieces(frame).iter().enumerate() {
                    let stays = step > 0 && sheet.pieces(sheet.steps[step - 1].frame)[part] == *piece;
                    let (pitch, colour) =
                        ((116.0 / sheet.parts.len() as f32).min(52.0), if stays { theme::QUIET } else { theme::AMBER });
                    let size = (pitch / 2.4).min(13.0);
                    ui.painter().text(
                        pos2(rect.left() + 96.0 + pitch * part as f32, rect.center().y),
                        Align2::LEFT_CENTER,
                        piece,
                        if stays { FontId::proportional(size) } else { theme::bold_font(size) },
                        colour,
                    );
                }
            }
        });
    }
}

fn onion(ui: &mut Ui, onion: &mut Onion, monitor: &mut Monitor) {
    widgets::pick(ui, "Mode", &mut onion.mode, Mode::ALL);
    let mut percent = (100.0 * onion.opacity).round() as u32;
    if widgets::row(ui, "Opacity", |ui| {
        ui.scope_builder(egui::UiBuilder::new().layout(egui::Layout::left_to_right(egui::Align::Center)), |ui| {
            ui.add(Slider::new(&mut percent, 0..=100).suffix("%"))
        })
        .inner
    })
    .changed()
    {
        onion.opacity = percent as f32 / 100.0;
    }
    let mut digital = onion.digital.then_some(onion.source);
    widgets::pick(ui, "Digital frame", &mut digital, [(Some(false), "Pieces"), (Some(true), "Source"), (None, "Off")]);
    (onion.digital, onion.source) = (digital.is_some(), digital.unwrap_or(onion.source));
    widgets::number(ui, "Story neighbours", &mut onion.neighbours, 0..=Onion::MAX_NEIGHBOURS, 0.03, "")
        .on_hover_text("The captured frames nearest to this one in the story.");
    widgets::section(ui, "Guides");
    ui.checkbox(&mut monitor.has_grid, "Grid of thirds");
    widgets::pick(
        ui,
        "Mask",
        &mut monitor.mask,
        [(None, "None"), (Some(133), "4:3"), (Some(178), "16:9"), (Some(185), "1.85:1"), (Some(239), "2.39:1")],
    );
    if widgets::row(ui, &format!("Zoom {:.0}%", 100.0 * monitor.zoom.exp()), |ui| ui.button("Fit")).clicked() {
        monitor.zoom = 0.0;
    }
    widgets::hint(ui, "The wheel zooms the picture, and dragging moves it.");
}

fn line_up(ui: &mut Ui, now: &Snapshot, monitor: &mut Monitor, asked: &mut Asked) {
    if now.views.len() > 1 {
        let mut names: Vec<&str> = now
            .sheet
            .parts
            .iter()
            .map(|part| part.title.strip_suffix(&part.name).unwrap_or_default().trim_end_matches('.'))
            .collect();
        names.dedup();
        widgets::pick(ui, "Character", &mut monitor.actor, names.into_iter().enumerate());
    }
    let actor = monitor.actor.min(now.views.len() - 1);
    let [before, usual] = now.views[actor];
    widgets::tabs(ui, &mut monitor.mouse, &[(Mouse::DragHead, "Drag"), (Mouse::MarkPoints, "Match points")]);
    if monitor.mouse == Mouse::MarkPoints {
        let is_open = now.marks.last().is_some_and(|mark| mark.1.is_none());
        ui.label(if is_open {
            "Now click the same point on the puppet."
        } else {
            "Click a point on the digital head."
        });
        widgets::hint(ui, "Three pairs are enough, and five are better: the eyes' corners, the nose, the chin.");
        ui.horizontal(|ui| {
            asked.button(ui, "Solve", Command::SolveLineUp { actor });
            asked.button(ui, "Clear", Command::Cancel);
        });
    } else {
        widgets::hint(
            ui,
            "Drag the digital head onto the puppet. Shift turns it, and the wheel sizes it. It is saved for this shot.",
        );
    }
    let mut view = before;
    for (label, angle) in [("Turn", &mut view.yaw), ("Tilt", &mut view.pitch), ("Roll", &mut view.roll)] {
        widgets::number(ui, label, angle, -720.0..=720.0, 0.2, "°");
    }
    widgets::number(ui, "Camera distance", &mut view.distance, 1.5..=100.0, 0.05, " heads");
    let view = if ui.button("Reset").clicked() { usual } else { view };
    asked.commands.extend((view != before).then_some(Command::LineUp { actor, view, keep: true }));
}

fn camera(ui: &mut Ui, now: &Snapshot, preferences: &mut Preferences, asked: &mut Asked) {
    ui.add(egui::Label::new(RichText::new(now.camera.as_deref().unwrap_or("No camera")).strong()).truncate());
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 52.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Histogram"));
    ui.painter().rect_filled(rect, 4, theme::WELL);
    let (most, width) =
        (now.histogram.iter().copied().max().unwrap_or(0).max(1) as f32, rect.width() / now.histogram.len() as f32);
    for (bin, &pixels) in now.histogram.iter().enumerate() {
        let corner = rect.left_bottom() + vec2(width * bin as f32, 0.0);
        ui.painter().rect_filled(
            Rect::from_two_pos(corner, corner + vec2(width, -rect.height() * (pixels as f32 / most).sqrt())),
            0,
            theme::QUIET,
        );
    }
    for setting in &now.settings {
        let (mut value, label) = (
            setting.value.clone(),
            if setting.name == "iso" {
                "ISO".to_owned()
            } else {
                widgets::sentence(&setting.name.replace('-', " ")).replace('.', "")
            },
        );
        let choices =
            setting.choices.iter().chain(Some(&setting.value).filter(|value| !setting.choices.contains(value)));
        widgets::pick(ui, &label, &mut value, choices.map(|choice| (choice.clone(), choice.clone())));
        asked
            .commands
            .extend((value != setting.value).then(|| Command::SetCamera { name: setting.name.clone(), value }));
    }
    if now.settings_differ {
        asked.button(ui, "Set as for this take", Command::RestoreCamera);
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.label("Focus");
        for (step, text, name) in
            [(-3, "◀◀", "Much nearer"), (-1, "◀", "Nearer"), (1, "▶", "Farther"), (3, "▶▶", "Much farther")]
        {
            let button = ui.button(text).on_hover_text(name);
            button.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
            asked.commands.extend(button.clicked().then_some(Command::Focus(step)));
        }
    });
    widgets::number(ui, "Settle for", &mut preferences.settle_seconds, limits::SETTLE_SECONDS, 0.05, " s");
    widgets::pick(
        ui,
        "Flip",
        &mut preferences.flip,
        [(Flip::None, "None"), (Flip::Horizontal, "Mirror"), (Flip::Vertical, "Vertical"), (Flip::Both, "Upside down")],
    );
    ui.checkbox(&mut preferences.muted, "Silence the cues");
}
