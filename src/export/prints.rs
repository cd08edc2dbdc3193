//! Pieces and plates, for a slicer.

use std::{collections::HashMap, path::Path, sync::Arc};

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Exported, write_bytes};
use crate::{
    model::{Colour, Material, PieceId, Point, Progress, corners},
    numeric::PointTree,
    print::{Detail, Item, Packing, Printer, Settings, footprint, pose, stl, three_mf},
    project::{PieceCopy, Project},
    stage::{Cast, Foundry},
    text::{count, list},
};

/// Less thin skin than this is not worth a warning.
const THIN_MM2: f32 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Stl,
    #[value(name = "3mf")]
    ThreeMf,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plate {
    /// Its file's, without the extension.
    pub name: String,
    pub hours: f64,
    pub volume_ml: f64,
    pub pieces: Vec<Placed>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Placed {
    /// As in `T07.1`.
    pub copy: String,
    /// Left, front, right and back, in millimetres.
    pub bounds: [f32; 4],
}

/// Makes solids a few at a time, and hands each on in order. Returns warnings.
fn each_cast(
    project: &Project,
    settings: Settings,
    pieces: &[PieceId],
    progress: &Progress,
    mut take: impl FnMut(usize, Cast) -> Result<()>,
) -> Result<Vec<String>> {
    let (mut foundry, mut thin, mut stuck) = (Foundry::new(settings, Detail::Print), Vec::new(), Vec::new());
    let batch = 3 * rayon::current_num_threads().min(8);
    for (first, some) in (0..).step_by(batch).zip(pieces.chunks(batch)) {
        let orders: Vec<_> =
            some.iter().map(|&piece| foundry.order(project, piece, progress)).collect::<Result<_>>()?;
        progress.stage("Making the solids")?;
        progress.advance(first, pieces.len())?;
        for (index, cast) in orders
            .into_par_iter()
            .map(|order| order.cast(progress))
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .enumerate()
        {
            thin.extend((cast.thin_mm2 > THIN_MM2).then(|| format!("{} ({:.0} mm²)", some[index], cast.thin_mm2)));
            stuck.extend(
                Some(cast.part.title.clone())
                    .filter(|title| cast.pull.is_some_and(|pull| !pull.is_free()) && !stuck.contains(title)),
            );
            take(first + index, cast)?;
        }
    }
    foundry.keep_fittings(project)?;
    let thin = (!thin.is_empty()).then(|| {
        format!(
            "These have places under 0.3 mm thick that are seen from both sides, so they were not thickened: {}. They are usually the edges of lids, lips or ears; import the head larger if they break.",
            list(thin)
        )
    });
    Ok(thin
        .into_iter()
        .chain((!stuck.is_empty()).then(|| {
            format!("These parts do not come off in a straight line with the others in place: {}.", list(stuck))
        }))
        .collect())
}

/// Each triangle takes the colour of the nearest surface of the piece, or bare resin if it is far from any.
fn painted(name: String, cast: &Cast) -> Item {
    let (mesh, positions): &(_, Arc<[Point]>) = &cast.surface;
    let middle = |at: [Point; 3]| at.iter().sum::<Point>() / 3.0;
    let tree = PointTree::new(mesh.triangles.iter().map(|&triangle| middle(corners(positions, triangle))).enumerate());
    let (mut palette, mut numbers) = (vec![Material::RESIN], HashMap::<Colour, u32>::new());
    let paint = |&triangle: &_| {
        let at = middle(corners(cast.solid.vertices(), triangle));
        let Some((nearest, _)) = tree.nearest(at) else { return 0 };
        let normal =
            crate::model::area_normal(positions, mesh.triangles[nearest]).try_normalize(0.0).unwrap_or_default();
        if (at - positions[mesh.triangles[nearest][0] as usize]).dot(&normal).abs() > 0.4 {
            return 0;
        }
        let (own, tint) = (mesh.material(nearest).colour, mesh.vertex_colours[mesh.triangles[nearest][0] as usize]);
        let colour = std::array::from_fn(|c| (u16::from(own[c]) * u16::from(tint[c] | 7) / 255) as u8);
        *numbers.entry(colour).or_insert_with(|| {
            palette.push(colour);
            palette.len() as u32 - 1
        })
    };
    Item { name, paints: cast.solid.triangles().iter().map(paint).collect(), solid: cast.solid.clone(), palette }
}

/// With no printer to pose them for, they stay in head space.
pub fn pieces(
    project: &Project,
    settings: Settings,
    pieces: &[PieceId],
    printer: Option<&Printer>,
    format: Format,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let mut volumes = serde_json::Map::new();
    let warnings = each_cast(project, settings, pieces, progress, |index, cast| {
        let name = pieces[index].to_string();
        let solid = printer
            .map_or(cast.solid.clone(), |printer| pose(&cast.solid, cast.pull.map(|pull| pull.direction), printer));
        printer.map(|printer| Packing::new(printer).add(&name, footprint(&solid))).transpose()?;
        volumes.insert(name.clone(), solid.volume_ml().into());
        match format {
            Format::Stl => write_bytes(&out.join(format!("{name}.stl")), &stl(&solid)),
            Format::ThreeMf => {
                write_bytes(&out.join(format!("{name}.3mf")), &three_mf(&[Item { solid, ..painted(name, &cast) }])?)
            }
        }
    })?;
    let summary = format!(
        "{} ({:.1} ml)",
        count(pieces.len(), "piece"),
        volumes.values().filter_map(|ml| ml.as_f64()).sum::<f64>()
    );
    Ok(Exported {
        warnings,
        details: [("volumes_ml".to_owned(), volumes.into())].into_iter().collect(),
        ..Exported::new(summary, out)
    })
}

/// Plates are filled in the order of `copies`.
pub fn plates(
    project: &Project,
    settings: Settings,
    copies: &[PieceCopy],
    printer: &Printer,
    out: &Path,
    progress: &Progress,
) -> Result<(Exported, Vec<Plate>)> {
    let (mut packing, mut plates, mut items) = (Packing::new(printer), Vec::<Plate>::new(), Vec::new());
    let write =
        |plate: &Plate, items: &[Item]| write_bytes(&out.join(format!("{}.3mf", plate.name)), &three_mf(items)?);
    let mut warnings = each_cast(
        project,
        settings,
        &copies.iter().map(|copy| copy.piece).collect::<Vec<_>>(),
        progress,
        |index, cast| {
            let (copy, posed) = (&copies[index], pose(&cast.solid, cast.pull.map(|pull| pull.direction), printer));
            let (number, place) = packing.add(&copy.name(), footprint(&posed))?;
            if number == plates.len() {
                plates.last().map(|full| write(full, &std::mem::take(&mut items))).transpose()?;
                plates.push(Plate {
                    name: format!("plate-{:02}", number + 1),
                    hours: 0.0,
                    volume_ml: 0.0,
                    pieces: Vec::new(),
                });
            }
            let (solid, plate) = (posed.moved(place), &mut plates[number]);
            let bounds = solid.bounds();
            plate.volume_ml += solid.volume_ml();
            plate.hours = printer.hours(&packing.heights[number..], plate.volume_ml);
            plate.pieces.push(Placed {
                copy: format!("{}.{}", copy.piece, copy.number),
                bounds: [bounds.low.x, bounds.low.y, bounds.high.x, bounds.high.y],
            });
            items.push(Item { solid, ..painted(copy.name(), &cast) });
            Ok(())
        },
    )?;
    plates.last().map(|last| write(last, &items)).transpose()?;
    let stale = format!("plate-{:02}.3mf", plates.len() + 1);
    warnings.extend(
        out.join(&stale)
            .exists()
            .then(|| format!("{stale} and any after it in that folder are from an earlier export.")),
    );
    let (ml, hours) = plates.iter().fold((0.0, 0.0), |sum, plate| (sum.0 + plate.volume_ml, sum.1 + plate.hours));
    let summary = format!(
        "{} on {} for the {} ({ml:.1} ml, {hours:.1} h)",
        count(copies.len(), "piece"),
        count(plates.len(), "plate"),
        printer.name
    );
    let details = [("plates".to_owned(), serde_json::to_value(&plates)?)].into_iter().collect();
    Ok((Exported { warnings, details, ..Exported::new(summary, out) }, plates))
}
