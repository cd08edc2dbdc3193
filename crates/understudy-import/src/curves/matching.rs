//! Decides which recorded curve drives which of a rig's blend shapes, by their names and by the user's mapping.
//!
//! Each shape takes the curve whose name is most like its own. A name may have a side, left or right. A curve with no
//! side drives both the left shape and the right one. A shape with no side is driven by the mean of the left curve and
//! the right one.

use anyhow::{Result, ensure};

use super::{
    mapping::{Mapping, MappingEntry},
    names::{ParsedName, without_namespace},
};

/// A curve's value, times the gain, is added to a shape's weight. Both are given by index.
pub struct Link {
    pub curve: usize,
    pub shape: usize,
    pub gain: f32,
}

/// How badly a curve's name fits a shape's. The fields are compared in order, and less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mismatch {
    /// How many leading words had to be dropped from the two names for them to agree.
    dropped_words: usize,
    only_one_has_side: bool,
}

pub fn link_curves_to_shapes(curves: &[String], shapes: &[&str], mapping: &Mapping) -> Result<Vec<Link>> {
    let links = link_by_name(curves, shapes);
    apply_mapping(mapping, curves, shapes, links)
}

fn link_by_name(curves: &[String], shapes: &[&str]) -> Vec<Link> {
    let curve_names: Vec<ParsedName> = curves.iter().map(|curve| ParsedName::new(curve)).collect();
    let shape_names: Vec<ParsedName> = shapes.iter().map(|shape| ParsedName::new(shape)).collect();
    let mut links = Vec::new();
    for (shape, shape_name) in shape_names.iter().enumerate() {
        let drivers = best_curves(shape_name, &curve_names);
        let is_left_and_right = matches!(drivers[..], [a, b] if curve_names[a].side != curve_names[b].side);
        // Any other tie is ambiguous, and leaves the shape undriven.
        if drivers.len() == 1 || is_left_and_right {
            let gain = 1.0 / drivers.len() as f32;
            links.extend(drivers.iter().map(|&curve| Link { curve, shape, gain }));
        }
    }
    // Where a rig has a shape both whole and in halves, one curve must not move the skin twice.
    let sides_agree = |link: &Link| curve_names[link.curve].side == shape_names[link.shape].side;
    let exactly_matched: Vec<usize> = links.iter().filter(|link| sides_agree(link)).map(|link| link.curve).collect();
    links.retain(|link| sides_agree(link) || !exactly_matched.contains(&link.curve));
    links
}

/// The indices of the curves that tie as the best fit for a shape; none if no name matches.
fn best_curves(shape: &ParsedName, curves: &[ParsedName]) -> Vec<usize> {
    let mismatches: Vec<Option<Mismatch>> = curves.iter().map(|curve| mismatch(shape, curve)).collect();
    let Some(&least) = mismatches.iter().flatten().min() else { return Vec::new() };
    (0..curves.len()).filter(|&curve| mismatches[curve] == Some(least)).collect()
}

/// `None` if the names do not match, or are of opposite sides.
fn mismatch(shape: &ParsedName, curve: &ParsedName) -> Option<Mismatch> {
    let sides_differ = shape.side != curve.side;
    if sides_differ && shape.side.is_some() && curve.side.is_some() {
        return None;
    }
    Some(Mismatch { dropped_words: shape.distance(curve)?, only_one_has_side: sides_differ })
}

/// For each entry whose curve is among `curves`, replaces the links of that curve and of its shape with the entry's.
fn apply_mapping(mapping: &Mapping, curves: &[String], shapes: &[&str], mut links: Vec<Link>) -> Result<Vec<Link>> {
    let is_called = |full: &str, given: &str| {
        full.eq_ignore_ascii_case(given) || without_namespace(full).eq_ignore_ascii_case(given)
    };
    let mut mapped_links = Vec::new();
    for MappingEntry { curve: curve_name, shape: shape_name, gain, line } in &mapping.entries {
        let targets: Vec<usize> = (0..shapes.len()).filter(|&shape| is_called(shapes[shape], shape_name)).collect();
        ensure!(
            shape_name.is_empty() || !targets.is_empty(),
            "line {line} of the mapping names {shape_name}, which is no shape of the rig"
        );
        // One mapping may serve several files, so a curve that this one lacks is no error.
        let Some(curve) = curves.iter().position(|curve| is_called(curve, curve_name)) else { continue };
        links.retain(|link| link.curve != curve && !targets.contains(&link.shape));
        mapped_links.extend(targets.into_iter().map(|shape| Link { curve, shape, gain: *gain }));
    }
    links.extend(mapped_links);
    Ok(links)
}
