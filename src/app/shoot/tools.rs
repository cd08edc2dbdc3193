//! The set's left panel, with tabs for the onion skin, the line-up, the camera, the take, the X-sheet and the keys.

use egui::Ui;

use super::{
    camera_tab, line_up_tab,
    monitor::{Monitor, MouseMode},
    onion_tab,
    requests::Requests,
    sheet_tab::SheetTab,
    take_tab::TakeTab,
};
use crate::{
    app::{open_project::OpenProject, theme, widgets},
    shoot::{Command, SHORTCUTS, Shortcut, Snapshot},
};

/// The list of keys has low rows, in points, so that more of it fits.
const KEY_ROW_HEIGHT: f32 = 14.0;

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

const TABS: [(Tab, &str); 6] = [
    (Tab::Onion, "Onion skin"),
    (Tab::LineUp, "Line-up"),
    (Tab::Camera, "Camera"),
    (Tab::Take, "Take"),
    (Tab::Sheet, "X-sheet"),
    (Tab::Keys, "Keys"),
];

#[derive(Default)]
pub struct ToolPanel {
    tab: Tab,
    take: TakeTab,
    sheet: SheetTab,
}

impl ToolPanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        monitor: &mut Monitor,
        requests: &mut Requests,
    ) {
        widgets::tabs(ui, &mut self.tab, &TABS);
        ui.separator();
        // The mouse can change the line-up only while that tab is open.
        if self.tab != Tab::LineUp {
            monitor.mouse_mode = MouseMode::PanAndZoom;
        } else if monitor.mouse_mode == MouseMode::PanAndZoom {
            monitor.mouse_mode = MouseMode::DragHead;
        }
        let mut preferences = snapshot.preferences.clone();
        match self.tab {
            Tab::Onion => widgets::scrolling(ui, |ui| onion_tab::show(ui, &mut preferences.onion, monitor)),
            Tab::LineUp => widgets::scrolling(ui, |ui| line_up_tab::show(ui, snapshot, monitor, requests)),
            Tab::Camera => widgets::scrolling(ui, |ui| camera_tab::show(ui, snapshot, &mut preferences, requests)),
            Tab::Take => widgets::scrolling(ui, |ui| self.take.show(ui, open, snapshot, requests)),
            Tab::Keys => widgets::scrolling(ui, key_list),
            // The X-sheet scrolls by itself, and has no preferences.
            Tab::Sheet => return self.sheet.show(ui, &mut open.thumbnails, snapshot, requests),
        }
        if preferences != snapshot.preferences {
            requests.push(Command::SetPreferences(preferences));
        }
    }
}

fn key_list(ui: &mut Ui) {
    ui.spacing_mut().interact_size.y = KEY_ROW_HEIGHT;
    for Shortcut { key_name, action, .. } in SHORTCUTS {
        widgets::labelled_row(ui, action, |ui| ui.label(theme::bold(key_name, theme::HINT_SIZE)));
    }
}
