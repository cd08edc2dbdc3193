//! Chooses what goes into an export.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_model::{Progress, UsageError};
use understudy_pictures::Flip;

use super::printing::{self, PrintChanges, PrintSetup};
use crate::{
    export::{
        self, Exported, Format,
        paper::{self, Paper},
        write_bytes,
    },
    project::Project,
};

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
    /// Those of the files that it may replace. A folder has none.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Animation => &["npy"],
            Self::Xsheet => &["csv", "txt", "pdf"],
            Self::Inventory => &["csv", "txt"],
            Self::FitTest => &["stl"],
            Self::Labels | Self::PullList | Self::TrayMap => &["pdf"],
            Self::Preview | Self::Movie => &["mp4", "mov"],
            Self::Arrays | Self::Pieces | Self::Plates | Self::Tray | Self::Frames => &[],
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct ExportRequest {
    pub character: Option<String>,
    pub shot: Option<String>,
    pub partial: bool,
    pub only_missing: bool,
    pub assembled: bool,
    pub format: Format,
    pub paper: Paper,
    pub changes: PrintChanges,
}

/// What of the shoot's preferences a movie needs.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Hanging {
    flip: Flip,
}

pub fn check_place(project: &Project, out: &Path) -> Result<()> {
    ensure!(
        !project.guards(out),
        UsageError::new(format!("{} is among the project's own files; export to another place", out.display()))
    );
    Ok(())
}

pub fn export(
    project: &Project,
    what: ExportKind,
    request: &ExportRequest,
    out: &Path,
    progress: &Progress,
) -> Result<Exported> {
    check_place(project, out)?;
    let extension = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !out.is_file() || extension.is_empty() || what.extensions().contains(&extension.as_str()),
        UsageError::new(format!(
            "{} is another kind of file, and is left as it is; choose another --out",
            out.display()
        ))
    );
    let (shots, character) =
        (&project.shots_named(request.shot.as_deref())?, || project.character_named(request.character.as_deref()));
    let wanted = || {
        let only = request.character.as_ref().map(|_| character()).transpose()?.map(|row| row.id);
        printing::wanted(project, only, request.shot.as_ref().map(|_| shots.as_slice()), request.only_missing)
    };
    let shop = || PrintSetup::of(project, &request.changes);
    let mut exported = match what {
        ExportKind::Animation => export::animation(project, &character()?, shots, out, progress),
        ExportKind::Arrays => export::arrays(project, &character()?, shots, out, progress),
        ExportKind::Xsheet if out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf")) => {
            paper::xsheets(project, shots, request.paper, out)
        }
        ExportKind::Xsheet => export::xsheet_csv(project, shots, out),
        ExportKind::Pieces => {
            let (shop, mut pieces) = (shop()?, wanted()?.iter().map(|copy| copy.piece).collect::<Vec<_>>());
            pieces.sort();
            pieces.dedup();
            let printer = (!request.assembled).then_some(&shop.printer);
            let mut exported =
                export::pieces(project, shop.choices.foundry(), &pieces, printer, request.format, out, progress)?;
            exported.warnings.extend(shop.choices.keep(project)?);
            Ok(exported)
        }
        ExportKind::Plates => {
            let shop = shop()?;
            let (mut exported, plates) =
                export::plates(project, shop.choices.foundry(), &wanted()?, &shop.printer, out, progress)?;
            exported.warnings.extend(
                project.write(|| printing::keep_plates(project, &plates).and_then(|()| shop.choices.keep(project)))?,
            );
            Ok(exported)
        }
        ExportKind::FitTest => {
            write_bytes(out, &understudy_solids::stl(&understudy_solids::fit_test(shop()?.choices.solids)?))?;
            Ok(Exported::new("a test piece whose holes are marked with their fit in hundredths of a millimetre", out))
        }
        ExportKind::Tray => printing::trays(project, &shop()?.printer, out),
        ExportKind::Labels => {
            let pieces: std::collections::HashSet<_> = wanted()?.iter().map(|copy| copy.piece).collect();
            let copies: Vec<_> = project
                .copies()?
                .into_iter()
                .filter(|copy| !copy.state.is_gone() && pieces.contains(&copy.piece))
                .collect();
            paper::labels(project, &copies, request.paper, out, progress)
        }
        ExportKind::PullList => paper::pull_lists(project, shots, request.paper, out),
        ExportKind::TrayMap => paper::tray_maps(project, request.paper, out, progress),
        ExportKind::Inventory => export::inventory_csv(project, out),
        ExportKind::Preview => export::preview(project, shots, out, progress),
        ExportKind::Frames => export::frames(project, shots, out, progress),
        ExportKind::Movie => {
            export::movie(project, shots, project.setting::<Hanging>("shoot")?.flip, request.partial, out, progress)
        }
    }?;
    if matches!(what, ExportKind::Pieces | ExportKind::Plates) {
        exported.warnings.extend(project.try_to_back_up("print"));
    }
    Ok(exported)
}
