//! An open project's four workspaces, and their tabs and buttons in the bar along the top of the window.
//!
//! A workspace keeps its state while another is shown, so a draft plan or a shooting session survives a change of tab.

use std::path::PathBuf;

use egui::{Align, Button, Context, Id, Layout, Ui};

use super::{
    action::Action,
    advice::error_sentence,
    dialogs::Dialogs,
    help::Topic,
    inventory::InventoryWorkspace,
    menus,
    navigation::{Navigation, Workspace},
    notice::Notice,
    open_project::OpenProject,
    plan::PlanWorkspace,
    print::PrintWorkspace,
    settings::{Place, Settings},
    shoot::ShootWorkspace,
    shots_dialog, theme,
    undo::{self, NextEdit, Undo},
    widgets,
};
use crate::{project::Direction, shoot::SessionSetup, workflow::history};

const TAB_MIN_SIZE: [f32; 2] = [76.0, 28.0];
const TAB_TEXT_SIZE: f32 = 15.0;

pub struct Workspaces {
    pub open: OpenProject,
    /// The workspace that is shown.
    pub current: Workspace,
    plan: PlanWorkspace,
    print: PrintWorkspace,
    inventory: InventoryWorkspace,
    shoot: ShootWorkspace,
    pub dialogs: Dialogs,
    undo: Undo,
}

impl Workspaces {
    /// Begins at `place`, or else where the project's work does. Given a `setup`, it starts a shooting session with it
    /// and begins in Shoot.
    pub fn new(ctx: &Context, mut open: OpenProject, place: Option<Place>, setup: Option<SessionSetup>) -> Self {
        let usual = place.map_or(open.first_workspace(), |place| place.workspace);
        let current = if setup.is_some() { Workspace::Shoot } else { usual };
        let mut shoot = ShootWorkspace::new(ctx, &open, setup);
        if let Some(place) = place {
            open.choose_character(|character| Some(character.id) == place.character);
            if let Some(shot) = open.shots.iter().find(|shot| Some(shot.id) == place.shot) {
                shoot.choose_shot(shot.id);
            }
        }
        Self {
            open,
            current,
            shoot,
            plan: PlanWorkspace::default(),
            print: PrintWorkspace::default(),
            inventory: InventoryWorkspace::default(),
            dialogs: Dialogs::default(),
            undo: Undo::default(),
        }
    }

    /// The project's folder, and where the user is in it.
    pub fn whereabouts(&self) -> (PathBuf, Place) {
        let character = self.open.chosen_character().map(|character| character.id);
        (self.open.folder(), Place { workspace: self.current, character, shot: self.shoot.chosen_shot() })
    }

    pub fn is_on_set(&self) -> bool {
        self.shoot.is_live()
    }

    /// Leads on from an import of the character with this name.
    pub fn go_to_plan_of(&mut self, character_name: &str) {
        self.open.reload_if_changed();
        self.open.choose_character(|character| character.name == character_name);
        self.current = Workspace::Plan;
    }

    pub fn help_topic(&self) -> Topic {
        self.dialogs.help_topic().unwrap_or(match self.current {
            Workspace::Plan => Topic::Planning,
            Workspace::Print => Topic::Printing,
            Workspace::Inventory => Topic::Inventory,
            Workspace::Shoot if self.is_on_set() => Topic::OnSet,
            Workspace::Shoot => Topic::XSheet,
        })
    }

    /// Notices what has changed in the project. Call it at each repaint, before anything is drawn.
    pub fn follow_project(&mut self, ctx: &Context, notice: &mut Notice) {
        self.open.reload_if_changed();
        if let Err(error) = self.undo.update(ctx, &self.open) {
            notice.say(ctx, Err(error_sentence(error.context("cannot read what there is to undo"))));
        }
    }

    /// Adds the tabs and the project's buttons to the top bar, after the menus.
    pub fn show_in_top_bar(&mut self, ui: &mut Ui) {
        ui.separator();
        for workspace in Workspace::ALL {
            let tab = Button::selectable(self.current == workspace, theme::bold(workspace.name(), TAB_TEXT_SIZE));
            let tab = menus::action_button(ui, Action::Show(workspace), tab.min_size(TAB_MIN_SIZE.into()));
            tab.on_hover_text(workspace.purpose());
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let has_kit = self.open.characters().iter().any(|character| !character.has_mesh);
            for action in [Action::Import, Action::Shots].into_iter().chain(has_kit.then_some(Action::Kits)) {
                menus::action_button(ui, action, Button::new(action.label()));
            }
            self.open.character_picker(ui);
            undo::buttons(ui, self.next_edit_name(Direction::Undo), self.next_edit_name(Direction::Redo));
        });
    }

    fn next_edit(&self, direction: Direction) -> Option<NextEdit> {
        let edit = self.undo.next(direction, self.plan.next_draft_edit(direction));
        let is_draft_shown = self.current == Workspace::Plan && edit.as_ref().is_some_and(|edit| edit.is_in_draft);
        let deletion = self.shoot.undo_on_set().filter(|_| direction == Direction::Undo && !is_draft_shown);
        deletion.map(|name| NextEdit { name, is_in_draft: false }).or(edit)
    }

    pub fn next_edit_name(&self, direction: Direction) -> Option<String> {
        self.next_edit(direction).map(|edit| edit.name)
    }

    /// Whether the keys of Undo and Redo are for the edits. Of the dialogs, only that of the shots follows an undo.
    pub fn takes_undo_keys(&self, ctx: &Context) -> bool {
        let dialog = ctx.memory(|memory| memory.top_modal_layer());
        !self.undo.is_for_typing() && dialog.is_none_or(|layer| layer.id == Id::unique(shots_dialog::DIALOG_ID))
    }

    /// Undoes or redoes the latest edit. Returns what was done or why it failed, unless the set says that itself.
    pub fn replay(&mut self, direction: Direction) -> Option<Result<String, String>> {
        let (verb, participle) = if direction == Direction::Undo { ("undo", "Undone") } else { ("redo", "Redone") };
        match self.next_edit(direction) {
            Some(NextEdit { name, is_in_draft: true }) => {
                self.plan.replay_draft(direction);
                Some(Ok(format!("{participle} in the plan's draft: {name}.")))
            }
            _ if self.is_on_set() => {
                self.shoot.replay_on_set(direction);
                None
            }
            Some(_) => {
                let mut error = None;
                let report = self.open.change(&mut error, |project| history::replay(project, direction));
                let text = report.map(|report| report.to_string().trim_end().replace('\n', " "));
                Some(text.ok_or(error.unwrap_or_default()))
            }
            None => Some(Ok(format!("There is nothing to {verb}."))),
        }
    }

    /// Draws the current workspace, and over it any dialog that is open.
    pub fn show_current(&mut self, ui: &mut Ui, settings: &mut Settings) -> Option<Navigation> {
        let open = &mut self.open;
        if let Some(error) = &open.read_error {
            widgets::bottom_panel(ui, "read-error", |ui| widgets::error(ui, error));
        }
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
        open.thumbnails.finish_repaint(ui.ctx());
        navigation
    }
}
