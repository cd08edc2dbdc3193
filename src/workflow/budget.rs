//! What libraries of each size would cost.
//!
//! Volumes, footprints and magnets come from real solids of a few pieces a part, made on a coarse grid.
//! A mouth's volume depends on how far one sees into it, so that takes more of them, on the fine grid.

use std::{fmt, path::Path};

use anyhow::{Context, Result};
use rayon::prelude::*;
use serde::Serialize;

use super::{
    plan::{self, Study, Tradeoff},
    printing::Shop,
};
use crate::{
    export::{
        Exported,
        paper::{self, BudgetPage, Paper},
    },
    library::Solution,
    model::{CORE, Progress},
    numeric::vector::spread,
    print::{Blank, Detail, Jig, Packing, Prices, Solid, footprint, pose},
    project::Project,
    text::{columns, count, grouped},
};

/// Solids of a part: at first, and if their volumes differ by more than [`ALIKE`].
const SAMPLES: [usize; 2] = [3, 8];
const ALIKE: f64 = 0.03;
const TITLES: [&str; 9] = ["", "Pieces", "Error", "Material", "Plates", "Printing", "Magnets", "Finishing", "Cost"];

/// What one piece of a part takes.
#[derive(Clone, Debug, Serialize)]
pub struct Unit {
    pub part: String,
    pub volume_ml: f64,
    pub magnets: usize,
    /// Pieces that need no printing.
    pub on_hand: usize,
    #[serde(skip)]
    footprint: [f32; 3],
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    /// For each swapped part.
    pub sizes: Vec<usize>,
    pub pieces: usize,
    /// The root mean square distance from the animation.
    pub error_mm: f64,
    /// Of one copy of each piece that is not on hand, the core included.
    pub volume_ml: f64,
    /// The rest count spares, failures and supports too.
    pub material_ml: f64,
    pub plates: usize,
    pub printer_hours: f64,
    pub magnets: usize,
    pub finishing_hours: f64,
    pub cost: f64,
}

#[derive(Serialize)]
pub struct Report {
    pub character: String,
    pub printer: String,
    pub prices: Prices,
    pub parts: Vec<Unit>,
    pub sizes: Vec<Row>,
    pub recommended: Row,
    pub current_plan: Option<Row>,
    pub every_frame: Row,
    #[serde(skip)]
    curve: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Cost(f64),
    PrinterHours(f64),
}

#[derive(Clone)]
pub struct Estimate {
    shop: Shop,
    units: Vec<Unit>,
}

impl Estimate {
    /// `solutions` are libraries of a likely size.
    pub fn new(
        project: &Project,
        study: &Study,
        solutions: &[Solution],
        shop: &Shop,
        progress: &Progress,
    ) -> Result<Self> {
        let shapes = |part: usize, most: usize| -> Vec<_> {
            let pieces = &solutions[part].pieces;
            spread(pieces.rows(), most).map(|piece| study.parts[part].space.shape(&pieces[piece])).collect()
        };
        let blank = Blank {
            layout: &study.layout,
            anchor: study.source.shape(&study.layout.anchor),
            founders: (0..solutions.len()).map(|part| shapes(part, 64)).collect(),
            fittings: None,
        };
        let (mut jig, mut units) = (Jig::new(blank, shop.choices.solids, Detail::Draft, progress)?, Vec::new());
        progress.stage("Measuring sample solids")?;
        for (position, part) in study.parts.iter().enumerate() {
            progress.advance(position, study.parts.len())?;
            let pull = (part.name != CORE).then(|| jig.pull(position).direction);
            // In order of height, an even spread has its share of open jaws.
            let mut shapes = shapes(position, 256);
            shapes.sort_by_cached_key(|shape| shape.iter().map(|point| (1e3 * point.y) as i64).sum::<i64>());
            let sample = |jig: &Jig, count: usize| -> Result<Vec<Solid>> {
                jig.prepare(position)?;
                let count = count.min(shapes.len());
                let shape = |index: usize| &shapes[(2 * index + 1) * shapes.len() / (2 * count)];
                let make =
                    |index| Ok(pose(&jig.make(position, shape(index), "X00", progress)?.solid, pull, &shop.printer));
                (0..count).into_par_iter().map(make).collect()
            };
            let mut solids = sample(&jig, SAMPLES[0])?;
            if solids.iter().any(|solid| (solid.volume_ml() / solids[0].volume_ml() - 1.0).abs() > ALIKE) {
                jig.refine(position);
                solids = sample(&jig, SAMPLES[1])?;
            }
            let footprint = [0, 1, 2].map(|axis| solids.iter().map(|solid| footprint(solid)[axis]).fold(0.0, f32::max));
            Packing::new(&shop.printer).add(&format!("a {} piece", part.name), footprint)?;
            let on_hand = part
                .ids
                .iter()
                .filter(|&&piece| project.best_copy(piece).is_ok_and(|copy| copy.state.is_on_hand()))
                .count();
            let volume_ml = solids.iter().map(|solid| solid.volume_ml()).sum::<f64>() / solids.len() as f64;
            units.push(Unit { part: part.name.clone(), volume_ml, magnets: jig.magnets(position), on_hand, footprint });
        }
        Ok(Self { shop: shop.clone(), units })
    }

