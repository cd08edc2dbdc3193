//! Exports solids of a character's props: the hair, hats and glasses that are left out of its pieces.
//!
//! Every file in the folder itself stays on the core, the part of the head that never moves, while pieces are swapped.
//! Solids that lie over the face, and must be lifted off for each swap, go in a folder of their own inside it.

mod account;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use understudy_model::{
    ConstructionKind, Progress,
    text::{count_noun, safe_file_name},
};
use understudy_solids::{
    BuiltProp, PlatePacker, PrintedHead, PrintedPart, Printer, Prop, PropSolid, build_props, encode_3mf, encode_stl,
    pose_for_printing, posed_size_mm,
};

use super::{
    colours::{coloured_solid, missing_pictures_warning},
    exported::Exported,
    output::OutputFolder,
    pieces::{SolidFormat, is_file_of_pieces},
    plates::is_file_of_plates,
};
use crate::{
    project::{CharacterRow, Project},
    stage::{GenerationMeshes, PieceSolid, SolidBuilder, props_of},
};

/// The folder, within the export's, for the solids that are lifted off for each swap.
const LIFT_OFF_FOLDER: &str = "lift-off";

/// Writes the props of a character's current plan into the folder `out`, and names those that cannot be printed.
///
/// With a printer, each solid is turned for printing. With none, they stay in place on the head.
pub fn write_props(
    project: &Project,
    builder: SolidBuilder,
    character: &CharacterRow,
    printer: Option<&Printer>,
    format: SolidFormat,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    let shared = GenerationMeshes::load(project, project.require_current_generation(character)?.id)?;
    let props = props_of(&project.character(character.id)?, &shared.layout);
    let mut writer = PropWriter { printer, format, folder: OutputFolder::open(out)?, warnings: Vec::new() };
    let mut built = Vec::new();
    if props.is_empty() {
        writer.warnings.push(format!("{} has no props: its plan leaves out no hair, hat or glasses.", character.name));
    } else {
        ensure!(
            shared.generation.parts.iter().any(|part| part.is_core()),
            "{} was planned without a core, so its props have nothing to sit on; plan it again with one",
            character.name
        );
        built = build_props(&props, &build_head(project, builder, &shared, progress)?, progress)?;
    }

    progress.begin_stage("Writing the solids")?;
    let descriptions: Vec<Value> = built.iter().map(|prop| writer.write(prop)).collect::<Result<_>>()?;
    if format == SolidFormat::ThreeMf {
        writer.warnings.extend(missing_pictures_warning(props.iter().map(|prop| &prop.mesh)));
    }
    writer.warnings.extend(writer.folder.finish(is_solid_of_a_prop)?);
    let mut exported = Exported { warnings: writer.warnings, ..Exported::new(summary(&built), out) };
    exported.details.insert("props".to_owned(), descriptions.into());
    Ok(exported)
}

/// A prop may have any name, so its file is known by being this program's solid of nothing else.
fn is_solid_of_a_prop(folder: &OutputFolder, name: &str) -> bool {
    let Some((stem, format)) = SolidFormat::split_name(name) else { return false };
    let is_in_place = stem.split_once('/').is_none_or(|(subfolder, _)| subfolder == LIFT_OFF_FOLDER);
    let is_of_another_export = is_file_of_pieces(name) || is_file_of_plates(name) || name.starts_with("tray-");
    is_in_place && !is_of_another_export && folder.holds_export(name, format.file_format())
}

/// Makes the first piece of each part solid, and reads the surfaces of all the others.
fn build_head(
    project: &Project,
    mut builder: SolidBuilder,
    shared: &GenerationMeshes,
    progress: &Progress,
) -> Result<PrintedHead> {
    let solids = builder.build(project, &shared.first_pieces, progress)?;
    let assembly = builder.assembly(project, &solids[0].part, progress)?;

    let mut parts = Vec::new();
    for (PieceSolid { part, solid, .. }, mesh) in solids.into_iter().zip(&shared.meshes) {
        let mut pieces = Vec::new();
        for piece in project.piece_ids(part.id)? {
            pieces.push(project.piece_vertices(piece, mesh.vertex_count())?.into());
        }
        parts.push(PrintedPart { solid, triangles: mesh.triangles.clone(), pieces });
    }
    Ok(PrintedHead { assembly, parts })
}

