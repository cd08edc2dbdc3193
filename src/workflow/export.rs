//! Runs an export: chooses the shots, pieces and settings that go into it, and hands them to [`crate::export`], which
//! writes the files.
//!
//! Exporting pieces or plates also changes the project. The print settings are stored, so that later prints use them
//! too, and the day's backup of the database is made.

mod naming;

use std::{collections::HashSet, path::Path};

use anyhow::{Result, ensure};
use understudy_model::{PieceId, Progress, UsageError};
use understudy_pictures::Flip;

pub use self::naming::{character_folder, export_name};
use super::{
    plate_record::record_plates,
    printing::{self, PrintChanges, PrintSetup},
};
use crate::{
    export::{
        self, Exported, SolidFormat,
        paper::{self, Paper},
        write_bytes,
    },
    project::{CharacterRow, PieceCopy, Project, Shot},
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
    /// The extensions of the existing files that this export may overwrite. An export to a folder has none.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Animation => &["npy"],
            Self::Xsheet => &["csv", "txt", "pdf"],
            Self::Inventory => &["csv", "txt"],
            Self::FitTest => &["stl"],
            Self::Labels | Self::PaintGuide | Self::PullList | Self::TrayMap => &["pdf"],
            Self::Preview | Self::Movie => &["mp4", "mov"],
            Self::Arrays | Self::Pieces | Self::Plates | Self::Props | Self::Tray | Self::Frames => &[],
        }
    }
}

/// The options of an export. Each kind of export ignores those that do not apply to it.
#[derive(Clone, Debug, Default)]
pub struct ExportRequest {
    /// Limits the export to one character. Exports of a single character need it if the project has several.
    pub character: Option<String>,
    /// Limits the export to one shot, or to the pieces that it uses.
    pub shot: Option<String>,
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

/// Refuses an output path at which an export could overwrite the project's own files.
pub fn check_output_path(project: &Project, out: &Path) -> Result<()> {
    ensure!(
        !project.is_reserved_path(out),
        UsageError::new(format!("{} is among the project's own files; export to another place", out.display()))
    );
    Ok(())
}

/// Refuses to overwrite an existing file whose extension shows that it is of another kind.
fn check_overwrite(kind: ExportKind, out: &Path) -> Result<()> {
    let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !out.is_file() || extension.is_empty() || kind.extensions().contains(&extension.as_str()),
        UsageError::new(format!(
            "{} is another kind of file, and is left as it is; choose another --out",
            out.display()
        ))
    );
    Ok(())
}

/// Writes an export to `out`, which is a file or a folder according to its kind.
pub fn export(
    project: &Project,
    kind: ExportKind,
    request: &ExportRequest,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    check_output_path(project, out)?;
    check_overwrite(kind, out)?;
    let shots = project.shots_named(request.shot.as_deref())?;
    let job = ExportJob { project, request, shots: &shots, out, progress };
    let mut exported = job.write(kind)?;
    if matches!(kind, ExportKind::Pieces | ExportKind::Plates) {
        let backup_warning = project.try_to_back_up("print");
        exported.warnings.extend(backup_warning);
    }
    Ok(exported)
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
        let is_pdf = out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf"));
        match kind {
            ExportKind::Animation => export::write_animation(project, &self.character()?, shots, out, progress),
            ExportKind::Arrays => export::write_plan_arrays(project, &self.character()?, shots, out, progress),
            ExportKind::Xsheet if is_pdf => paper::write_xsheets(project, shots, request.paper, out),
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
            ExportKind::Preview => export::write_preview(project, shots, out, progress),
            ExportKind::Frames => export::copy_frames(project, shots, out, progress),
            ExportKind::Movie => {
                let orientation: CameraOrientation = project.setting("shoot")?;
                export::write_movie(project, shots, orientation.flip, request.partial, out, progress)
            }
        }
    }

    /// The requested character, or else the project's only one.
    fn character(&self) -> Result<CharacterRow> {
        self.project.character_named(self.request.character.as_deref())
    }

    fn print_setup(&self) -> Result<PrintSetup> {
        PrintSetup::resolve(self.project, &self.request.changes)
    }

    fn copies_to_print(&self) -> Result<Vec<PieceCopy>> {
        let only_character = if self.request.character.is_some() { Some(self.character()?.id) } else { None };
        let only_shots = self.request.shot.is_some().then_some(self.shots);
        printing::copies_to_print(self.project, only_character, only_shots, self.request.only_missing)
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
        let builder = setup.choices.solid_builder();
        let mut exported = export::write_pieces(project, builder, &pieces, pose_for, request.format, out, progress)?;
        let fit_warning = setup.choices.store(project)?;
        exported.warnings.extend(fit_warning);
        Ok(exported)
    }

    fn write_plates(&self) -> Result<Exported> {
        let &Self { project, out, progress, .. } = self;
        let setup = self.print_setup()?;
        let builder = setup.choices.solid_builder();
        let copies = self.copies_to_print()?;
        let (mut exported, plates) = export::write_plates(project, builder, &copies, &setup.printer, out, progress)?;
        let fit_warning = project.transaction(|| {
            record_plates(project, &plates)?;
            setup.choices.store(project)
        })?;
        exported.warnings.extend(fit_warning);
        Ok(exported)
    }

    fn write_fit_test(&self) -> Result<Exported> {
        let solid = understudy_solids::fit_test_solid(self.print_setup()?.choices.solids)?;
        write_bytes(self.out, &understudy_solids::encode_stl(&solid))?;
        Ok(Exported::new("a test piece whose holes are marked with their fit in hundredths of a millimetre", self.out))
    }

    /// Writes a label for every copy of the pieces to print, except the copies that are damaged or lost.
    fn write_labels(&self) -> Result<Exported> {
        let pieces: HashSet<PieceId> = self.copies_to_print()?.iter().map(|copy| copy.piece).collect();
        let mut copies = self.project.copies()?;
        copies.retain(|copy| !copy.state.is_gone() && pieces.contains(&copy.piece));
        paper::write_labels(self.project, &copies, self.request.paper, self.out, self.progress)
    }
}
