//! Runs an export: chooses the shots, pieces and settings that go into it, and hands them to [`crate::export`], which
//! writes the files.
//!
//! Exporting pieces or plates also changes the project. The print settings are stored, so that later prints use them
//! too, and the day's backup of the database is made. A read-only project is exported without that, and with a warning.

mod footage;
mod naming;
mod plate_preview;

use std::{collections::HashSet, path::Path};

use anyhow::{Result, bail, ensure};
use understudy_model::{FrameRange, PieceId, Progress, UsageError};
use understudy_pictures::Flip;

pub use self::naming::{character_folder, export_name};
pub use self::plate_preview::preview_plates;
use super::{
    plate_record::record_plates,
    printing::{self, PrintChanges, PrintSetup},
};
use crate::{
    export::{
        self, Exported, Format, MovieOptions, MovieSize, OutputFolder, Plate, SolidFormat, check_file,
        paper::{self, Paper},
        write_bytes,
    },
    project::{CharacterRow, PieceCopy, Project, Shot},
    stage::SolidBuilder,
};

// The variants' doc comments are the command line's help.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum ExportKind {
    /// Every imported frame in head space, as one .npy
    Animation,
    /// A folder of the plan's surfaces and labels, for NumPy and Blender
    Arrays,
    /// The shooting order, as .csv or .pdf
    Xsheet,
    /// A folder with a solid for each piece
    Pieces,
    /// A folder with a 3MF for each plate
    Plates,
    /// A folder with a solid for each prop: hair, hats and glasses that are in no piece
    Props,
    /// A PDF of each piece in its colours, at true size and enlarged, with a palette
    PaintGuide,
    /// An STL with pockets and sockets of several fits, for trying your magnets and the neck's tube
    FitTest,
    /// A folder with a printable tray for each box
    Tray,
    /// A PDF of labels with pictures and QR codes
    Labels,
    /// A PDF of what each shot needs
    PullList,
    /// A PDF map of each box
    TrayMap,
    /// Every copy, as .csv
    Inventory,
    /// A movie of the source beside the stop-motion version, as .mp4 or .mov
    Preview,
    /// A folder of the current takes' pictures
    Frames,
    /// The current takes, as .mp4 or ProRes .mov
    Movie,
}

impl ExportKind {
    /// The format of the file that this export writes at `out`. It is `None` for an export to a folder.
    fn file_format(self, out: &Path) -> Option<Format> {
        match self {
            Self::Animation => Some(Format::Npy),
            Self::Xsheet if is_pdf(out) => Some(Format::Pdf),
            Self::Xsheet | Self::Inventory => Some(Format::Table),
            Self::FitTest => Some(Format::Stl),
            Self::Labels | Self::PaintGuide | Self::PullList | Self::TrayMap => Some(Format::Pdf),
            Self::Preview | Self::Movie => Some(Format::Movie),
            Self::Arrays | Self::Pieces | Self::Plates | Self::Props | Self::Tray | Self::Frames => None,
        }
    }
}

fn is_pdf(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"))
}

/// The options of an export. Each kind of export ignores those that do not apply to it.
#[derive(Clone, Debug, Default)]
pub struct ExportRequest {
    /// Limits the export to one character. Exports of a single character need it if the project has several.
    pub character: Option<String>,
    /// Limits the export to one shot, or to the pieces that it uses.
    pub shot: Option<String>,
    /// The number of the take whose frames or movie are wanted, in place of the shot's current one.
    pub take: Option<u32>,
    /// Limits frames, a movie or a preview to a range of one shot.
    pub frames: Option<FrameRange>,
    /// The further exposure that a movie shows, in place of the main one.
    pub exposure: Option<String>,
    /// The size of a movie or a preview.
    pub size: MovieSize,
    /// Allows a movie of an unfinished take, without the frames that it lacks.
    pub partial: bool,
    /// Leaves out the pieces that have no copy waiting to be printed.
    pub only_missing: bool,
    /// Leaves pieces in head space instead of posing them for the printer.
    pub assembled: bool,
    /// The file format of pieces.
    pub format: SolidFormat,
    /// The page size of PDFs.
    pub paper: Paper,
    /// Overrides of the project's print settings.
    pub changes: PrintChanges,
}

