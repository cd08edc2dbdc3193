//! Exports a printable tray for each of the inventory's boxes, as STL files.
//!
//! All slots of a tray have one size, which holds the box's largest piece face up. A tray that is larger than the
//! printer's plate is split into tiles of whole slots, with a file for each. Sizes are `[across, down]`.

use std::{
    collections::{BTreeMap, HashSet},
    path::Path,
};

use anyhow::{Result, ensure};
use understudy_model::{
    Bounds,
    text::{comma_list, safe_file_name},
};
use understudy_solids::Printer;

use crate::{
    export::{Exported, Format, OutputFolder},
    fix::Fix,
    project::{Project, Tray},
    stage::MeshCache,
};

/// A slot is at least this much wider and longer than the surface of the largest piece, so that the piece is not wedged
/// in it.
const SLOT_CLEARANCE_MM: f32 = 3.0;
/// This much of the plate's width and depth is not counted on for slots, to leave room at a tile's edges.
const PLATE_MARGIN_MM: f32 = 2.0;

/// A tile's place in its tray, counted from 0. Tiles sort row by row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TilePosition {
    row: u32,
    column: u32,
}

/// The slots of one tile: each slot's number, with its column and row within the tile.
type TileSlots = Vec<(u32, [u32; 2])>;

/// Writes the trays into the folder `out`. A box that holds nothing gets no tray.
pub fn export_trays(project: &Project, printer: &Printer, out: &Path) -> Result<Exported> {
    let mut folder = OutputFolder::open(out)?;
    let mut meshes = MeshCache::default();
    let mut file_names = Vec::new();
    let mut warnings = Vec::new();
    let mut unmeasured_boxes = Vec::new();
    let mut used_stems = HashSet::new();
    for tray in project.trays()? {
        if holds_piece_without_mesh(project, &tray)? {
            unmeasured_boxes.push(tray.name);
            continue;
        }
        let Some(slot_mm) = slot_size_mm(project, &tray, &mut meshes)? else { continue };
        let pitch_mm = understudy_solids::tray_pitch(slot_mm);
        if (0..2).any(|axis| pitch_mm[axis] + PLATE_MARGIN_MM > printer.plate_mm[axis]) {
            warnings.push(format!("One slot of box {} is larger than the {}'s plate.", tray.name, printer.name));
        }
        let tiles = split_into_tiles(&tray, pitch_mm, printer);
        let stem = unique_file_stem(&tray, &mut used_stems);
        for (position, slots) in &tiles {
            let file_name = if tiles.len() == 1 {
                format!("{stem}.stl")
            } else {
                format!("{stem}-row{}-column{}.stl", position.row + 1, position.column + 1)
            };
            let solid = understudy_solids::tray_solid(slots, slot_mm)?;
            folder.write_bytes(&file_name, Format::Stl, &understudy_solids::encode_stl(&solid))?;
            file_names.push(file_name);
        }
    }
    if !unmeasured_boxes.is_empty() {
        let reason = format!("box {} holds pieces with no mesh, whose size is not known", comma_list(unmeasured_boxes));
        ensure!(!file_names.is_empty(), "no tray can be made, because {reason}");
        warnings.push(format!("Some trays are left out, because {reason}."));
    }
    ensure!(!file_names.is_empty(), Fix::Arrange.after("no piece has a place yet"));
    warnings.extend(folder.finish(|_, name| name.starts_with("tray-") && name.ends_with(".stl"))?);
    Ok(Exported { warnings, ..Exported::new(comma_list(file_names), out) })
}

fn holds_piece_without_mesh(project: &Project, tray: &Tray) -> Result<bool> {
    for copy in project.copies_in(&tray.name, None)? {
        if !copy.state.is_gone() && !project.part_of(copy.piece)?.has_mesh {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The size of a slot that holds any of a box's pieces, in whole millimetres. It is `None` for an empty box.
fn slot_size_mm(project: &Project, tray: &Tray, meshes: &mut MeshCache) -> Result<Option<[f32; 2]>> {
    let mut width_mm = 0.0_f32;
    let mut length_mm = 0.0_f32;
    for copy in project.copies_in(&tray.name, None)?.iter().filter(|copy| !copy.state.is_gone()) {
        let part = project.part_of(copy.piece)?;
        let generation = meshes.generation_meshes(project, part.generation)?;
        let vertices = meshes.piece_vertices(project, &generation, part.position, copy.piece)?;
        let size_mm = Bounds::of(vertices.iter().copied()).size();
        width_mm = width_mm.max((size_mm.x + SLOT_CLEARANCE_MM).ceil());
        length_mm = length_mm.max((size_mm.y + SLOT_CLEARANCE_MM).ceil());
    }
    Ok((width_mm != 0.0).then_some([width_mm, length_mm]))
}

/// Groups a tray's slots into tiles that fit the plate. A tile has at least one slot, even if that does not fit.
/// `pitch_mm` is the distance from one column to the next, and from one row to the next.
fn split_into_tiles(tray: &Tray, pitch_mm: [f32; 2], printer: &Printer) -> BTreeMap<TilePosition, TileSlots> {
    let slots_that_fit = |axis: usize| ((printer.plate_mm[axis] - PLATE_MARGIN_MM) / pitch_mm[axis]).max(1.0) as u32;
    let tile_columns = slots_that_fit(0);
    let tile_rows = slots_that_fit(1);
    let mut tiles: BTreeMap<TilePosition, TileSlots> = BTreeMap::new();
    for slot in 1..=tray.slot_count() {
        let [column, row] = tray.column_and_row(slot);
        let position = TilePosition { row: row / tile_rows, column: column / tile_columns };
        tiles.entry(position).or_default().push((slot, [column % tile_columns, row % tile_rows]));
    }
    tiles
}

/// The start of a tray's file names. Two boxes' names can reduce to the same file name, so underscores are added until
/// it is not among `used_stems`, which are in lower case.
fn unique_file_stem(tray: &Tray, used_stems: &mut HashSet<String>) -> String {
    let mut stem = format!("tray-{}", safe_file_name(&tray.name));
    while !used_stems.insert(stem.to_lowercase()) {
        stem.push('_');
    }
    stem
}
