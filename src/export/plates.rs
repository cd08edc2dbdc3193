//! Packs the pieces that are to be printed onto a 3D printer's build plates, and writes a 3MF file for each plate.
//!
//! A *piece* is one shape of one part of a head, and a *copy* is one physical print of it. The files are named
//! `plate-01.3mf` and so on, and are in millimetres. Each plate also gets an estimate of its resin and printing time.
//!
//! Packing is apart from writing, so that plates can be seen first. Colouring and compressing a plate takes a good part
//! of the time, so each file is kept in the project's cache.

use std::{collections::HashMap, path::Path};

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use understudy_model::{Bounds, PieceId, Progress, text::count_noun};
use understudy_solids::{PlatePacker, Printer, Solid, ThreeMfObject, encode_3mf, posed_size_mm};

use super::{
    checked_solids::{CheckedSolids, build_and_check},
    colours::{coloured_item, missing_pictures_warning},
    exported::Exported,
    misfit::MISFIT_PICTURE,
    output::{Format, OutputFolder},
};
use crate::{
    project::{CacheKey, PieceCopy, Project},
    stage::{PieceSolid, SolidBuilder, map_in_batches},
};

/// What one exported plate holds. It is reported as JSON, and is also stored with the project.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plate {
    /// The name of its file without the extension, as in `plate-01`.
    pub name: String,
    /// The estimated printing time.
    pub hours: f64,
    /// The volume of the pieces themselves.
    pub volume_ml: f64,
    /// The estimated volume of the supports that a slicer will add, with their pads.
    #[serde(default)]
    pub supports_ml: f64,
    pub pieces: Vec<PlacedCopy>,
}

/// Where one copy lies on its plate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlacedCopy {
    /// The piece's ID and the copy's number, as in `T07.1`.
    pub copy: String,
    /// Its left, front, right and back edges on the plate, in millimetres.
    pub bounds: [f32; 4],
}

/// Plates as they will be exported.
pub struct PackedPlates {
    pub plates: Vec<PackedPlate>,
    /// A noun phrase that says what they hold and take, in all.
    pub summary: String,
    pub warnings: Vec<String>,
    solids: HashMap<PieceId, PieceSolid>,
}

pub struct PackedPlate {
    pub description: Plate,
    /// In the order of the description's pieces.
    pub placements: Vec<Placement>,
}

/// The place that packing gave to one copy.
pub struct Placement {
    pub copy: PieceCopy,
    /// The piece's solid, turned for printing and moved to its place.
    pub solid: Solid,
}

/// Checks that the pieces can be assembled, and fills plates in the order of `copies`. `out` is the folder that gets
/// the picture of a piece that does not fit.
pub fn pack_plates(
    project: &Project,
    builder: &mut SolidBuilder,
    copies: &[PieceCopy],
    printer: &Printer,
    out: Option<&Path>,
    progress: &Progress,
) -> Result<PackedPlates> {
    let piece_ids: Vec<PieceId> = copies.iter().map(|copy| copy.piece).collect();
    let CheckedSolids { solids, mut warnings } = build_and_check(project, builder, &piece_ids, out, progress)?;
    let orient = |piece: &PieceId| Ok(solids[piece].oriented_for(printer));
    let oriented_solids = map_in_batches("Packing the plates", &piece_ids, progress, orient)?;

    let mut packing = PlatePacker::new(printer);
    let mut placements_by_plate: Vec<Vec<Placement>> = Vec::new();
    for (copy, oriented) in copies.iter().zip(oriented_solids) {
        let (index, plate_from_oriented) = packing.add(&copy.name(), posed_size_mm(&oriented))?;
        placements_by_plate.resize_with(index + 1, Vec::new);
        let solid = oriented.transformed(plate_from_oriented);
        placements_by_plate[index].push(Placement { copy: copy.clone(), solid });
    }
    let mut plates = Vec::new();
    for (index, placements) in placements_by_plate.into_iter().enumerate() {
        progress.check_cancelled()?;
        let description = describe_plate(plate_name(index), &placements, packing.plate_heights_mm[index], printer);
        plates.push(PackedPlate { description, placements });
    }
    warnings.extend(missing_pictures_warning(solids.values().map(|PieceSolid { surface: (mesh, _), .. }| &**mesh)));
    Ok(PackedPlates { summary: summarise(&plates, copies.len(), printer), plates, warnings, solids })
}

