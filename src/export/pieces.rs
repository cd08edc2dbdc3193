//! Pieces and plates, for a slicer.

use std::{collections::HashMap, path::Path, sync::Arc};

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use understudy_model::{
    Bounds, Build, Colour, Material, PieceId, Point, Progress, corners, numeric::KdTree, text::count,
};
use understudy_solids::{Item, Packing, Printer, Solid, footprint, pose, stl, three_mf};

use super::{
    Exported,
    proof::{Proven, prove},
    write_bytes,
};
use crate::{
    project::{PieceCopy, Project},
    stage::{PieceSolid, SolidBuilder},
};

const ASSEMBLY_FILE: &str = "assembly.json";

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
    /// An estimate, with their pads.
    #[serde(default)]
    pub supports_ml: f64,
    pub pieces: Vec<Placed>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Placed {
    /// As in `T07.1`.
    pub copy: String,
    /// Left, front, right and back, in millimetres.
    pub bounds: [f32; 4],
}

/// Each triangle takes the colour of the nearest surface of the piece, or bare resin if it is far from any.
fn painted(name: String, cast: &PieceSolid) -> Item {
    let (mesh, positions): &(_, Arc<[Point]>) = &cast.surface;
    let middle = |at: [Point; 3]| at.iter().sum::<Point>() / 3.0;
    let tree = KdTree::new(mesh.triangles.iter().map(|&triangle| middle(corners(positions, triangle))).enumerate());
    let (mut palette, mut numbers) = (vec![Material::RESIN], HashMap::<Colour, u32>::new());
    let paint = |&triangle: &_| {
        let at = middle(corners(cast.solid.vertices(), triangle));
        let Some((nearest, _)) = tree.nearest(at) else { return 0 };
        let normal =
            understudy_model::area_normal(positions, mesh.triangles[nearest]).try_normalize(0.0).unwrap_or_default();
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

fn posed(cast: &PieceSolid, printer: &Printer) -> Solid {
    pose(&cast.solid, cast.builder.assembly().build, cast.pull(), printer)
}

/// With no printer to pose them for, they stay in head space, and masks get a file that says how they go together.
pub fn pieces(
    project: &Project,
    foundry: SolidBuilder,
    pieces: &[PieceId],
    printer: Option<&Printer>,
    format: Format,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let Proven { casts, mut warnings } = prove(project, foundry, pieces, out, progress)?;
    progress.stage("Writing the solids")?;
    let mut volumes = serde_json::Map::new();
    for (index, piece) in pieces.iter().enumerate() {
        progress.advance(index, pieces.len())?;
        let cast = &casts[piece];
        let name = piece.to_string();
        let solid = printer.map_or_else(|| cast.solid.clone(), |printer| posed(cast, printer));
        if let Some(printer) = printer {
            Packing::new(printer).add(&name, footprint(&solid))?;
        }
        volumes.insert(name.clone(), solid.volume_ml().into());
        match format {
            Format::Stl => write_bytes(&out.join(format!("{name}.stl")), &stl(&solid))?,
            Format::ThreeMf => {
                let path = out.join(format!("{name}.3mf"));
                write_bytes(&path, &three_mf(&[Item { solid, ..painted(name, cast) }])?)?;
            }
        }
    }
    if printer.is_none() {
        let in_order: Vec<&PieceSolid> = pieces.iter().map(|piece| &casts[piece]).collect();
        warnings.extend(write_assembly(project, &in_order, out)?);
    }
    let total_ml: f64 = volumes.values().filter_map(|ml| ml.as_f64()).sum();
    let summary = format!("{} ({total_ml:.1} ml)", count(pieces.len(), "piece"));
    let details = [("volumes_ml".to_owned(), volumes.into())].into_iter().collect();
    Ok(Exported { warnings, details, ..Exported::new(summary, out) })
}

/// The file can describe only one head, so it takes the newest. Returns a warning if there are others.
fn write_assembly(project: &Project, casts: &[&PieceSolid], out: &Path) -> Result<Option<String>> {
    let masks = || casts.iter().filter(|cast| cast.builder.assembly().build == Build::Masks);
    let Some(newest) = masks().max_by_key(|cast| cast.part.generation) else { return Ok(None) };
    let names: Vec<String> =
        project.generation(newest.part.generation)?.parts.into_iter().map(|part| part.name).collect();
    write_bytes(&out.join(ASSEMBLY_FILE), &serde_json::to_vec_pretty(&newest.builder.assembly().to_json(&names))?)?;
    let has_others = masks().any(|cast| cast.part.generation != newest.part.generation);
    Ok(has_others
        .then(|| format!("These pieces are of several heads. {ASSEMBLY_FILE} describes that of {}.", newest.piece)))
}

/// Plates are filled in the order of `copies`.
pub fn plates(
    project: &Project,
    foundry: SolidBuilder,
    copies: &[PieceCopy],
    printer: &Printer,
    out: &Path,
    progress: &Progress,
) -> Result<(Exported, Vec<Plate>)> {
    let pieces: Vec<PieceId> = copies.iter().map(|copy| copy.piece).collect();
    let Proven { casts, mut warnings } = prove(project, foundry, &pieces, out, progress)?;
    let mut packing = Packing::new(printer);
    let mut places = Vec::new();
    for copy in copies {
        let (plate, place) = packing.add(&copy.name(), footprint(&posed(&casts[&copy.piece], printer)))?;
        places.push((plate, copy, place));
    }

    progress.stage("Writing the plates")?;
    let mut plates = Vec::new();
    for (number, on_plate) in places.chunk_by(|(a, ..), (b, ..)| a == b).enumerate() {
        progress.advance(number, packing.heights.len())?;
        let mut items = Vec::new();
        let mut pieces = Vec::new();
        for &(_, copy, place) in on_plate {
            let cast = &casts[&copy.piece];
            let solid = posed(cast, printer).moved(place);
            let Bounds { low, high } = solid.bounds();
            pieces.push(Placed {
                copy: format!("{}.{}", copy.piece, copy.number),
                bounds: [low.x, low.y, high.x, high.y],
            });
            items.push(Item { solid, ..painted(copy.name(), cast) });
        }
        let name = format!("plate-{:02}", number + 1);
        write_bytes(&out.join(format!("{name}.3mf")), &three_mf(&items)?)?;
        let volume_ml = items.iter().map(|item| item.solid.volume_ml()).sum();
        let supports_ml =
            items.par_iter().map(|item| printer.supports_ml(&item.solid)).collect::<Vec<_>>().iter().sum();
        let hours = printer.hours(&packing.heights[number..=number], volume_ml + supports_ml);
        plates.push(Plate { name, hours, volume_ml, supports_ml, pieces });
    }

    let stale = format!("plate-{:02}.3mf", plates.len() + 1);
    if out.join(&stale).exists() {
        warnings.push(format!("{stale} and any after it in that folder are from an earlier export."));
    }
    let total = |amount: fn(&Plate) -> f64| plates.iter().map(amount).sum::<f64>();
    let summary = format!(
        "{} on {} for the {} ({:.1} ml and about {:.0} ml of supports, {:.1} h)",
        count(copies.len(), "piece"),
        count(plates.len(), "plate"),
        printer.name,
        total(|plate| plate.volume_ml),
        total(|plate| plate.supports_ml),
        total(|plate| plate.hours),
    );
    let details = [("plates".to_owned(), serde_json::to_value(&plates)?)].into_iter().collect();
    Ok((Exported { warnings, details, ..Exported::new(summary, out) }, plates))
}
