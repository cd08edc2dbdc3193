//! The Print workspace.

mod plates;
mod socket;
mod solids;

use egui::{Grid, Panel, RichText, Ui};
use understudy_model::Build;
use understudy_solids::{Mounting, Prices, Printer, SolidSettings};

use self::solids::Solids;
use super::{
    Go, Workspace,
    desk::Desk,
    exports::Exports,
    task::{Derived, told},
    theme, widgets,
};
use crate::{
    export::Format,
    project::{Generation, Project},
    workflow::{
        budget::{self, budget},
        export::{ExportKind, ExportRequest},
        printing::{self, PrintChanges, PrintChoices, PrintSetup},
    },
};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Piece,
    Assembly,
    Plates,
    Budget,
}

/// What the project says, as of one version.
struct Loaded {
    version: u64,
    shop: PrintSetup,
    printers: Vec<Printer>,
    generation: Option<Generation>,
    build: Option<Build>,
    on_hand: usize,
    lacks_any: bool,
}

#[derive(Default)]
pub struct Print {
    loaded: Option<Loaded>,
    /// As the controls have them, which is ahead of the project during a drag.
    choices: PrintChoices,
    tab: Tab,
    shot: Option<String>,
    everything: bool,
    solids: Solids,
    budget: Derived<(PrintChoices, Option<crate::project::CharacterRow>, usize), std::sync::Arc<budget::BudgetReport>>,
    exports: Exports,
    wants_plates: bool,
    error: Option<String>,
    warning: Option<String>,
}

impl Loaded {
    fn read(desk: &Desk) -> anyhow::Result<Self> {
        let (project, copies) = (&desk.project, desk.project.copies()?);
        let generation = project.current_generation(desk.character().id)?;
        let layout = generation.as_ref().map(|generation| project.layout(generation.id)).transpose()?;
        Ok(Self {
            version: desk.version,
            shop: PrintSetup::of(project, &PrintChanges::default())?,
            printers: printing::workshop(Some(project), None)?.printers,
            generation,
            build: layout.map(|layout| layout.construction.build()),
            lacks_any: copies.iter().any(|copy| copy.state == crate::project::State::Planned),
            on_hand: copies.iter().filter(|copy| copy.state.is_on_hand()).count(),
        })
    }
}

