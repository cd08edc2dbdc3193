//! Lays out the Print workspace: the settings on the left, the exports on the right, and between them tabs for one
//! piece, the assembled head, the printer's plates and the budget. A setting is stored as soon as its edit ends.

use egui::{Panel, Ui};
use understudy_model::ConstructionKind;

use super::{
    budget::BudgetTab, export_panel::ExportPanel, plates, settings, socket, solids::SolidTabs, stored::Stored,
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
    budget: BudgetTab,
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
        let Some(generation) = &stored.generation else {
            let text = "Choose how many pieces to make, and apply the plan.";
            let wants_plan = widgets::empty_screen(ui, "Nothing to print yet", text, Some("Go to Plan"));
            return wants_plan.then_some(Navigation::SwitchTo(Workspace::Plan));
        };
        widgets::side_panel(ui, Panel::left("print"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.settings(ui, open, &stored));
        });
        let has_new_plates = widgets::side_panel(ui, Panel::right("print-exports"), theme::SIDE_PANEL_WIDTH, |ui| {
            widgets::scrolling(ui, |ui| self.export_panel.show(ui, open, stored.has_unprinted_copies))
        });
        if has_new_plates {
            self.tab = Tab::Plates;
        }
        if self.choices != stored.setup.choices && !widgets::is_pointer_down(ui) {
            self.warning = open.change(&mut self.error, |project| self.choices.store(project)).flatten();
        }
        widgets::central_panel(ui, |ui| {
            widgets::tabs(ui, &mut self.tab, &TABS);
            match self.tab {
                Tab::Piece => self.solids.show_piece(ui, open, generation, &stored.setup.choices),
                Tab::Assembly => self.solids.show_assembly(ui, open, generation, &stored.setup.choices),
                Tab::Plates => plates::show(ui, open, &stored.setup.printer, &mut self.error),
                Tab::Budget => self.budget.show(ui, open, &stored, &mut self.export_panel.exporter),
            }
        });
        self.stored = Some(stored);
        None
    }

    /// Takes what was last read from the project, or reads it again if that is out of date. If it cannot be read, this
    /// shows why, offers to reset the settings, and returns `None`.
    fn take_or_read_stored(&mut self, ui: &mut Ui, open: &mut OpenProject) -> Option<Stored> {
        if let Some(stored) = self.stored.take()
            && stored.version == open.version
        {
            return Some(stored);
        }
        match Stored::read(open) {
            Ok(stored) => {
                self.choices = stored.setup.choices.clone();
                Some(stored)
            }
            Err(error) => {
                let title = "The printing settings cannot be read";
                if widgets::empty_screen(ui, title, &error_sentence(error), Some("Use the usual settings")) {
                    open.change(&mut self.error, |project| PrintChoices::default().store(project));
                }
                None
            }
        }
    }

    fn settings(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored) {
        settings::printer(ui, &mut self.choices, stored);
        settings::solids(ui, &mut self.choices.solids);
        if stored.build == Some(ConstructionKind::Masks) {
            socket::controls(ui, &mut self.choices, open.character().id, self.solids.socket_position());
        }
        if let Some(warning) = &self.warning {
            widgets::warning(ui, warning);
        }
        widgets::error_if_any(ui, &self.error);
        settings::prices(ui, &mut self.choices, stored);
    }
}