    /// The cost of libraries of the given sizes, one for each swapped part.
    pub fn row(&self, sizes: &[usize], error_mm: f64) -> Row {
        let Shop { printer, prices, .. } = &self.shop;
        let needed: Vec<usize> = self
            .units
            .iter()
            .enumerate()
            .map(|(part, unit)| sizes.get(part).unwrap_or(&1).saturating_sub(unit.on_hand))
            .collect();
        let copies = |part: usize| needed[part] as f64 * if part < sizes.len() { 1.0 + prices.spares } else { 1.0 };
        let sum = |each: fn(&Unit) -> f64| {
            self.units.iter().enumerate().map(|(part, unit)| copies(part) * each(unit)).sum::<f64>()
        };
        // Shots need the parts' pieces by turns, and the core first.
        let turns = |part: usize| {
            (0..copies(part).round() as usize)
                .map(move |copy| (if part < sizes.len() { (copy + 1) as f64 / copies(part) } else { 0.0 }, part))
        };
        let mut order: Vec<(f64, usize)> = (0..self.units.len()).flat_map(turns).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut packing = Packing::new(printer);
        order.iter().for_each(|turn| drop(packing.add("", self.units[turn.1].footprint)));
        let (tries, ml) = (1.0 / (1.0 - prices.failure_rate), sum(|unit| unit.volume_ml));
        let (material_ml, printer_hours) =
            (tries * printer.with_supports(ml), tries * printer.hours(&packing.heights, ml));
        let (magnets, finishing_hours) =
            (sum(|unit| unit.magnets as f64).ceil(), sum(|_| 1.0) * prices.finishing_minutes / 60.0);
        let making = material_ml / 1000.0 * prices.material_per_litre + printer_hours * prices.printer_per_hour;
        Row {
            sizes: sizes.to_vec(),
            pieces: sizes.iter().sum(),
            error_mm,
            volume_ml: self.units.iter().zip(&needed).map(|(unit, &needed)| unit.volume_ml * needed as f64).sum(),
            material_ml,
            plates: (tries * packing.heights.len() as f64).round() as usize,
            printer_hours,
            magnets: magnets as usize,
            finishing_hours,
            cost: making + magnets * prices.magnet + finishing_hours * prices.finishing_per_hour,
        }
    }

    /// A row for each point.
    pub fn rows(&self, tradeoff: &Tradeoff) -> Vec<Row> {
        tradeoff.sizes.par_iter().zip(&tradeoff.errors_mm).map(|(sizes, &error_mm)| self.row(sizes, error_mm)).collect()
    }
}

