//! The Shoot workspace: getting a shot ready, and then the set.

mod guidance;
mod monitor;
mod prepare;
mod timeline;
mod tools;

use egui::{Context, Event, Panel, Ui};

use self::{monitor::Monitor, prepare::Prepare, timeline::Timeline, tools::Tools};
use super::{Go, Settings, desk::Desk, theme, widgets};
use crate::shoot::{Command, Key, Keyboard, Runner, Setup};

struct Live {
    runner: Runner,
    keyboard: Keyboard,
    monitor: Monitor,
    timeline: Timeline,
    tools: Tools,
}

pub struct Shoot {
    prepare: Prepare,
    live: Option<Live>,
}

/// What the panels ask for in one frame.
#[derive(Default)]
struct Asked {
    commands: Vec<Command>,
    leaves: bool,
}

impl Asked {
    fn button(&mut self, ui: &mut Ui, text: &str, command: Command) {
        self.commands.extend(ui.button(text).clicked().then_some(command));
    }
}

impl Live {
    fn start(ctx: &Context, desk: &Desk, setup: Setup) -> Self {
        let ctx = ctx.clone();
        let runner = Runner::start(desk.folder(), setup, move || ctx.request_repaint());
        Self {
            runner,
            keyboard: Keyboard::default(),
            monitor: Monitor::default(),
            timeline: Timeline::default(),
            tools: Tools::default(),
        }
    }

    /// Takes the keys before any widget can, unless text is being typed.
    fn keys(&mut self, ui: &Ui) -> Vec<Command> {
        if ui.ctx().text_edit_focused() {
            return Vec::new();
        }
        let mut keys = Vec::new();
        ui.input_mut(|input| {
            input.events.retain(|event| {
                match event {
                    Event::Text(text) => keys.extend(text.chars().map(Key::Char)),
                    Event::Key { key, pressed, repeat, modifiers, .. }
                        if !modifiers.command && *key != egui::Key::Tab =>
                    {
                        keys.extend(match key {
                            _ if !pressed => None,
                            egui::Key::ArrowLeft => Some(Key::Left),
                            egui::Key::ArrowRight => Some(Key::Right),
                            // A key that is held down must not shoot or delete again.
                            _ if *repeat => None,
                            egui::Key::Enter => Some(Key::Enter),
                            egui::Key::Backspace => Some(Key::Backspace),
                            egui::Key::Escape => Some(Key::Escape),
                            _ => None,
                        })
                    }
                    _ => return true,
                }
                false
            });
        });
        keys.into_iter().filter_map(|key| self.keyboard.press(key)).collect()
    }
}

impl Shoot {
    pub fn new(ctx: &Context, desk: &Desk, setup: Option<Setup>) -> Self {
        Self { prepare: Prepare::default(), live: setup.map(|setup| Live::start(ctx, desk, setup)) }
    }

    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk, settings: &mut Settings) -> Option<Go> {
        let Some(live) = &mut self.live else {
            let (go, setup) = self.prepare.show(ui, desk, settings);
            self.live = setup.map(|setup| Live::start(ui.ctx(), desk, setup));
            return go;
        };
        let now = match live.runner.latest() {
            Some(Ok(now)) => now,
            Some(Err(why)) => {
                (self.prepare.error, self.live) = (Some(widgets::sentence(&why)), None);
                ui.ctx().request_repaint();
                return None;
            }
            None => {
                return widgets::middle(ui, |ui| widgets::empty(ui, "Opening the take", "", None))
                    .then_some(Go::To(super::Workspace::Shoot));
            }
        };
        let mut asked = Asked { commands: live.keys(ui), leaves: false };
        let width = (0.29 * ui.available_width()).clamp(330.0, 760.0);
        widgets::side(ui, Panel::right("guidance"), width, |ui| guidance::show(ui, desk, &now, &mut asked));
        Panel::bottom("take")
            .frame(widgets::padded(theme::PANEL))
            .show(ui, |ui| live.timeline.show(ui, desk, &now, &mut asked));
        widgets::side(ui, Panel::left("tools"), 252.0, |ui| {
            live.tools.show(ui, desk, &now, &mut live.monitor, &mut asked)
        });
        widgets::middle(ui, |ui| live.monitor.show(ui, &now, live.keyboard.scan_so_far(), &mut asked));
        asked.commands.into_iter().for_each(|command| live.runner.send(command));
        if asked.leaves {
            self.live = None;
        }
        None
    }
}
