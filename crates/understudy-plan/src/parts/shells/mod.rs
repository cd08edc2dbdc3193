//! Cuts a head for shells: the seams follow the stillest skin, and each part's skin is connected.

mod carve;
mod labelling;
mod place_loose;
mod seeds;
mod skin;

use anyhow::{Result, ensure};
use understudy_model::{CORE, Point, Progress};

use self::{place_loose::place_loose, skin::Skin};
use super::{
    CutSettings, Division, Head, USUAL_PARTS,
    names::{Patch, name_parts},
};

pub fn divide(head: &Head, settings: &CutSettings, progress: &Progress) -> Result<Division> {
    let count = settings.part_count().unwrap_or(USUAL_PARTS);
    let skin = Skin::new(head.mesh, &head.positions, &head.components, &head.motion, settings.symmetric);
    let mut notes = head.components.notes();

    let core = settings.core.then(|| labelling::core(&skin)).flatten();
    if settings.core && core.is_none() {
        notes.push(
            "Too little of the skin is still, or too little moves, for a core; the parts join each other.".into(),
        );
    }
    progress.advance(1, 4)?;
    let swapped: Vec<bool> =
        (0..skin.len()).map(|triangle| !core.as_ref().is_some_and(|core| core[triangle])).collect();
    let seeds = match settings.seeds.as_slice() {
        [] => seeds::automatic(&skin, &swapped, &head.motion, count, settings.symmetric),
        given => seeds::at_points(&skin, &swapped, &given.iter().map(|&point| Point::from(point)).collect::<Vec<_>>()),
    };
    let regions = labelling::parts(&skin, &swapped, &seeds, settings.symmetric, progress)?;
    let patch = |triangle: usize| Patch {
        region: regions[triangle].into(),
        area: skin.areas[triangle],
        centre: skin.centres[triangle],
    };
    let naming = name_parts((0..skin.len()).map(patch), count, skin.middle_x);

    progress.advance(3, 4)?;
    let mut layout = head.uncut_layout(settings);
    layout.parts = naming.names;
    layout.parts.extend(core.is_some().then(|| CORE.to_owned()));
    let core_part = count as u8;
    for (&triangle, &region) in skin.triangles.iter().zip(&regions) {
        layout.triangle_parts[triangle] = naming.region_parts.get(usize::from(region)).copied().unwrap_or(core_part);
    }
    notes.extend(place_loose(head, count, &mut layout.triangle_parts));
    carve::carve(&mut layout, head.positions.clone())?;
    ensure!(
        layout.every_part_has_skin(),
        "the skin cannot be cut into {count} parts; ask for fewer, or place seeds farther apart"
    );
    Ok(Division { layout, notes })
}