impl Print {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) -> Option<Go> {
        let loaded = match self.loaded.take().filter(|loaded| loaded.version == desk.version) {
            Some(loaded) => loaded,
            None => match Loaded::read(desk) {
                Ok(loaded) => {
                    self.choices = loaded.shop.choices.clone();
                    loaded
                }
                Err(error) => {
                    if widgets::middle(ui, |ui| {
                        widgets::empty(
                            ui,
                            "The printing settings cannot be read",
                            &told(error),
                            Some("Use the usual settings"),
                        )
                    }) {
                        desk.change(&mut self.error, |project| PrintChoices::default().keep(project));
                    }
                    return None;
                }
            },
        };
        let Some(generation) = &loaded.generation else {
            return widgets::middle(ui, |ui| {
                widgets::empty(
                    ui,
                    "Nothing to print yet",
                    "Choose how many pieces to make, and apply the plan.",
                    Some("Go to Plan"),
                )
            })
            .then_some(Go::To(Workspace::Plan));
        };
        widgets::side(ui, Panel::left("print"), theme::SIDE, |ui| {
            widgets::scrolled(ui, |ui| self.settings(ui, desk, &loaded))
        });
        widgets::side(ui, Panel::right("print-exports"), theme::SIDE, |ui| {
            widgets::scrolled(ui, |ui| self.export(ui, desk, loaded.lacks_any))
        });
        if self.choices != loaded.shop.choices && !ui.input(|input| input.pointer.any_down()) {
            self.warning = desk.change(&mut self.error, |project| self.choices.keep(project)).flatten();
        }
        widgets::middle(ui, |ui| {
            widgets::tabs(
                ui,
                &mut self.tab,
                &[(Tab::Piece, "Piece"), (Tab::Assembly, "Assembly"), (Tab::Plates, "Plates"), (Tab::Budget, "Budget")],
            );
            match self.tab {
                Tab::Piece => self.solids.piece(ui, desk, generation, &loaded.shop.choices),
                Tab::Assembly => self.solids.assembly(ui, desk, generation, &loaded.shop.choices),
                Tab::Plates => plates::show(ui, desk, &loaded.shop.printer, &mut self.error),
                Tab::Budget => self.budget(ui, desk, &loaded),
            }
        });
        self.loaded = Some(loaded);
        None
    }

    fn settings(&mut self, ui: &mut Ui, desk: &Desk, loaded: &Loaded) {
        let (mut printer, mut prices) =
            (loaded.shop.printer.name.clone(), self.choices.prices.clone().unwrap_or(loaded.shop.prices.clone()));
        let (solids, before) = (&mut self.choices.solids, prices.clone());
        widgets::section(ui, "Printer");
        widgets::pick(
            ui,
            "Model",
            &mut printer,
            loaded.printers.iter().map(|printer| (printer.name.clone(), printer.name.clone())),
        );
        let [width, depth, height] = loaded.shop.printer.plate_mm;
        widgets::hint(
            ui,
            format!("{width:.0} × {depth:.0} × {height:.0} mm. A printers.toml in the project adds your own."),
        );
        widgets::section(ui, "Solids");
        widgets::number(ui, "Wall", &mut solids.wall_mm, SolidSettings::WALL_RANGE_MM, 0.02, " mm");
        widgets::pick(
            ui,
            "Held by",
            &mut solids.mounting,
            [(Mounting::Magnets, "Magnets"), (Mounting::Plugs, "Printed plugs")],
        );
        widgets::number(ui, "Diameter", &mut solids.magnet_mm[0], SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
        widgets::number(ui, "Thickness", &mut solids.magnet_mm[1], SolidSettings::MAGNET_RANGE_MM, 0.05, " mm");
        widgets::number(ui, "Play in the pocket", &mut solids.fit_mm, SolidSettings::FIT_RANGE_MM, 0.005, " mm");
        if loaded.build == Some(Build::Masks) {
            socket::controls(ui, &mut self.choices, desk.character().id, self.solids.socket());
        }
        self.warning.iter().for_each(|warning| widgets::warning(ui, warning));
        self.error.iter().for_each(|error| widgets::error(ui, error));
        widgets::section(ui, "Prices");
        let unit = |per: &str| format!(" {}{per}", before.currency);
        widgets::number(ui, "Material", &mut prices.material_per_litre, Prices::AMOUNT_RANGE, 0.5, &unit("/l"));
        widgets::number(ui, "Printer time", &mut prices.printer_per_hour, Prices::AMOUNT_RANGE, 0.05, &unit("/h"));
        widgets::number(ui, "A magnet", &mut prices.magnet, Prices::AMOUNT_RANGE, 0.01, &unit(""));
        widgets::number(ui, "Finishing a piece", &mut prices.finishing_minutes, Prices::AMOUNT_RANGE, 0.5, " min");
        widgets::number(ui, "Finishing", &mut prices.finishing_per_hour, Prices::AMOUNT_RANGE, 0.5, &unit("/h"));
        let shares = [
            ("Spares", &mut prices.spares, Prices::SPARES_RANGE),
            ("Failed prints", &mut prices.failure_rate, Prices::FAILURE_RANGE),
        ];
        for (label, share, range) in shares {
            let whole_percents = (0..).take_while(|&percent| range.contains(&(f64::from(percent) / 100.0)));
            let max_percent: u32 = whole_percents.last().unwrap_or_default();
            let mut percent = (100.0 * *share).round() as u32;
            if widgets::number(ui, label, &mut percent, 0..=max_percent, 0.3, "%").changed() {
                *share = f64::from(percent) / 100.0;
            }
        }
        if prices != before {
            self.choices.prices = Some(prices);
        }
        if printer != loaded.shop.printer.name {
            self.choices.printer = Some(printer);
        }
    }

    fn export(&mut self, ui: &mut Ui, desk: &Desk, lacks_any: bool) {
        widgets::section(ui, "Export");
        self.exports.folder(ui, desk);
        self.shot.take_if(|name| desk.shots.iter().all(|shot| shot.name != *name));
        let shots = desk.shots.iter().map(|shot| (Some(shot.name.clone()), shot.name.clone()));
        widgets::pick(ui, "Pieces for", &mut self.shot, [(None, "Every shot".to_owned())].into_iter().chain(shots));
        if lacks_any {
            ui.checkbox(&mut self.everything, "Those already printed too");
        } else {
            widgets::hint(ui, "Every piece is printed; these would be reprints.");
        }
        let request = ExportRequest {
            character: Some(desk.character().name.clone()),
            shot: self.shot.clone(),
            only_missing: !self.everything && lacks_any,
            ..ExportRequest::default()
        };
        if widgets::primary(ui, "Export plates", self.exports.is_idle()).clicked() {
            self.exports.start(ui, desk, ExportKind::Plates, "plates", &request);
            self.wants_plates = true;
        }
        widgets::hint(ui, "One 3MF a plate, in the order in which the shots need them. Add supports in your slicer.");
        if self.exports.status(ui) && std::mem::take(&mut self.wants_plates) {
            self.tab = Tab::Plates;
        }
        widgets::section(ui, "A file for each piece");
        ui.horizontal(|ui| {
            self.exports.buttons(ui, desk, &request, &[("STL", ExportKind::Pieces, "pieces")]);
            self.exports.buttons(
                ui,
                desk,
                &ExportRequest { format: Format::ThreeMf, ..request.clone() },
                &[("3MF with colours", ExportKind::Pieces, "pieces")],
            );
        });
        widgets::section(ui, "Before a long print");
        self.exports.buttons(
            ui,
            desk,
            &request,
            &[("Fit test", ExportKind::FitTest, "fit-test.stl"), ("Preview movie", ExportKind::Preview, "preview.mp4")],
        );
    }

    fn budget(&mut self, ui: &mut Ui, desk: &Desk, loaded: &Loaded) {
        let (folder, row, shop) = (desk.folder(), desk.character().clone(), loaded.shop.clone());
        let key = (shop.choices.clone(), Some(row.clone()), loaded.on_hand);
        self.budget.want(ui.ctx(), key, || {
            move |progress: &_| budget(&Project::open(&folder)?, Some(&row.name), &shop, progress).map(Into::into)
        });
        self.budget.show(ui);
        let Some(report) = self.budget.value.clone() else { return };
        egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            Grid::new("budget").striped(true).min_row_height(22.0).spacing([11.0, 2.0]).show(ui, |ui| {
                budget::BudgetReport::titles().iter().for_each(|title| drop(ui.label(theme::bold(*title, 11.0))));
                ui.end_row();
                for (cells, is_best) in report.table() {
                    cells.iter().for_each(|cell| {
                        drop(ui.label(RichText::new(cell).size(12.0).color(if is_best {
                            theme::GREEN
                        } else {
                            theme::TEXT
                        })))
                    });
                    ui.end_row();
                }
            });
            ui.add_space(theme::GAP);
            report.notes().iter().for_each(|note| widgets::hint(ui, note));
            ui.horizontal(|ui| {
                if ui.add_enabled(self.exports.is_idle(), egui::Button::new("Save as PDF")).clicked() {
                    let paper = self.exports.paper;
                    self.exports.run(ui, desk, "budget.pdf", move |_, out, _| report.pdf(paper, out));
                }
                ui.allocate_ui([180.0, 24.0].into(), |ui| self.exports.paper(ui));
            });
        });
    }
}
