//! What one piece of each part takes, and so what a library does.
//!
//! Volumes, supports, footprints and magnets come from real solids of a few pieces a part, made on a coarse grid.
//! Where those differ, as mouths do, it takes more of them, on the fine grid.

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;
use understudy_model::{CORE, Progress};
use understudy_plan::library::Solution;
use understudy_solids::{Detail, GenerationBuilder, GenerationSurfaces, Packing, Solid, footprint, pose};

use crate::{
    project::Project,
    workflow::{
        plan::{Study, Tradeoff},
        printing::PrintSetup,
    },
};

/// Solids of a part: at first, and if their volumes differ by more than [`ALIKE`].
const SAMPLES: [usize; 2] = [3, 8];
const ALIKE: f64 = 0.03;

/// What one piece of a part takes.
#[derive(Clone, Debug, Serialize)]
pub struct Unit {
    pub part: String,
    pub volume_ml: f64,
    /// With their pad.
    pub supports_ml: f64,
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

#[derive(Clone)]
pub struct Estimate {
    shop: PrintSetup,
    pub(super) units: Vec<Unit>,
}

impl Estimate {
    /// `solutions` are libraries of a likely size.
    pub fn new(
        project: &Project,
        study: &Study,
        solutions: &[Solution],
        shop: &PrintSetup,
        progress: &Progress,
    ) -> Result<Self> {
        let socket_at = shop.choices.socket_places.get(&study.row.id).copied();
        let blank = GenerationSurfaces { socket_at, ..study.blank(solutions) };
        let mut builder = GenerationBuilder::new(blank, shop.choices.solids, Detail::Draft, progress)?;
        let assembly = builder.assembly();
        let mut units = Vec::new();
        progress.stage("Measuring sample solids")?;
        for (position, part) in study.parts.iter().enumerate() {
            progress.advance(position, study.parts.len())?;
            let pull = (part.name != CORE).then(|| assembly.pulls[position]);
            // In order of height, an even spread has its share of open jaws.
            let mut shapes = part.shapes(&solutions[position], 256);
            shapes.sort_by_cached_key(|shape| shape.iter().map(|point| (1e3 * point.y) as i64).sum::<i64>());
            let sample = |builder: &GenerationBuilder, count: usize| -> Result<Vec<Solid>> {
                builder.prepare(position)?;
                let count = count.min(shapes.len());
                let shape = |index: usize| &shapes[(2 * index + 1) * shapes.len() / (2 * count)];
                let make = |index| {
                    let solid = builder.make(position, shape(index), "X00", progress)?;
                    Ok(pose(&solid, assembly.build, pull, &shop.printer))
                };
                (0..count).into_par_iter().map(make).collect()
            };
            let mut solids = sample(&builder, SAMPLES[0])?;
            if solids.iter().any(|solid| (solid.volume_ml() / solids[0].volume_ml() - 1.0).abs() > ALIKE) {
                builder.refine(position);
                solids = sample(&builder, SAMPLES[1])?;
            }
            let footprint = [0, 1, 2].map(|axis| solids.iter().map(|solid| footprint(solid)[axis]).fold(0.0, f32::max));
            Packing::new(&shop.printer).add(&format!("a {} piece", part.name), footprint)?;
            let on_hand = part
                .ids
                .iter()
                .filter(|&&piece| project.best_copy(piece).is_ok_and(|copy| copy.state.is_on_hand()))
                .count();
            let mean = |amount: &dyn Fn(&Solid) -> f64| solids.iter().map(amount).sum::<f64>() / solids.len() as f64;
            units.push(Unit {
                part: part.name.clone(),
                volume_ml: mean(&Solid::volume_ml),
                supports_ml: mean(&|solid| shop.printer.supports_ml(solid)),
                magnets: assembly.magnets(position),
                on_hand,
                footprint,
            });
        }
        Ok(Self { shop: shop.clone(), units })
    }

    /// The cost of libraries of the given sizes, one for each swapped part.
    pub fn row(&self, sizes: &[usize], error_mm: f64) -> Row {
        let PrintSetup { printer, prices, .. } = &self.shop;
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
        let tries = 1.0 / (1.0 - prices.failure_rate);
        let ml = sum(|unit| unit.volume_ml + unit.supports_ml);
        let material_ml = tries * ml;
        let printer_hours = tries * printer.hours(&packing.heights, ml);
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

    pub(super) fn with_nothing_on_hand(&self) -> Self {
        Self { units: self.units.iter().map(|unit| Unit { on_hand: 0, ..unit.clone() }).collect(), ..self.clone() }
    }

    /// A row for each point.
    pub fn rows(&self, tradeoff: &Tradeoff) -> Vec<Row> {
        tradeoff.sizes.par_iter().zip(&tradeoff.errors_mm).map(|(sizes, &error_mm)| self.row(sizes, error_mm)).collect()
    }
}
