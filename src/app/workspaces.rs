//! An open project's four workspaces, and the bar along the top of the window that switches between them.
//!
//! A workspace keeps its state while another is shown, so a draft plan or a shooting session survives a change of tab.

use egui::{Align, Button, Context, Label, Layout, Panel, RichText, Ui};

use super::{
    dialogs::Dialogs,
    inventory::InventoryWorkspace,
    navigation::{Destination, Navigation, Workspace},
    open_project::OpenProject,
    plan::PlanWorkspace,
    print::PrintWorkspace,
    safety::SafetyDialog,
    settings::Settings,
    shoot::ShootWorkspace,
    theme,
    undo_buttons::UndoButtons,
};
use crate::shoot::SessionSetup;

const TOP_BAR_HEIGHT: f32 = 42.0;
const TAB_MIN_SIZE: [f32; 2] = [96.0, 28.0];
const TAB_TEXT_SIZE: f32 = 15.0;
const TABS: [(Workspace, &str); 4] = [
    (Workspace::Plan, "Plan"),
    (Workspace::Print, "Print"),
    (Workspace::Inventory, "Inventory"),
    (Workspace::Shoot, "Shoot"),
];

pub struct Workspaces {
    pub open: OpenProject,
    /// The workspace that is shown.
    pub current: Workspace,
    plan: PlanWorkspace,
    print: PrintWorkspace,
    inventory: InventoryWorkspace,
    shoot: ShootWorkspace,
    pub dialogs: Dialogs,
    undo: UndoButtons,
}

impl Workspaces {
    /// Begins where the project's work does. Given a `setup`, it starts a shooting session with it and begins in Shoot.
    pub fn new(ctx: &Context, open: OpenProject, setup: Option<SessionSetup>) -> Self {
        let current = if setup.is_some() { Workspace::Shoot } else { open.first_workspace() };
        let shoot = ShootWorkspace::new(ctx, &open, setup);
        Self {
            open,
            current,
            shoot,
            plan: PlanWorkspace::default(),
            print: PrintWorkspace::default(),
            inventory: InventoryWorkspace::default(),
            dialogs: Dialogs::default(),
            undo: UndoButtons::default(),
        }
    }

    pub fn show_top_bar(&mut self, ui: &mut Ui) -> Option<Navigation> {
        self.open.reload_if_changed();
        let mut navigation = None;
        Panel::top("bar").exact_size(TOP_BAR_HEIGHT).show(ui, |ui| {
            ui.horizontal_centered(|ui| {
                let from_tabs = self.tabs(ui);
                let from_buttons = ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.project_buttons(ui));
                navigation = from_buttons.inner.or(from_tabs);
            });
        });
        navigation
    }

    fn tabs(&self, ui: &mut Ui) -> Option<Navigation> {
        let mut navigation = None;
        for (workspace, name) in TABS {
            let tab = Button::selectable(self.current == workspace, theme::bold(name, TAB_TEXT_SIZE));
            if ui.add(tab.min_size(TAB_MIN_SIZE.into())).clicked() {
                navigation = Some(Navigation::SwitchTo(workspace));
            }
        }
        navigation
    }

    /// The right end of the bar, which is filled from right to left.
    fn project_buttons(&mut self, ui: &mut Ui) -> Option<Navigation> {
        let mut navigation = None;
        if ui.button("Close project").clicked() {
            navigation = Some(Navigation::Open(Destination::Start));
        }
        if ui.button("Import…").clicked() {
            navigation = Some(Navigation::Import(Vec::new()));
        }
        navigation = SafetyDialog::button(ui, self.open.folder(), self.shoot.is_live()).or(navigation);
        self.dialogs.buttons(ui, self.shoot.is_live());
        self.open.character_picker(ui);
        self.undo_and_redo(ui);
        ui.add(Label::new(RichText::new(self.open.name()).color(theme::MUTED)).truncate());
        navigation
    }

    /// The keys go to the Plan workspace's draft first, while it has something to undo or redo.
    fn undo_and_redo(&mut self, ui: &mut Ui) {
        let pressed = self.undo.take_key(ui, |_| false);
        let Some(direction) = self.undo.show(ui, &self.open).or(pressed) else { return };
        if pressed.is_some() && self.current == Workspace::Plan && self.plan.next_draft_edit(direction).is_some() {
            self.plan.replay_draft(direction);
        } else if self.shoot.is_live() {
            self.shoot.replay_on_set(direction);
        } else {
            self.undo.replay(ui.ctx(), &mut self.open, direction);
        }
    }

    /// Draws the current workspace, and over it any dialog that is open.
    pub fn show_current(&mut self, ui: &mut Ui, settings: &mut Settings) -> Option<Navigation> {
        let open = &mut self.open;
        if self.current != Workspace::Shoot {
            self.shoot.stop_preview();
        }
        let navigation = match self.current {
            Workspace::Plan => self.plan.show(ui, open),
            Workspace::Print => self.print.show(ui, open),
            Workspace::Inventory => self.inventory.show(ui, open),
            Workspace::Shoot => self.shoot.show(ui, open, settings),
        };
        self.dialogs.show(ui.ctx(), open, settings);
        self.undo.show_outcome(ui.ctx());
        open.thumbnails.finish_repaint(ui.ctx());
        navigation
    }
}