fn summary(built: &[BuiltProp]) -> String {
    let printed = built.iter().filter(|prop| !prop.staying.is_empty() || !prop.lifted_off.is_empty());
    let solids = || built.iter().flat_map(|prop| prop.staying.iter().chain(&prop.lifted_off));
    let total_ml: f64 = solids().map(|body| body.solid.volume_ml()).sum();
    match printed.count() {
        0 => "no props".to_owned(),
        count => {
            format!("{} as {} ({total_ml:.1} ml)", count_noun(count, "prop"), count_noun(solids().count(), "solid"))
        }
    }
}

struct PropWriter<'a> {
    printer: Option<&'a Printer>,
    format: SolidFormat,
    folder: OutputFolder,
    warnings: Vec<String>,
}

/// A solid that has been written.
struct WrittenSolid<'a> {
    /// Relative to the export's folder.
    path: PathBuf,
    body: &'a PropSolid,
}

impl PropWriter<'_> {
    /// Writes a prop's solids, adds what the user must know to the warnings, and returns its entry in the JSON.
    fn write(&mut self, built: &BuiltProp) -> Result<Value> {
        let name = safe_file_name(&built.prop.name);
        let staying = self.write_bodies(&built.prop, &built.staying, &name)?;
        let suffix = if staying.is_empty() { "" } else { " front" };
        let lifted_off =
            self.write_bodies(&built.prop, &built.lifted_off, &format!("{LIFT_OFF_FOLDER}/{name}{suffix}"))?;
        self.warnings.push(account::describe(built, &staying, &lifted_off));

        let to_json = |solids: &[WrittenSolid]| solids.iter().map(WrittenSolid::to_json).collect::<Value>();
        Ok(json!({
            "name": built.prop.name,
            "solids": to_json(&staying),
            "lift_off_solids": to_json(&lifted_off),
            "unprintable": built.hindrance.map(account::reason),
            "trimmed_share": rounded(built.trimmed_share.into()),
            "missing_share": rounded(built.missing_share.into()),
        }))
    }

    fn write_bodies<'a>(&mut self, prop: &Prop, bodies: &'a [PropSolid], stem: &str) -> Result<Vec<WrittenSolid<'a>>> {
        let mut written = Vec::new();
        for body in bodies {
            let path = self.unused_name(stem);
            let solid = match self.printer {
                // Like a shell, a prop has an inside that does not show, and that is turned to the supports.
                Some(printer) => pose_for_printing(&body.solid, ConstructionKind::Shells, Some(body.way_off), printer),
                None => body.solid.clone(),
            };
            if let Some(printer) = self.printer
                && let Err(too_large) = PlatePacker::new(printer).add(&path, posed_size_mm(&solid))
            {
                self.warnings.push(format!("{too_large}. Turn or divide it in your slicer, or use a larger printer."));
            }
            let bytes = match self.format {
                SolidFormat::Stl => encode_stl(&solid),
                SolidFormat::ThreeMf => {
                    let surface = (Arc::new(prop.mesh.clone()), prop.positions.as_slice().into());
                    encode_3mf(&[coloured_solid(prop.name.clone(), &surface, &body.solid, solid)])?
                }
            };
            self.folder.write_bytes(&path, self.format.file_format(), &bytes)?;
            written.push(WrittenSolid { path: path.into(), body });
        }
        Ok(written)
    }

    /// The stem with the format's extension, and with a number between them if this export has used that path.
    fn unused_name(&self, stem: &str) -> String {
        let extension = self.format.extension();
        let mut path = format!("{stem}.{extension}");
        let mut number = 1;
        while self.folder.has(&path) {
            number += 1;
            path = format!("{stem} {number}.{extension}");
        }
        path
    }
}

impl WrittenSolid<'_> {
    fn to_json(&self) -> Value {
        let way_off: [f32; 3] = self.body.way_off.into();
        json!({
            "file": self.path.to_string_lossy(),
            "volume_ml": rounded(self.body.solid.volume_ml()),
            "way_off": way_off.map(|component| rounded(component.into())),
        })
    }
}

/// Rounds to six decimals, so that 0.3 is not written as 0.30000001192092896.
fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}