/// If any piece is on hand, the sizes grow from the current libraries; if none is, they are those of fresh plans.
pub fn budget(project: &Project, character: Option<&str>, shop: &Shop, progress: &Progress) -> Result<Report> {
    let (row, recipe) = (project.character_named(character)?, plan::current_recipe(project, character)?);
    let mut request = plan::Request {
        character: Some(row.name.clone()),
        recipe: recipe.unwrap_or_default(),
        ..plan::Request::default()
    };
    let mut study = Study::new(project, &request, progress)?;
    let current = study.generation.is_some().then(|| study.solve(None, progress)).transpose()?;
    let measured =
        current.as_ref().map(|current| Estimate::new(project, &study, current, shop, progress)).transpose()?;
    let current_plan = current.as_ref().zip(measured.as_ref()).map(|(current, estimate)| {
        estimate.row(
            &current[..study.swapped().len()].iter().map(|solution| solution.pieces.rows()).collect::<Vec<_>>(),
            study.mean_error_mm(current),
        )
    });
    if measured.as_ref().is_some_and(|estimate| estimate.units.iter().all(|unit| unit.on_hand == 0)) {
        request.afresh = true;
        study = Study::new(project, &request, progress)?;
    }
    let tradeoff = study.tradeoff(study.usual_largest(), None, progress)?;
    let estimate = measured.filter(|estimate| estimate.units.len() == study.parts.len());
    let estimate = estimate
        .map_or_else(|| Estimate::new(project, &study, &tradeoff.solutions(tradeoff.knee), shop, progress), Ok)?;
    let (curve, frames) = (estimate.rows(&tradeoff), study.film.coordinates.rows());
    let last = curve.len() - 1;
    let mut shown: Vec<usize> = (0..=9)
        .map(|step| ((last + 4) as f64 / 4.0).powf(f64::from(step) / 9.0) * 4.0 - 4.0)
        .map(|point| point.round() as usize)
        .chain([tradeoff.knee])
        .collect();
    shown.sort_unstable();
    shown.dedup();
    let unprinted = Estimate {
        units: estimate.units.iter().map(|unit| Unit { on_hand: 0, ..unit.clone() }).collect(),
        ..estimate.clone()
    };
    Ok(Report {
        character: row.name,
        printer: shop.printer.name.clone(),
        prices: shop.prices.clone(),
        sizes: shown.into_iter().map(|point| curve[point.min(last)].clone()).collect(),
        recommended: curve[tradeoff.knee].clone(),
        every_frame: unprinted.row(&vec![frames; study.swapped().len()], 0.0),
        parts: estimate.units,
        current_plan,
        curve,
    })
}

/// Plans the best libraries that keep within a limit.
pub fn plan_within(
    project: &Project,
    request: &plan::Request,
    shop: &Shop,
    limit: Limit,
    progress: &Progress,
) -> Result<plan::Report> {
    let study = Study::new(project, request, progress)?;
    let (usual, swapped) = (study.usual_largest(), study.swapped().len());
    let trial = study.solve_for(&vec![usual.min(24); swapped], false, progress)?;
    let estimate = Estimate::new(project, &study, &trial, shop, progress)?;
    let (most, amount): (f64, fn(&Row) -> f64) = match limit {
        Limit::Cost(most) => (most, |row| row.cost),
        Limit::PrinterHours(most) => (most, |row| row.printer_hours),
    };
    let with = |part: usize, count: usize| {
        amount(&estimate.row(&(0..swapped).map(|other| if other == part { count } else { 1 }).collect::<Vec<_>>(), 0.0))
    };
    let prices: Vec<f64> = (0..swapped).map(|part| (with(part, 201) - with(part, 1)).max(1e-6) / 200.0).collect();
    let affordable = prices.iter().map(|price| (most / price).ceil() as usize).max().unwrap_or(1);
    let tradeoff =
        study.tradeoff(affordable.clamp(2, 5 * usual).min(study.film.coordinates.rows()), Some(&prices), progress)?;
    let rows = estimate.rows(&tradeoff);
    let told = |row: &Row| {
        format!(
            "{} and {:.1} printer hours on the {}",
            shop.prices.money(row.cost),
            row.printer_hours,
            shop.printer.name
        )
    };
    let best = rows.iter().rfind(|row| amount(row) <= most);
    let best = best.with_context(|| {
        format!("even one piece a part takes {}; raise the limit, or check the prices", told(&rows[0]))
    })?;
    let mut report = study.commit(project, &study.solve_for(&best.sizes, false, progress)?, progress)?;
    report.notes.push(format!("This takes {}.", told(best)));
    Ok(report)
}

