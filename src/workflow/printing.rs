//! What is printed, with which settings and on which printer.

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use understudy_model::{
    Bounds, Frame, PieceId, UsageError,
    text::{file_name_for, list, read_text},
};
use understudy_solids::{Detail, Mounting, Prices, Printer, SolidSettings, Tube, Workshop};

use super::inventory::{self, Listing};
use crate::{
    export::{Exported, Plate, write_bytes},
    project::{CharacterId, PieceCopy, Project, Shot, State},
    stage::{SocketPlaces, SolidBuilder},
};

pub const WORKSHOP_FILE: &str = "printers.toml";
const SETTING: &str = "print";
const PLATES: &str = "plates";

/// Kept with the project, so that every later print fits the earlier ones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PrintChoices {
    pub solids: SolidSettings,
    pub socket_places: SocketPlaces,
    pub printer: Option<String>,
    /// Set in the window, in place of those in the file.
    pub prices: Option<Prices>,
}

/// What a command's options change.
#[derive(Clone, Debug, Default)]
pub struct PrintChanges {
    pub printer: Option<String>,
    pub workshop: Option<PathBuf>,
    pub wall_mm: Option<f32>,
    pub magnet_mm: Option<[f32; 2]>,
    pub fit_mm: Option<f32>,
    pub mounting: Option<Mounting>,
    /// `Some(None)` asks for no socket.
    pub socket: Option<Option<Tube>>,
    /// `Some(None)` has the socket placed automatically again.
    pub socket_at: Option<Option<[f32; 2]>>,
    /// Whose socket that is, where the project has several characters.
    pub character: Option<String>,
}

#[derive(Clone, Debug)]
pub struct PrintSetup {
    pub choices: PrintChoices,
    pub printer: Printer,
    pub prices: Prices,
}

pub fn config_folder() -> Option<PathBuf> {
    let given = std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(given.or(std::env::home_dir().map(|home| home.join(".config")))?.join("understudy"))
}

/// From the file named, or else the project's, or else the user's, or else what is built in.
pub fn workshop(project: Option<&Project>, file: Option<&Path>) -> Result<Workshop> {
    let own = project.map(|project| project.path_of(WORKSHOP_FILE)).transpose()?;
    let found =
        own.into_iter().chain(config_folder().map(|folder| folder.join(WORKSHOP_FILE))).find(|path| path.exists());
    let Some(path) = file.or(found.as_deref()) else { return Workshop::parse(None) };
    read_text(path).and_then(|text| Workshop::parse(Some(&text))).with_context(|| path.display().to_string())
}

impl PrintChoices {
    pub fn of(project: &Project) -> Result<Self> {
        project.setting(SETTING)
    }

    pub fn foundry(&self) -> SolidBuilder {
        SolidBuilder::new(self.solids, self.socket_places.clone(), Detail::Print)
    }

    /// With no place, the character's socket is placed automatically.
    pub fn place_socket(&mut self, character: CharacterId, place: Option<[f32; 2]>) {
        match place {
            Some(place) => self.socket_places.insert(character, place),
            None => self.socket_places.remove(&character),
        };
    }

    /// Returns a warning if pieces that are on hand were made another way.
    pub fn keep(&self, project: &Project) -> Result<Option<String>> {
        let before = Self::of(project)?;
        if before != *self {
            project.set_setting(SETTING, self)?;
        }
        let may_clash =
            !before.solids.mounts_like(&self.solids) && project.copies()?.iter().any(|copy| copy.state.is_on_hand());
        Ok(may_clash.then(|| {
            "The wall or the mounts have changed, so these prints may not fit the pieces that you have.".to_owned()
        }))
    }
}

impl PrintChanges {
    pub fn applied_to(&self, kept: SolidSettings) -> Result<SolidSettings, UsageError> {
        let solids = SolidSettings {
            wall_mm: self.wall_mm.unwrap_or(kept.wall_mm),
            mounting: self.mounting.unwrap_or(kept.mounting),
            magnet_mm: self.magnet_mm.unwrap_or(kept.magnet_mm),
            fit_mm: self.fit_mm.unwrap_or(kept.fit_mm),
            socket: self.socket.unwrap_or(kept.socket),
        };
        solids.check().map(|()| solids)
    }
}

impl PrintSetup {
    pub fn of(project: &Project, changes: &PrintChanges) -> Result<Self> {
        let (kept, workshop) = (PrintChoices::of(project)?, workshop(Some(project), changes.workshop.as_deref())?);
        let solids = changes.applied_to(kept.solids)?;
        let printer = workshop.printer(changes.printer.as_deref().or(kept.printer.as_deref()))?.clone();
        let prices = kept.prices.clone().filter(|_| changes.workshop.is_none()).unwrap_or(workshop.prices);
        prices.check()?;
        // A printer from a file that was only named here would not be found next time.
        let name = changes.printer.as_ref().filter(|_| changes.workshop.is_none()).map(|_| printer.name.clone());
        let mut choices = PrintChoices { solids, printer: name.or(kept.printer), ..kept };
        if let Some(place) = changes.socket_at {
            choices.place_socket(project.character_named(changes.character.as_deref())?.id, place);
        }
        Ok(Self { choices, printer, prices })
    }
}

