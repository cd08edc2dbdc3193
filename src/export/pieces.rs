//! Exports a file for each piece (one shape of one part of a head), as a solid for a 3D printer's slicer.
//!
//! The files are named for the pieces' IDs, as in `T07.stl`, and are in millimetres. The solids are either turned the
//! way in which a given printer prints them, or left where they sit on the assembled head.

use std::path::Path;

use anyhow::Result;
use understudy_model::{ConstructionKind, PieceId, Progress, text::count_noun};
use understudy_solids::{PlatePacker, Printer, Solid, encode_3mf, encode_stl, posed_size_mm};

use super::{
    checked_solids::{CheckedSolids, build_and_check, oriented_for_printing},
    colours::{coloured_item, missing_pictures_warning},
    exported::Exported,
    files::write_bytes,
};
use crate::{
    project::Project,
    stage::{PieceSolid, SolidBuilder},
};

/// Says where an assembled head's magnets, neck socket and eyes are.
const ASSEMBLY_FILE: &str = "assembly.json";

/// The file format of a solid. 3MF holds colours, and STL does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum SolidFormat {
    #[default]
    Stl,
    #[value(name = "3mf")]
    ThreeMf,
}

/// Writes the solids of the given pieces into the folder `out`, after checking that they can be assembled.
///
/// With a printer, each is turned for printing and must fit on its plate. With none, they stay in place on the head,
/// and a head that is built as masks (flat-backed pieces on a flat core) also gets `assembly.json`.
pub fn write_pieces(
    project: &Project,
    builder: SolidBuilder,
    piece_ids: &[PieceId],
    printer: Option<&Printer>,
    format: SolidFormat,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let CheckedSolids { solids, mut warnings } = build_and_check(project, builder, piece_ids, out, progress)?;
    let in_order: Vec<&PieceSolid> = piece_ids.iter().map(|id| &solids[id]).collect();

    progress.begin_stage("Writing the solids")?;
    let mut volumes_ml = serde_json::Map::new();
    for (index, piece) in in_order.iter().enumerate() {
        progress.set_done(index, in_order.len())?;
        let solid = match printer {
            Some(printer) => oriented_to_fit_plate(piece, printer)?,
            None => piece.solid.clone(),
        };
        volumes_ml.insert(piece.piece.to_string(), solid.volume_ml().into());
        write_solid(piece, solid, format, out)?;
    }
    if format == SolidFormat::ThreeMf {
        warnings.extend(missing_pictures_warning(in_order.iter().map(|PieceSolid { surface: (mesh, _), .. }| &**mesh)));
    }
    if printer.is_none() {
        warnings.extend(write_assembly(project, &in_order, out)?);
    }

    let total_ml: f64 = volumes_ml.values().filter_map(|volume| volume.as_f64()).sum();
    let summary = format!("{} ({total_ml:.1} ml)", count_noun(piece_ids.len(), "piece"));
    let mut exported = Exported { warnings, ..Exported::new(summary, out) };
    exported.details.insert("volumes_ml".to_owned(), volumes_ml.into());
    Ok(exported)
}

/// Turns a piece's solid for printing. Fails if it is too large for the printer even alone on a plate.
fn oriented_to_fit_plate(piece: &PieceSolid, printer: &Printer) -> Result<Solid> {
    let solid = oriented_for_printing(piece, printer);
    PlatePacker::new(printer).add(&piece.piece.to_string(), posed_size_mm(&solid))?;
    Ok(solid)
}

/// Writes `solid`, which is the piece's solid in the position in which it is to be saved.
fn write_solid(piece: &PieceSolid, solid: Solid, format: SolidFormat, folder: &Path) -> Result<()> {
    let name = piece.piece.to_string();
    match format {
        SolidFormat::Stl => write_bytes(&folder.join(format!("{name}.stl")), &encode_stl(&solid)),
        SolidFormat::ThreeMf => {
            let path = folder.join(format!("{name}.3mf"));
            write_bytes(&path, &encode_3mf(&[coloured_item(name, piece, solid)])?)
        }
    }
}

/// Writes `assembly.json` if any of the pieces is a mask.
///
/// The file can describe only one generation (one way of cutting one head), so it takes the newest. Returns a warning
/// if there are masks of others.
fn write_assembly(project: &Project, pieces: &[&PieceSolid], folder: &Path) -> Result<Option<String>> {
    let masks = || pieces.iter().filter(|piece| piece.builder.assembly().build == ConstructionKind::Masks);
    let Some(newest) = masks().max_by_key(|mask| mask.part.generation) else { return Ok(None) };
    let generation = project.generation(newest.part.generation)?;
    let part_names: Vec<String> = generation.parts.into_iter().map(|part| part.name).collect();
    let description = newest.builder.assembly().to_json(&part_names);
    write_bytes(&folder.join(ASSEMBLY_FILE), &serde_json::to_vec_pretty(&description)?)?;

    if masks().all(|mask| mask.part.generation == newest.part.generation) {
        return Ok(None);
    }
    Ok(Some(format!("These pieces are of several heads. {ASSEMBLY_FILE} describes that of {}.", newest.piece)))
}