/// Packs the plates and writes them to a folder. Returns the export's report, and what each plate holds.
pub fn write_plates(
    project: &Project,
    builder: &mut SolidBuilder,
    copies: &[PieceCopy],
    printer: &Printer,
    folder: &mut OutputFolder,
    progress: &Progress,
) -> Result<(Exported, Vec<Plate>)> {
    let PackedPlates { plates, summary, warnings, solids } =
        pack_plates(project, builder, copies, printer, Some(folder.path()), progress)?;
    let cache = project.solid_cache();
    let mut written = Vec::new();
    let plate_count = plates.len();
    for (number, PackedPlate { description, placements }) in (1..).zip(plates) {
        let key = file_key(&placements, &solids);
        let bytes = match cache.read(key) {
            Some(kept) => kept,
            None => {
                let stage = format!("Writing plate {number} of {plate_count}");
                let bytes = encode_plate(&stage, &placements, &solids, progress)?;
                cache.write(key, &bytes);
                bytes
            }
        };
        progress.check_cancelled()?;
        folder.write_bytes(&format!("{}.3mf", description.name), Format::ThreeMf, &bytes)?;
        written.push(description);
    }
    let mut exported = Exported { warnings, ..Exported::new(summary, folder.path()) };
    exported.details.insert("plates".to_owned(), serde_json::to_value(&written)?);
    Ok((exported, written))
}

/// Stands for all that is in a plate's file: each copy's name, its solid and colours, and where it lies.
fn file_key(placements: &[Placement], solids: &HashMap<PieceId, PieceSolid>) -> CacheKey {
    let with_placement = |key: CacheKey, Placement { copy, solid }: &Placement| {
        key.with_text(&copy.name()).with_value(solids[&copy.piece].key).with_array(solid.vertices())
    };
    placements.iter().fold(CacheKey::new("plate"), with_placement)
}

/// The bytes of a plate's file. `stage` names this work in the progress.
fn encode_plate(
    stage: &str,
    placements: &[Placement],
    solids: &HashMap<PieceId, PieceSolid>,
    progress: &Progress,
) -> Result<Vec<u8>> {
    let colour =
        |Placement { copy, solid }: &Placement| Ok(coloured_item(copy.name(), &solids[&copy.piece], solid.clone()));
    let items: Vec<ThreeMfObject> = map_in_batches(stage, placements, progress, colour)?;
    encode_3mf(&items)
}

/// Whether a file has a name that an export of plates gives.
pub fn is_file_of_plates(name: &str) -> bool {
    let number = name.strip_prefix("plate-").and_then(|rest| rest.strip_suffix(".3mf"));
    name == MISFIT_PICTURE || number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// The name of the plate at an index that counts from 0.
fn plate_name(index: usize) -> String {
    format!("plate-{:02}", index + 1)
}

/// Lists what a plate holds, and estimates what it takes to print. `height_mm` is that of its tallest piece.
fn describe_plate(name: String, placements: &[Placement], height_mm: f32, printer: &Printer) -> Plate {
    let mut placed_copies = Vec::new();
    for Placement { copy, solid } in placements {
        let Bounds { low, high } = solid.bounds();
        let copy_name = format!("{}.{}", copy.piece, copy.number);
        placed_copies.push(PlacedCopy { copy: copy_name, bounds: [low.x, low.y, high.x, high.y] });
    }

    let volume_ml: f64 = placements.iter().map(|placed| placed.solid.volume_ml()).sum();
    // The estimates are made in parallel but added in order, so that the sum does not depend on the threads.
    let supports_of_each_ml: Vec<f64> =
        placements.par_iter().map(|placed| printer.supports_ml(&placed.solid)).collect();
    let supports_ml: f64 = supports_of_each_ml.iter().sum();
    let hours = printer.printing_hours(&[height_mm], volume_ml + supports_ml);
    Plate { name, hours, volume_ml, supports_ml, pieces: placed_copies }
}

fn summarise(plates: &[PackedPlate], copy_count: usize, printer: &Printer) -> String {
    let volume_ml: f64 = plates.iter().map(|plate| plate.description.volume_ml).sum();
    let supports_ml: f64 = plates.iter().map(|plate| plate.description.supports_ml).sum();
    let hours: f64 = plates.iter().map(|plate| plate.description.hours).sum();
    format!(
        "{} on {} for the {} ({volume_ml:.1} ml and about {supports_ml:.0} ml of supports, {hours:.1} h)",
        count_noun(copy_count, "piece"),
        count_noun(plates.len(), "plate"),
        printer.name,
    )
}