/// The copies to print, in the order in which the shots need them: cores first, and spares last.
/// With `only_missing` they are those still planned; otherwise every piece has at least one.
pub fn wanted(
    project: &Project,
    character: Option<CharacterId>,
    shots: Option<&[Shot]>,
    only_missing: bool,
) -> Result<Vec<PieceCopy>> {
    let (mut cores, mut used, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for shot in shots.map_or_else(|| project.shots(), |shots| Ok(shots.to_vec()))? {
        let Some(sheet) = (if shots.is_some() { Some(project.sheet(&shot)?) } else { project.planned_sheet(&shot)? })
        else {
            continue;
        };
        used.extend(sheet.first_uses(sheet.order()).into_iter().map(|found: (PieceId, Frame)| found.0));
        for generation in sheet.parts.iter().map(|part| part.generation).collect::<HashSet<_>>() {
            for part in project.generation(generation)?.parts.iter().filter(|part| part.is_core()) {
                cores.extend(project.piece_ids(part.id)?);
            }
        }
    }
    for row in project.characters()?.iter().filter(|_| shots.is_none()) {
        for part in project.current_generation(row.id)?.iter().flat_map(|generation| &generation.parts) {
            rest.extend(project.piece_ids(part.id)?);
        }
    }
    cores.sort();
    let (mut seen, mut firsts, mut spares) = (HashSet::new(), Vec::new(), Vec::new());
    for piece in [cores, used, rest].concat().into_iter().filter(|&piece| seen.insert(piece)) {
        if character.is_some_and(|character| project.part_of(piece).is_ok_and(|part| part.character != character)) {
            continue;
        }
        let mut planned = project.copies_of(piece)?.into_iter().filter(|copy| copy.state == State::Planned);
        firsts.extend(planned.next().map_or_else(
            || project.best_copy(piece).map(|copy| (!only_missing).then_some(copy)),
            |copy| Ok(Some(copy)),
        )?);
        spares.extend(planned);
    }
    ensure!(!seen.is_empty(), "there are no pieces yet; `understudy plan` makes them");
    ensure!(!firsts.is_empty(), "nothing is missing: every piece is printed");
    Ok([firsts, spares].concat())
}

/// Those of the latest export.
pub fn plates(project: &Project) -> Result<Vec<Plate>> {
    project.setting(PLATES)
}

pub fn keep_plates(project: &Project, plates: &[Plate]) -> Result<()> {
    project.set_setting(PLATES, &plates)
}

/// The copies on a plate of the latest export, if that is what a word names.
pub fn copies_on_plate(project: &Project, word: &str) -> Result<Option<Vec<PieceCopy>>> {
    let number = |name: &str| {
        name.to_lowercase()
            .strip_prefix("plate")?
            .trim_start_matches(['-', ' '])
            .trim_end_matches(".3mf")
            .parse::<u32>()
            .ok()
    };
    let (Some(wanted), plates) = (number(word), plates(project)?) else { return Ok(None) };
    let plate = plates.iter().find(|plate| number(&plate.name) == Some(wanted));
    let plate = plate.ok_or_else(|| {
        UsageError::new(format!(
            "there is no {word}; the latest export has {}",
            understudy_model::text::count(plates.len(), "plate")
        ))
    })?;
    inventory::copies_named(project, &plate.pieces.iter().map(|placed| placed.copy.clone()).collect::<Vec<_>>(), None)
        .map(Some)
}

/// Marks a plate's planned copies as printed, in a batch named for it.
pub fn mark_printed(project: &Project, plate: &str) -> Result<Listing> {
    let copies =
        copies_on_plate(project, plate)?.unwrap_or_default().into_iter().filter(|copy| copy.state == State::Planned);
    inventory::mark(project, copies.collect(), State::Printed, Some(plate))
}

/// A printable tray for each box, with slots that hold the largest of its pieces face up.
pub fn trays(project: &Project, printer: &Printer, out: &Path) -> Result<Exported> {
    let (mut gallery, mut names, mut warnings, mut files) =
        (crate::stage::MeshCache::default(), Vec::new(), Vec::new(), HashMap::new());
    for tray in project.trays()? {
        let mut room = [0.0_f32; 2];
        for copy in project.copies_in(&tray.name, None)?.iter().filter(|copy| !copy.state.is_gone()) {
            let part = project.part_of(copy.piece)?;
            let mould = gallery.mould(project, part.generation)?;
            let size = Bounds::of(gallery.vertices(project, &mould, part.position, copy.piece)?.iter().copied()).size();
            room = [0, 1].map(|axis| room[axis].max((size[axis] + 3.0).ceil()));
        }
        if room[0] == 0.0 {
            continue;
        }
        // A tray that is larger than the plate is made in tiles of whole slots.
        let pitch = understudy_solids::tray_pitch(room);
        let [across, down] = [0, 1].map(|axis| ((printer.plate_mm[axis] - 2.0) / pitch[axis]).max(1.0) as u32);
        warnings.extend(
            (0..2)
                .any(|axis| pitch[axis] + 2.0 > printer.plate_mm[axis])
                .then(|| format!("One slot of box {} is larger than the {}'s plate.", tray.name, printer.name)),
        );
        let mut tiles = std::collections::BTreeMap::<_, Vec<_>>::new();
        for (slot, [column, row]) in (1..=tray.slots()).map(|slot| (slot, tray.cell(slot))) {
            tiles.entry((row / down, column / across)).or_default().push((slot, [column % across, row % down]));
        }
        let repeats =
            files.entry(file_name_for(&tray.name).to_lowercase()).and_modify(|count| *count += 1).or_insert(0);
        let stem = format!("tray-{}{}", file_name_for(&tray.name), "_".repeat(*repeats));
        for ((row, column), slots) in &tiles {
            let name = if tiles.len() == 1 {
                format!("{stem}.stl")
            } else {
                format!("{stem}-row{}-column{}.stl", row + 1, column + 1)
            };
            write_bytes(&out.join(&name), &understudy_solids::stl(&understudy_solids::tray(slots, room)?))?;
            names.push(name);
        }
    }
    ensure!(!names.is_empty(), "no piece has a place yet; `understudy inventory DIR arrange` gives them theirs");
    Ok(Exported { warnings, ..Exported::new(list(names), out) })
}
