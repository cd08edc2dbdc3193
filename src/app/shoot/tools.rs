//! The set's left panel, with tabs for the onion skin, the line-up, the camera, the exposures, the take, the X-sheet, the shooting
//! order and the keys.

use egui::{Button, Color32, Ui};

use super::{
    camera_tab,
    exposures_tab::ExposuresTab,
    line_up_tab,
    monitor::{Monitor, MouseMode},
    onion_tab,
    order_tab::OrderTab,
    requests::Requests,
    sheet::{self, SheetEditor, SheetView},
    take_tab::TakeTab,
};
use crate::{
    app::{open_project::OpenProject, theme, widgets},
    shoot::{Command, SHORTCUTS, Shortcut, Snapshot},
};

/// The list of keys has low rows, in points, so that more of it fits.
const KEY_ROW_HEIGHT: f32 = 14.0;
const PANEL_WIDTH: f32 = 268.0;
/// With the X-sheet in it, the panel takes this share of the width that the guidance leaves, up to a limit.
const SHEET_WIDTH_SHARE: f32 = 0.52;
const SHEET_MAX_WIDTH: f32 = 640.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Onion,
    LineUp,
    Camera,
    Exposures,
    Take,
    Sheet,
    Order,
    Keys,
}

const TABS: [(Tab, &str); 8] = [
    (Tab::Onion, "Onion skin"),
    (Tab::LineUp, "Line-up"),
    (Tab::Camera, "Camera"),
    (Tab::Exposures, "Exposures"),
    (Tab::Take, "Take"),
    (Tab::Sheet, "X-sheet"),
    (Tab::Order, "Order"),
    (Tab::Keys, "Keys"),
];

impl Tab {
    /// Only a digital head can be lined up, and only a shot with pieces has an order other than the story's.
    fn is_of_use(self, snapshot: &Snapshot) -> bool {
        match self {
            Self::LineUp => !snapshot.views.is_empty(),
            Self::Order => !snapshot.sheet.parts.is_empty(),
            _ => true,
        }
    }
}

#[derive(Default)]
pub struct ToolPanel {
    tab: Tab,
    exposures: ExposuresTab,
    take: TakeTab,
    order: OrderTab,
    /// The timeline shows it too.
    pub editor: SheetEditor,
}

impl ToolPanel {
    pub fn width(&self, available_width: f32) -> f32 {
        if self.tab == Tab::Sheet { (SHEET_WIDTH_SHARE * available_width).min(SHEET_MAX_WIDTH) } else { PANEL_WIDTH }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenProject,
        snapshot: &Snapshot,
        monitor: &mut Monitor,
        requests: &mut Requests,
    ) {
        let tabs: Vec<(Tab, &str)> = TABS.into_iter().filter(|(tab, _)| tab.is_of_use(snapshot)).collect();
        widgets::tabs(ui, &mut self.tab, &tabs);
        if !self.tab.is_of_use(snapshot) {
            self.tab = Tab::default();
        }
        ui.separator();
        // The mouse can change the line-up only while that tab is open.
        if self.tab != Tab::LineUp {
            monitor.mouse_mode = MouseMode::PanAndZoom;
        } else if monitor.mouse_mode == MouseMode::PanAndZoom {
            monitor.mouse_mode = MouseMode::DragHead;
        }
        // A sheet that is hidden must not keep the keys.
        requests.gives_keys_to_camera |= self.tab != Tab::Sheet;
        let has_digital_head = !snapshot.views.is_empty();
        let mut preferences = snapshot.preferences.clone();
        match self.tab {
            Tab::Onion => {
                widgets::scrolling(ui, |ui| onion_tab::show(ui, &mut preferences.onion, has_digital_head, monitor))
            }
            Tab::LineUp => widgets::scrolling(ui, |ui| line_up_tab::show(ui, snapshot, monitor, requests)),
            Tab::Camera => widgets::scrolling(ui, |ui| camera_tab::show(ui, snapshot, &mut preferences, requests)),
            Tab::Exposures => {
                widgets::scrolling(ui, |ui| self.exposures.show(ui, snapshot, &mut preferences, requests))
            }
            Tab::Take => widgets::scrolling(ui, |ui| self.take.show(ui, open, snapshot, requests)),
            Tab::Keys => widgets::scrolling(ui, key_list),
            // These two scroll by themselves.
            Tab::Sheet => self.show_sheet(ui, open, &SheetView::of_session(snapshot), requests),
            Tab::Order => self.order.show(ui, &mut open.thumbnails, snapshot, requests),
        }
        if preferences != snapshot.preferences {
            requests.push(Command::SetPreferences(preferences));
        }
    }

    /// The X-sheet, below a bar that says who has the keys and passes them to the other.
    fn show_sheet(&mut self, ui: &mut Ui, open: &mut OpenProject, view: &SheetView, requests: &mut Requests) {
        let has_keyboard = self.editor.has_keyboard();
        let bar = if has_keyboard {
            let text = theme::bold("Keys type in the X-sheet. Esc gives them to the camera.", theme::HINT_SIZE);
            Button::new(text.color(Color32::BLACK)).fill(theme::TEXT)
        } else {
            Button::new("Keys work the camera. Click to type in the X-sheet.")
        };
        if ui.add_sized([ui.available_width(), ui.spacing().interact_size.y], bar.truncate()).clicked() {
            requests.gives_keys_to_camera |= has_keyboard;
            self.editor.set_keyboard(view, true);
        }
        self.editor.show_sheet(ui, &mut open.thumbnails, view);
    }
}

fn key_list(ui: &mut Ui) {
    ui.spacing_mut().interact_size.y = KEY_ROW_HEIGHT;
    for Shortcut { key_name, action, .. } in SHORTCUTS {
        key_row(ui, action, key_name);
    }
    widgets::section(ui, "In the X-sheet");
    for (action, key_name) in sheet::key_help(ui.ctx()) {
        key_row(ui, &action, &key_name);
    }
}

fn key_row(ui: &mut Ui, action: &str, key_name: &str) {
    widgets::labelled_row(ui, action, |ui| ui.label(theme::bold(key_name, theme::HINT_SIZE)));
}
