//! Lays out the Print workspace: the settings on the left, the exports on the right, and between them tabs for one
//! piece, the assembled head, the printer's plates and the budget. A setting is stored as soon as its edit ends.

use egui::{Panel, Ui};
use understudy_model::ConstructionKind;

use super::{
    budget::BudgetTab, export_panel::ExportPanel, plates::PlatesTab, printer_dialog::PrinterDialog, settings, socket,
    solids::SolidTabs, stored::Stored, unreadable,
};
use crate::{
    app::{
        advice::error_sentence,
        navigation::{Navigation, Workspace},
        no_mesh,
        open_project::OpenProject,
        theme, widgets,
    },
    workflow::printing::PrintChoices,
};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Piece,
    Assembly,
    Plates,
    Budget,
}

const TABS: [(Tab, &str); 4] =
    [(Tab::Piece, "Piece"), (Tab::Assembly, "Assembly"), (Tab::Plates, "Plates"), (Tab::Budget, "Budget")];

#[derive(Default)]
pub struct PrintWorkspace {
    stored: Option<Stored>,
    /// The choices as the controls have them. During a drag they are ahead of the stored ones.
    choices: PrintChoices,
    tab: Tab,
    solids: SolidTabs,
    plates: PlatesTab,
    budget: BudgetTab,
    printer_dialog: Option<PrinterDialog>,
    export_panel: ExportPanel,
    error: Option<String>,
    /// Set if the settings that were stored last changed the wall or the mounts while printed pieces are on hand, since
    /// new prints may not fit those.
    warning: Option<String>,
}

impl PrintWorkspace {
    pub fn show(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Navigation> {
        if !open.has_chosen_mesh() {
            return no_mesh::show(ui, open, "Nothing to print");
        }
        let stored = self.take_or_read_stored(ui, open)?;
        if stored.generation.is_none() {
            let text = "Choose how many pieces to make, and apply the plan.";
            let wants_plan = widgets::empty_screen(ui, "Nothing to print yet", text, Some("Go to Plan"));
            let navigation = wants_plan.then_some(Navigation::SwitchTo(Workspace::Plan));
            self.stored = Some(stored);
            return navigation;
        }
        widgets::side_panel(ui, Panel::left("print"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.settings(ui, open, &stored));
        });
        // This comes before the exports, since the click that starts one also ends the typing of a setting.
        if self.choices != stored.setup.choices && !widgets::is_pointer_down(ui) {
            match open.change(&mut self.error, |project| self.choices.store_as_edit(project)) {
                Some(warning) => self.warning = warning,
                None => self.choices = stored.setup.choices.clone(),
            }
        }
        let has_new_plates = widgets::side_panel(ui, Panel::right("print-exports"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.export_panel.show(ui, open, stored.has_unprinted_copies))
        });
        if has_new_plates {
            self.tab = Tab::Plates;
            self.plates.shows_exported = Some(true);
        }
        widgets::central_panel(ui, |ui| self.tabs(ui, open, &stored));
        self.printer_dialog.take_if(|dialog| !dialog.show(ui.ctx(), open, &stored));
        self.stored = Some(stored);
        None
    }

    fn tabs(&mut self, ui: &mut Ui, open: &mut OpenProject, stored: &Stored) {
        widgets::tabs(ui, &mut self.tab, &TABS);
        match self.tab {
            Tab::Piece => self.solids.show_piece(ui, open, stored),
            Tab::Assembly => self.solids.show_assembly(ui, open, stored),
            Tab::Plates => {
                let request = self.export_panel.request(open, stored.has_unprinted_copies);
                self.plates.show(ui, open, stored, self.export_panel.exporter.is_idle().then_some(&request));
            }
            Tab::Budget => self.budget.show(ui, open, stored, &mut self.export_panel.exporter),
        }
    }

    /// Takes what was last read from the project, or reads it again if that is out of date. If it cannot be read, this
    /// shows why, offers what helps, and returns `None`.
    fn take_or_read_stored(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Stored> {
        let previous = match self.stored.take() {
            Some(stored) if stored.is_current(open) => return Some(stored),
            previous => previous,
        };
        match Stored::read(open) {
            Ok(stored) => {
                self.choices = stored.setup.choices.clone();
                if previous.is_none_or(|previous| !previous.prints_as(&stored)) {
                    self.drop_outdated_work();
                }
                Some(stored)
            }
            Err(failure) => {
                unreadable::show(ui, open, failure, &mut self.error);
                None
            }
        }
    }

    /// Other settings or other pieces may have put right what failed, and make unfinished plates useless.
    fn drop_outdated_work(&mut self) {
        self.error = None;
        self.export_panel.exporter.forget_error();
        self.budget.forget_error();
        self.plates.preview.stop();
    }

    fn settings(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored) {
        match settings::printer(ui, &mut self.choices, stored) {
            Ok(Some(dialog)) => self.printer_dialog = Some(dialog),
            Ok(None) => {}
            Err(failure) => self.error = Some(error_sentence(failure)),
        }
        settings::solids(ui, &mut self.choices.solids);
        let can_have_socket = stored.build == Some(ConstructionKind::Masks);
        if can_have_socket {
            socket::tube(ui, &mut self.choices.solids.socket);
        }
        if let Some(warning) = &self.warning {
            widgets::warning(ui, warning);
        }
        widgets::error_if_any(ui, &self.error);
        ui.add_space(theme::GAP);
        widgets::folded(ui, "Fine adjustments", |ui| {
            settings::play(ui, &mut self.choices.solids);
            if can_have_socket && self.choices.solids.socket.is_some() {
                socket::position(ui, &mut self.choices, open.character().id, self.solids.socket_position());
            }
        });
        widgets::folded(ui, "Prices", |ui| settings::prices(ui, &mut self.choices, stored));
    }
}
