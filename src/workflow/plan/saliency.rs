//! How much each vertex of the cut mesh counts.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use understudy_model::{
    Character, Film, Layout, Rig, ShapeSpace, Split,
    text::{Table, count, parse_number, read_text},
};
use understudy_pictures::luma;
use understudy_plan::parts::{Motion, saliency};

use super::Saliency;
use crate::export::npy;

/// What white counts for, where black counts for 1.
const BRIGHTEST: f32 = 30.0;

pub fn factors(
    kind: &Saliency,
    painted: Option<&[f32]>,
    character: &Character,
    layout: &Layout,
    fixed: &ShapeSpace,
    film: &Film,
) -> Result<Vec<f32>> {
    let plain = || vec![1.0; character.mesh.vertex_count()];
    let mut factors = match kind {
        Saliency::Automatic => painted.map_or_else(plain, <[f32]>::to_vec),
        Saliency::None => plain(),
        Saliency::Colours => {
            let colours = &character.mesh.vertex_colours;
            ensure!(
                colours.iter().any(|colour| *colour != colours[0]),
                "the character has no vertex colours to take saliency from"
            );
            colours.iter().map(|colour| 1.0 + (BRIGHTEST - 1.0) * f32::from(luma(colour)) / 255.0).collect()
        }
        Saliency::File(path) => read(path, character).with_context(|| path.display().to_string())?,
    };
    Split::extend(&layout.splits, &mut factors, |a, b, along| a + (b - a) * along);
    if *kind == Saliency::Automatic {
        let found =
            saliency(layout, &fixed.shape(&layout.anchor), &Motion::of(fixed, &film.coordinates, &Rig::default()));
        factors.iter_mut().zip(found).for_each(|(factor, found)| *factor *= found);
    }
    Ok(factors)
}

/// A number for each vertex of the source file, or of the character.
fn read(path: &Path, character: &Character) -> Result<Vec<f32>> {
    let values = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
        npy::Array::open(path)?.values().to_vec()
    } else {
        let text = read_text(path)?;
        // One column of decimal commas would pass for two columns.
        let lines =
            text.lines().enumerate().map(|(line, text)| (line + 1, text.trim().trim_matches(['"', ';']).to_owned()));
        let table = Table::parse(&text)?;
        let is_one_column = text
            .lines()
            .skip(2)
            .all(|line| line.trim().is_empty() || parse_number(line.trim().trim_matches(['"', ';'])).is_some());
        let cells: Vec<(usize, String)> = match is_one_column {
            true => lines.filter(|line| !line.1.is_empty()).collect(),
            false => table.rows.iter().map(|row| (row.line, row.cell(row.width() - 1).to_owned())).collect(),
        };
        let number = |(line, cell): &(usize, String)| {
            Ok(parse_number(cell).with_context(|| format!("line {line}: \"{cell}\" is not a number"))? as f32)
        };
        cells
            .iter()
            .skip_while(|cell| cell.0 <= 3 && parse_number(&cell.1).is_none())
            .map(number)
            .collect::<Result<_>>()?
    };
    ensure!(
        values.iter().all(|value| (0.0..1e9).contains(value)) && values.iter().any(|&value| value > 0.0),
        "its numbers must be finite, none negative and not all zero"
    );
    let (own, source) = (character.mesh.vertex_count(), character.source_vertices.len());
    if values.len() == source {
        let mut factors = vec![0.0_f32; own];
        for (&vertex, &value) in character.source_vertices.iter().zip(&values) {
            factors.get_mut(vertex as usize).into_iter().for_each(|factor| *factor = factor.max(value));
        }
        Ok(factors)
    } else if values.len() == own {
        Ok(values)
    } else {
        bail!(
            "it holds {}; give one for each of the source's {source} vertices, or of the character's {own}",
            count(values.len(), "number")
        )
    }
}