impl Report {
    /// Each with whether it is the recommended one.
    pub fn table(&self) -> Vec<(Vec<String>, bool)> {
        let cells = |title: &str, row: &Row| {
            let sizes = if row.sizes.len() == 2 && row.pieces < 1000 {
                format!("{} + {}", row.sizes[0], row.sizes[1])
            } else {
                grouped(row.pieces)
            };
            let hours = |hours: f64| {
                if hours < 100.0 { format!("{hours:.1} h") } else { format!("{} h", grouped(hours.round() as usize)) }
            };
            let material = if row.material_ml < 1e4 {
                format!("{:.0} ml", row.material_ml)
            } else {
                format!("{:.1} l", row.material_ml / 1000.0)
            };
            let amounts = [
                material,
                grouped(row.plates),
                hours(row.printer_hours),
                grouped(row.magnets),
                hours(row.finishing_hours),
                self.prices.money(row.cost),
            ];
            [title.to_owned(), sizes, format!("{:.3} mm", row.error_mm)].into_iter().chain(amounts).collect::<Vec<_>>()
        };
        let sized = self
            .sizes
            .iter()
            .map(|row| (row, row.sizes == self.recommended.sizes))
            .map(|(row, is_best)| (cells(if is_best { "Recommended" } else { "" }, row), is_best));
        let others = self
            .current_plan
            .iter()
            .map(|row| cells("Current plan", row))
            .chain([cells("Every frame", &self.every_frame)]);
        sized.chain(others.map(|cells| (cells, false))).collect()
    }

    pub fn notes(&self) -> Vec<String> {
        let (prices, on_hand) = (&self.prices, self.parts.iter().map(|unit| unit.on_hand).sum());
        let units = self.parts.iter().map(|unit| format!("{} {:.2} ml", unit.part, unit.volume_ml));
        let mut notes = vec![
            "The recommended size is the knee of the curve, where more pieces stop paying.".to_owned(),
            format!("One piece takes: {}.", crate::text::list(units)),
            format!(
                "Counted in: supports, {:.0}% spares, {:.0}% failed prints, and {} min of finishing a piece.",
                100.0 * prices.spares,
                100.0 * prices.failure_rate,
                prices.finishing_minutes
            ),
            format!(
                "Prices in {}: {} a litre, {} a printer hour, {} a magnet, {} an hour of finishing.",
                prices.currency,
                prices.material_per_litre,
                prices.printer_per_hour,
                prices.magnet,
                prices.finishing_per_hour
            ),
        ];
        notes.extend((on_hand > 0).then(|| format!("{} on hand, which cost nothing more.", count(on_hand, "piece"))));
        notes
    }

    fn subtitle(&self) -> String {
        format!("{} on the {}", count(self.every_frame.sizes[0], "frame"), self.printer)
    }

    pub fn pdf(&self, paper: Paper, out: &Path) -> Result<Exported> {
        let page = BudgetPage {
            title: format!("Budget: {}", self.character),
            subtitle: self.subtitle(),
            curve: self.curve.iter().map(|row| [row.pieces as f64, row.error_mm, row.cost]).collect(),
            recommended: self.curve.iter().position(|row| row.sizes == self.recommended.sizes).unwrap_or(0),
            currency: &self.prices.currency,
            titles: &TITLES,
            rows: self.table(),
            notes: self.notes(),
        };
        paper::budget(&page, paper, out)
    }

    pub fn titles() -> &'static [&'static str] {
        &TITLES
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{}: {}\n\n{}",
            self.character,
            self.subtitle(),
            columns(&TITLES, self.table().into_iter().map(|row| row.0))
        )?;
        self.notes().iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
