//! Links recorded curves with the blend shapes of a rig that have the same names.
//!
//! Each shape takes the curve whose name is most like its own. A name may have a side, left or right. A curve with no
//! side drives both the left shape and the right one. A shape with no side is driven by the mean of the left curve and
//! the right one. Where a rig has one shape twice, as `jawOpen` and `Jaw_Open`, only one of the two is driven.

use understudy_model::Rig;

use super::{
    link::{Link, without_doubles},
    names::{ParsedName, Side, word_count},
};

/// How badly a curve's name fits a shape's. The fields are compared in order, and less is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mismatch {
    /// How many leading words had to be dropped from the two names for them to agree.
    dropped_words: usize,
    only_one_has_side: bool,
}

pub fn link_by_name(curves: &[String], rig: &Rig) -> Vec<Link> {
    let curve_names: Vec<ParsedName> = curves.iter().map(|curve| ParsedName::new(curve)).collect();
    let shape_names: Vec<ParsedName> = rig.shapes.iter().map(|shape| ParsedName::new(&shape.name)).collect();
    let mut links = Vec::new();
    for (shape, shape_name) in shape_names.iter().enumerate() {
        let namesake = curves.iter().position(|curve| *curve == rig.shapes[shape].name);
        let drivers = namesake.map_or_else(|| best_curves(shape_name, &curve_names), |curve| vec![curve]);
        let is_left_and_right = matches!(drivers[..], [a, b] if curve_names[a].side != curve_names[b].side);
        // Any other tie is ambiguous, and leaves the shape undriven.
        if drivers.len() == 1 || is_left_and_right {
            let gain = 1.0 / drivers.len() as f32;
            links.extend(drivers.iter().map(|&curve| Link::new(curve, shape, gain)));
        }
    }
    // Where a rig has a shape both whole and in halves, one curve must not move the skin twice.
    let sides_agree = |link: &Link| curve_names[link.curve].side == shape_names[link.shape].side;
    let exactly_matched: Vec<usize> = links.iter().filter(|link| sides_agree(link)).map(|link| link.curve).collect();
    links.retain(|link| sides_agree(link) || !exactly_matched.contains(&link.curve));

    for (curve, name) in curves.iter().enumerate() {
        for side in [None, Some(Side::Left), Some(Side::Right)] {
            let is_rival = |link: &Link| link.curve == curve && shape_names[link.shape].side == side;
            let mut rivals: Vec<usize> = links.iter().filter(|link| is_rival(link)).map(|link| link.shape).collect();
            rivals.sort_by_key(|&shape| (rig.shapes[shape].name != *name, word_count(&rig.shapes[shape].name)));
            let kept = without_doubles(rig, &rivals);
            links.retain(|link| !is_rival(link) || kept.contains(&link.shape));
        }
    }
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
