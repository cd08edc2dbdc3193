//! Orders the parts from the top down and names them for where they lie.

use super::skin::Skin;
use crate::numeric::vector::descending;

/// A part with this share of its area on one side is named for that side: the character's own.
const SIDED: f32 = 0.85;

/// Returns the labels in the new order, with the core after the parts, and the parts' names.
pub fn name(skin: &Skin, labels: Vec<u8>, count: usize) -> (Vec<u8>, Vec<String>) {
    let (mut areas, mut heights, mut lefts) = (vec![1e-9; count], vec![0.0; count], vec![0.0; count]);
    for (triangle, part) in labels.iter().map(|&label| usize::from(label)).enumerate().filter(|&(_, part)| part < count)
    {
        let (area, centre) = (skin.areas[triangle], skin.centres[triangle]);
        areas[part] += area;
        heights[part] += area * centre.y;
        lefts[part] += area * f32::from(centre.x > skin.middle_x);
    }
    heights.iter_mut().zip(&areas).for_each(|(height, area)| *height /= area);
    let order = descending(&heights);
    let (highest, lowest) = (heights[order[0]], heights[order[count - 1]]);
    let mut names: Vec<String> = Vec::new();
    for &part in &order {
        let level = match (heights[part] - lowest) / (highest - lowest) {
            _ if count == 1 => "face",
            _ if count == 2 => ["top", "bottom"][names.len()],
            along if along > 0.75 => "top",
            along if along > 0.25 => "middle",
            _ => "bottom",
        };
        let side = match lefts[part] / areas[part] {
            share if count > 2 && share > SIDED => "-left",
            share if count > 2 && share < 1.0 - SIDED => "-right",
            _ => "",
        };
        let numbered = (2..).map(|number| format!("{level}{side}-{number}"));
        names.extend([format!("{level}{side}")].into_iter().chain(numbered).find(|name| !names.contains(name)));
    }
    let renumber = |label: u8| order.iter().position(|&part| part == usize::from(label)).unwrap_or(count) as u8;
    (labels.into_iter().map(renumber).collect(), names)
}