/// The one field of the stored shooting preferences that a movie needs: how pictures must be flipped because of the way
/// the camera is mounted.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct CameraOrientation {
    flip: Flip,
}

/// Writes an export to `out`, which is a file or a folder according to its kind.
pub fn export(
    project: &Project,
    kind: ExportKind,
    request: &ExportRequest,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    // A bad path is refused before the work, which may be long.
    match kind.file_format(out) {
        Some(format) => check_file(out, format)?,
        None => drop(OutputFolder::open(out)?),
    }
    let shots = footage::requested_shots(project, kind, request)?;
    let job = ExportJob { project, request, shots: &shots, out, progress };
    job.write(kind)
}

/// Stores what later prints must have in common with this one, and the plates if there are any. Returns warnings.
fn record_print(
    project: &Project,
    setup: &PrintSetup,
    builder: &SolidBuilder,
    plates: Option<&[Plate]>,
) -> Result<Vec<String>> {
    if project.is_read_only()? {
        let mut warning = "The project is read-only, so it keeps no record of this export's settings and mounts. \
            Export any later pieces for the same core with the same settings."
            .to_owned();
        if plates.is_some() {
            warning += " These plates cannot be marked as printed by their names.";
        }
        return Ok(vec![warning]);
    }
    let fit_warning = project.transaction(|| {
        builder.store_fittings(project)?;
        if let Some(plates) = plates {
            record_plates(project, plates)?;
        }
        // The user may have stored other choices while the export ran.
        if setup.has_new_choices { setup.choices.store(project) } else { Ok(None) }
    })?;
    Ok(fit_warning.into_iter().chain(project.try_to_back_up("print")).collect())
}

/// The inputs that all kinds of export share.
struct ExportJob<'a> {
    project: &'a Project,
    request: &'a ExportRequest,
    /// The requested shot, or else all of them.
    shots: &'a [Shot],
    out: &'a Path,
    progress: &'a Progress,
}

