//! Packs the pieces that are to be printed onto a 3D printer's build plates, and writes a 3MF file for each plate.
//!
//! A *piece* is one shape of one part of a head, and a *copy* is one physical print of it. The files are named
//! `plate-01.3mf` and so on, and are in millimetres. Each plate also gets an estimate of its resin and printing time.

use anyhow::Result;
use nalgebra::Isometry3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use understudy_model::{Bounds, PieceId, Progress, text::count_noun};
use understudy_solids::{PlatePacker, Printer, ThreeMfObject, encode_3mf, posed_size_mm};

use super::{
    checked_solids::{CheckedSolids, build_and_check, oriented_for_printing},
    colours::{coloured_item, missing_pictures_warning},
    exported::Exported,
    misfit::MISFIT_PICTURE,
    output::{Format, OutputFolder},
};
use crate::{
    project::{PieceCopy, Project},
    stage::{PieceSolid, SolidBuilder},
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
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlacedCopy {
    /// The piece's ID and the copy's number, as in `T07.1`.
    pub copy: String,
    /// Its left, front, right and back edges on the plate, in millimetres.
    pub bounds: [f32; 4],
}

/// The place that packing gave to one copy.
struct Placement<'a> {
    copy: &'a PieceCopy,
    piece: &'a PieceSolid,
    plate_index: usize,
    /// Moves the solid to its place, once it has been turned for printing.
    plate_from_oriented: Isometry3<f32>,
}

/// Writes the plates to a folder, after checking that the pieces can be assembled.
///
/// Plates are filled in the order of `copies`. Returns the export's report, and what each plate holds.
pub fn write_plates(
    project: &Project,
    builder: &mut SolidBuilder,
    copies: &[PieceCopy],
    printer: &Printer,
    folder: &mut OutputFolder,
    progress: &Progress,
) -> Result<(Exported, Vec<Plate>)> {
    let piece_ids: Vec<PieceId> = copies.iter().map(|copy| copy.piece).collect();
    let CheckedSolids { solids, mut warnings } =
        build_and_check(project, builder, &piece_ids, folder.path(), progress)?;

    let mut packing = PlatePacker::new(printer);
    let mut placements = Vec::new();
    for copy in copies {
        let piece = &solids[&copy.piece];
        let size_mm = posed_size_mm(&oriented_for_printing(piece, printer));
        let (plate_index, plate_from_oriented) = packing.add(&copy.name(), size_mm)?;
        placements.push(Placement { copy, piece, plate_index, plate_from_oriented });
    }

    progress.begin_stage("Writing the plates")?;
    let mut written = Vec::new();
    let mut coloured_count = 0;
    for (index, on_plate) in placements.chunk_by(|a, b| a.plate_index == b.plate_index).enumerate() {
        let mut items = Vec::new();
        for &Placement { copy, piece, plate_from_oriented, .. } in on_plate {
            progress.set_done(coloured_count, placements.len())?;
            let solid = oriented_for_printing(piece, printer).transformed(plate_from_oriented);
            items.push(coloured_item(copy.name(), piece, solid));
            coloured_count += 1;
        }
        let name = plate_name(index);
        folder.write_bytes(&format!("{name}.3mf"), Format::ThreeMf, &encode_3mf(&items)?)?;
        written.push(describe_plate(name, on_plate, &items, packing.plate_heights_mm[index], printer));
    }
    warnings.extend(missing_pictures_warning(solids.values().map(|PieceSolid { surface: (mesh, _), .. }| &**mesh)));

    let mut exported =
        Exported { warnings, ..Exported::new(summarise(&written, copies.len(), printer), folder.path()) };
    exported.details.insert("plates".to_owned(), serde_json::to_value(&written)?);
    Ok((exported, written))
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

/// Lists what a plate holds, and estimates what it takes to print. `items` has a solid for each of the placements, and
/// `height_mm` is that of the tallest.
fn describe_plate(
    name: String,
    placements: &[Placement],
    items: &[ThreeMfObject],
    height_mm: f32,
    printer: &Printer,
) -> Plate {
    let mut placed_copies = Vec::new();
    for (Placement { copy, .. }, item) in placements.iter().zip(items) {
        let Bounds { low, high } = item.solid.bounds();
        let copy_name = format!("{}.{}", copy.piece, copy.number);
        placed_copies.push(PlacedCopy { copy: copy_name, bounds: [low.x, low.y, high.x, high.y] });
    }

    let volume_ml: f64 = items.iter().map(|item| item.solid.volume_ml()).sum();
    // The estimates are made in parallel but added in order, so that the sum does not depend on the threads.
    let supports_of_items_ml: Vec<f64> = items.par_iter().map(|item| printer.supports_ml(&item.solid)).collect();
    let supports_ml: f64 = supports_of_items_ml.iter().sum();
    let hours = printer.printing_hours(&[height_mm], volume_ml + supports_ml);
    Plate { name, hours, volume_ml, supports_ml, pieces: placed_copies }
}

fn summarise(plates: &[Plate], copy_count: usize, printer: &Printer) -> String {
    let volume_ml: f64 = plates.iter().map(|plate| plate.volume_ml).sum();
    let supports_ml: f64 = plates.iter().map(|plate| plate.supports_ml).sum();
    let hours: f64 = plates.iter().map(|plate| plate.hours).sum();
    format!(
        "{} on {} for the {} ({volume_ml:.1} ml and about {supports_ml:.0} ml of supports, {hours:.1} h)",
        count_noun(copy_count, "piece"),
        count_noun(plates.len(), "plate"),
        printer.name,
    )
}
