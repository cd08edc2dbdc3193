//! Exports a file for each piece (one shape of one part of a head), as a solid for a 3D printer's slicer.
//!
//! The files are named for the pieces' IDs, as in `T07.stl`, and are in millimetres. The solids are either turned the
//! way in which a given printer prints them, or left where they sit on the assembled head.

use anyhow::Result;
use understudy_model::{ConstructionKind, PieceId, Progress, text::count_noun};
use understudy_solids::{PlatePacker, Printer, Solid, encode_3mf, encode_stl, posed_size_mm};

use super::{
    checked_solids::{CheckedSolids, build_and_check},
    colours::{coloured_item, missing_pictures_warning},
    exported::Exported,
    misfit::MISFIT_PICTURE,
    output::{Format, OutputFolder},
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

impl SolidFormat {
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Stl => "stl",
            Self::ThreeMf => "3mf",
        }
    }

    pub(super) fn file_format(self) -> Format {
        match self {
            Self::Stl => Format::Stl,
            Self::ThreeMf => Format::ThreeMf,
        }
    }

    /// The name of a solid's file without its extension, and its format. It is `None` for any other file.
    pub(super) fn split_name(name: &str) -> Option<(&str, Self)> {
        let (stem, extension) = name.rsplit_once('.')?;
        let format = [Self::Stl, Self::ThreeMf].into_iter().find(|format| format.extension() == extension)?;
        Some((stem, format))
    }
}

/// Writes the solids of the given pieces to a folder, after checking that they can be assembled.
///
/// With a printer, each is turned for printing and must fit on its plate. With none, they stay in place on the head,
/// and a head that is built as masks (flat-backed pieces on a flat core) also gets `assembly.json`.
pub fn write_pieces(
    project: &Project,
    builder: &mut SolidBuilder,
    piece_ids: &[PieceId],
    printer: Option<&Printer>,
    format: SolidFormat,
    folder: &mut OutputFolder,
    progress: &Progress,
) -> Result<Exported> {
    let CheckedSolids { solids, mut warnings } =
        build_and_check(project, builder, piece_ids, Some(folder.path()), progress)?;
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
        write_solid(piece, solid, format, folder)?;
    }
    if format == SolidFormat::ThreeMf {
        warnings.extend(missing_pictures_warning(in_order.iter().map(|PieceSolid { surface: (mesh, _), .. }| &**mesh)));
    }
    if printer.is_none() {
        warnings.extend(write_assembly(&in_order, folder)?);
    }

    let total_ml: f64 = volumes_ml.values().filter_map(|volume| volume.as_f64()).sum();
    let summary = format!("{} ({total_ml:.1} ml)", count_noun(piece_ids.len(), "piece"));
    let mut exported = Exported { warnings, ..Exported::new(summary, folder.path()) };
    exported.details.insert("volumes_ml".to_owned(), volumes_ml.into());
    Ok(exported)
}

/// Whether a file has a name that an export of pieces gives.
pub fn is_file_of_pieces(name: &str) -> bool {
    let is_id = |stem: &str| matches!(PieceId::parse(stem), Some((Some(_), _)));
    [ASSEMBLY_FILE, MISFIT_PICTURE].contains(&name)
        || SolidFormat::split_name(name).is_some_and(|(stem, _)| is_id(stem))
}

/// Turns a piece's solid for printing. Fails if it is too large for the printer even alone on a plate.
fn oriented_to_fit_plate(piece: &PieceSolid, printer: &Printer) -> Result<Solid> {
    let solid = piece.oriented_for(printer);
    PlatePacker::new(printer).add(&piece.piece.to_string(), posed_size_mm(&solid))?;
    Ok(solid)
}

/// Writes `solid`, which is the piece's solid in the position in which it is to be saved.
fn write_solid(piece: &PieceSolid, solid: Solid, format: SolidFormat, folder: &mut OutputFolder) -> Result<()> {
    let bytes = match format {
        SolidFormat::Stl => encode_stl(&solid),
        SolidFormat::ThreeMf => encode_3mf(&[coloured_item(piece.piece.to_string(), piece, solid)])?,
    };
    folder.write_bytes(&format!("{}.{}", piece.piece, format.extension()), format.file_format(), &bytes)?;
    Ok(())
}

/// Writes `assembly.json` if any of the pieces is a mask.
///
/// The file can describe only one generation (one way of cutting one head), so it takes the newest. Returns a warning
/// if there are masks of others.
fn write_assembly(pieces: &[&PieceSolid], folder: &mut OutputFolder) -> Result<Option<String>> {
    let masks = || pieces.iter().filter(|piece| piece.assembly.build == ConstructionKind::Masks);
    let Some(newest) = masks().max_by_key(|mask| mask.part.generation) else { return Ok(None) };
    folder.write_bytes(ASSEMBLY_FILE, Format::Json, newest.assembly.json.as_bytes())?;

    if masks().all(|mask| mask.part.generation == newest.part.generation) {
        return Ok(None);
    }
    Ok(Some(format!("These pieces are of several heads. {ASSEMBLY_FILE} describes that of {}.", newest.piece)))
}