impl ExportJob<'_> {
    fn write(&self, kind: ExportKind) -> Result<Exported> {
        let &Self { project, request, shots, out, progress } = self;
        match kind {
            ExportKind::Animation => export::write_animation(project, &self.character()?, shots, out, progress),
            ExportKind::Arrays => export::write_plan_arrays(project, &self.character()?, shots, out, progress),
            ExportKind::Xsheet if is_pdf(out) => paper::write_xsheets(project, shots, request.paper, out),
            ExportKind::Xsheet => export::write_xsheet_csv(project, shots, out),
            ExportKind::Pieces => self.write_pieces(),
            ExportKind::Plates => self.write_plates(),
            ExportKind::Props => self.write_props(),
            ExportKind::PaintGuide => self.write_paint_guide(),
            ExportKind::FitTest => self.write_fit_test(),
            ExportKind::Tray => printing::export_trays(project, &self.print_setup()?.printer, out),
            ExportKind::Labels => self.write_labels(),
            ExportKind::PullList => paper::write_pull_lists(project, shots, request.paper, out),
            ExportKind::TrayMap => paper::write_tray_maps(project, request.paper, out, progress),
            ExportKind::Inventory => export::write_inventory_csv(project, out),
            ExportKind::Preview => {
                export::write_preview(project, shots, request.frames, self.movie_size()?, out, progress)
            }
            ExportKind::Frames => export::copy_frames(project, shots, request.frames, out, progress),
            ExportKind::Movie => self.write_movie(),
        }
    }

    fn movie_size(&self) -> Result<MovieSize> {
        Ok(self.request.size.checked().map_err(UsageError::new)?)
    }

    fn write_movie(&self) -> Result<Exported> {
        let &Self { project, request, shots, out, progress } = self;
        let orientation: CameraOrientation = project.setting("shoot")?;
        let exposure = footage::requested_exposure(project, shots, request.exposure.as_deref())?;
        let options = MovieOptions {
            frames: request.frames,
            exposure: exposure.as_deref(),
            size: self.movie_size()?,
            flip: orientation.flip,
            allow_partial: request.partial,
        };
        export::write_movie(project, shots, options, out, progress)
    }

    /// The requested character, or else the project's only one.
    fn character(&self) -> Result<CharacterRow> {
        self.project.character_named(self.request.character.as_deref())
    }

    fn print_setup(&self) -> Result<PrintSetup> {
        PrintSetup::resolve(self.project, &self.request.changes)
    }

    /// A copy of each of the requested pieces, and any spares that are planned.
    fn requested_copies(&self) -> Result<Vec<PieceCopy>> {
        let only_character = if self.request.character.is_some() { Some(self.character()?.id) } else { None };
        let only_shots = self.request.shot.is_some().then_some(self.shots);
        if let Some([shot]) = only_shots {
            ensure!(!self.project.xsheet(shot)?.parts.is_empty(), "{} is shot without replacement pieces", shot.name);
        }
        printing::copies_to_print(self.project, only_character, only_shots, self.request.only_missing)
    }

    /// The requested copies, without those of kits that have no mesh. Fails if that leaves none.
    fn copies_to_print(&self) -> Result<Vec<PieceCopy>> {
        if self.request.character.is_some() && !self.character()?.has_mesh {
            bail!("{} is a kit with no mesh, so there is nothing to print or paint", self.character()?.name);
        }
        let mut copies = Vec::new();
        for copy in self.requested_copies()? {
            if self.project.part_of(copy.piece)?.has_mesh {
                copies.push(copy);
            }
        }
        ensure!(!copies.is_empty(), "these pieces are of a kit with no mesh, so there is nothing to print or paint");
        Ok(copies)
    }

    /// The pieces of the copies to print, each once and in order.
    fn pieces_to_print(&self) -> Result<Vec<PieceId>> {
        let mut pieces: Vec<PieceId> = self.copies_to_print()?.iter().map(|copy| copy.piece).collect();
        pieces.sort();
        pieces.dedup();
        Ok(pieces)
    }

    fn write_props(&self) -> Result<Exported> {
        let &Self { project, request, out, progress, .. } = self;
        let setup = self.print_setup()?;
        let pose_for = (!request.assembled).then_some(&setup.printer);
        let builder = setup.choices.solid_builder();
        export::write_props(project, builder, &self.character()?, pose_for, request.format, out, progress)
    }

    fn write_paint_guide(&self) -> Result<Exported> {
        paper::write_paint_guide(self.project, &self.pieces_to_print()?, self.request.paper, self.out, self.progress)
    }

    fn write_pieces(&self) -> Result<Exported> {
        let &Self { project, request, out, progress, .. } = self;
        let setup = self.print_setup()?;
        let pieces = self.pieces_to_print()?;
        let pose_for = (!request.assembled).then_some(&setup.printer);
        let mut builder = setup.choices.solid_builder();
        let mut folder = OutputFolder::open(out)?;
        let mut exported =
            export::write_pieces(project, &mut builder, &pieces, pose_for, request.format, &mut folder, progress)?;
        exported.warnings.extend(record_print(project, &setup, &builder, None)?);
        exported.warnings.extend(folder.finish(|_, name| export::is_file_of_pieces(name))?);
        Ok(exported)
    }

    fn write_plates(&self) -> Result<Exported> {
        let &Self { project, out, progress, .. } = self;
        let setup = self.print_setup()?;
        let copies = self.copies_to_print()?;
        let mut builder = setup.choices.solid_builder();
        let mut folder = OutputFolder::open(out)?;
        let (mut exported, plates) =
            export::write_plates(project, &mut builder, &copies, &setup.printer, &mut folder, progress)?;
        exported.warnings.extend(record_print(project, &setup, &builder, Some(&plates))?);
        exported.warnings.extend(folder.finish(|_, name| export::is_file_of_plates(name))?);
        Ok(exported)
    }

    fn write_fit_test(&self) -> Result<Exported> {
        let solid = understudy_solids::fit_test_solid(self.print_setup()?.choices.solids)?;
        write_bytes(self.out, Format::Stl, &understudy_solids::encode_stl(&solid))?;
        Ok(Exported::new("a test piece whose holes are marked with their fit in hundredths of a millimetre", self.out))
    }

    /// Writes a label for every copy of the requested pieces, except the copies that are damaged or lost.
    fn write_labels(&self) -> Result<Exported> {
        let pieces: HashSet<PieceId> = self.requested_copies()?.iter().map(|copy| copy.piece).collect();
        let mut copies = self.project.copies()?;
        copies.retain(|copy| !copy.state.is_gone() && pieces.contains(&copy.piece));
        paper::write_labels(self.project, &copies, self.request.paper, self.out, self.progress)
    }
}
