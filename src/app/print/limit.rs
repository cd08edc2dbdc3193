//! The Budget tab's controls for planning the best pieces that a sum of money, or some hours of printing, allows.

use anyhow::Result;
use egui::{Button, Ui};
use understudy_model::{Progress, text::count_noun};

use super::stored::Stored;
use crate::{
    app::{advice::remedy_text, open_project::OpenProject, task::Task, widgets},
    project::Project,
    workflow::{
        budget::{Limit, plan_within},
        limits,
        plan::{PlanReport, PlanRequest, current_recipe},
        printing::PrintSetup,
    },
};

/// The limits that are offered at first, which suit a short film at the usual prices.
const FIRST_MONEY: f32 = 200.0;
const FIRST_HOURS: f32 = 24.0;
/// The controls are no wider than this, in points, so that each stays near its label.
const MAX_WIDTH: f32 = 360.0;

pub struct LimitControls {
    limits_money: bool,
    money: f32,
    hours: f32,
    /// Whether the user is being asked to confirm that the plan is replaced.
    is_asking: bool,
    task: Task<PlanReport>,
    report: Option<PlanReport>,
}

impl Default for LimitControls {
    fn default() -> Self {
        Self {
            limits_money: true,
            money: FIRST_MONEY,
            hours: FIRST_HOURS,
            is_asking: false,
            task: Task::default(),
            report: None,
        }
    }
}

impl LimitControls {
    pub fn is_planning(&self) -> bool {
        self.task.is_running()
    }

    pub fn forget_error(&mut self) {
        self.task.error = None;
    }

    pub fn show(&mut self, ui: &mut Ui, open: &OpenProject, stored: &Stored) {
        widgets::folded(ui, "Plan within a limit", |ui| {
            ui.set_max_width(MAX_WIDTH);
            self.fields(ui, &stored.setup.prices.currency);
            self.is_asking |= ui.add_enabled(!self.is_planning(), Button::new("Plan again within it…")).clicked();
        });
        if self.is_asking
            && let Some(is_confirmed) =
                widgets::ask(ui.ctx(), "Replace the plan?", &question(stored), "Replace the plan")
        {
            self.is_asking = false;
            if is_confirmed {
                self.start(ui, open, stored);
            }
        }
        self.show_outcome(ui, stored);
    }

    fn fields(&mut self, ui: &mut Ui, currency: &str) {
        let before = (self.limits_money, self.money, self.hours);
        let kinds = [(true, "Money"), (false, "Printer time")];
        widgets::drop_down_row(ui, ("Limit", "What there is least of."), &mut self.limits_money, kinds);
        if self.limits_money {
            let label = ("At most", "For material, the printer's time, magnets and finishing, at your Prices.");
            widgets::number_row(ui, label, &mut self.money, limits::BUDGET, 1.0, &format!(" {currency}"));
        } else {
            let label = ("At most", "The hours that the printer runs, with spares and failed prints.");
            widgets::number_row(ui, label, &mut self.hours, limits::BUDGET, 0.5, " h");
        }
        if (self.limits_money, self.money, self.hours) != before {
            self.forget_error();
        }
    }

    fn start(&mut self, ui: &Ui, open: &OpenProject, stored: &Stored) {
        let limit =
            if self.limits_money { Limit::Cost(self.money.into()) } else { Limit::PrinterHours(self.hours.into()) };
        let folder = open.folder();
        let character = open.character().name.clone();
        let setup = stored.setup.clone();
        self.report = None;
        self.task.start_writing(ui.ctx(), "Planning within a limit", move |progress| {
            plan_again(&Project::open(&folder)?, character, &setup, limit, progress)
        });
    }

    /// A report is shown for as long as its plan is the current one.
    fn show_outcome(&mut self, ui: &mut Ui, stored: &Stored) {
        if let Some(report) = self.task.poll() {
            self.report = Some(report);
        }
        self.task.show_status(ui);
        let current_number = stored.generation.as_ref().map(|generation| generation.number);
        let Some(report) = self.report.as_ref().filter(|report| Some(report.generation) == current_number) else {
            return;
        };
        // The last note says what the plan takes.
        let cost = report.notes.last().map(ToString::to_string).unwrap_or_default();
        widgets::success(ui, &format!("The plan is stored: {}. {cost}", count_noun(report.pieces, "piece")));
        for warning in &report.warnings {
            widgets::warning(ui, &warning.to_string());
        }
    }
}

fn question(stored: &Stored) -> String {
    let mut text = "The head gets new pieces with new IDs, as many as the limit allows.".to_owned();
    if stored.copies_on_hand > 0 {
        let printed = count_noun(stored.copies_on_hand, "printed copy");
        text += &format!(" The new plan will not use the {printed} that you have, and new pieces may not fit them.");
    }
    text + " A take that is begun keeps its pictures and its old pieces. Undo brings the old plan back."
}

/// Plans afresh with the settings of the current plan.
fn plan_again(
    project: &Project,
    character: String,
    setup: &PrintSetup,
    limit: Limit,
    progress: &Progress,
) -> Result<PlanReport> {
    let request = PlanRequest {
        recipe: current_recipe(project, Some(&character))?.unwrap_or_default(),
        character: Some(character),
        afresh: true,
        solids: Some(setup.choices.solids),
        ..PlanRequest::default()
    };
    let must_be_printable = true;
    let mut report = plan_within(project, &request, setup, limit, must_be_printable, progress)?;
    report.advise(remedy_text);
    Ok(report)
}
