//! Decides which curve drives which shape, by laying the user's mapping over the automatic links.
//!
//! A row of the mapping replaces the automatic links of its curve and of its shape. Other links by name stay. Links by
//! meaning are guesses, and give way throughout the region of the face in which the user has paired anything.
//!
//! Lip-sync cues have a curve for each letter. A mapping that names none of the letters may instead name the ARKit
//! shapes or the visemes that the letters stand for, so that one mapping serves both captures and cues.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use understudy_model::{
    Curves, Message, Rig,
    text::{comma_list, count_noun},
};

use super::{
    cues::{are_cues, are_letters},
    link::{Link, add_link, without_doubles},
    mapping::{Mapping, MappingRow},
    matching::link_by_name,
    mouth_sets::is_rest_mouth,
    names::without_namespace,
    translate::{Meanings, Region, link_automatically, names_visemes},
    visemes::{CUE_VISEMES, likeness_names},
};

/// Few names match if less than this share of the curves, and of the shapes, find a partner. Rigs of the known sets
/// stay above it, or have a set of mouths.
const FEW_MATCHES_SHARE: f32 = 1.0 / 3.0;

pub fn link_curves_to_shapes(curves: &Curves, rig: &Rig, mapping: &Mapping) -> Vec<Link> {
    let Some(stand_ins) = named_stand_ins(&curves.names, rig, mapping) else {
        return apply_mapping(mapping, &curves.names, are_cues(curves), rig, link_automatically(curves, rig));
    };
    let mut links = Vec::new();
    for link in apply_mapping(mapping, &stand_ins, false, rig, link_by_name(&stand_ins, rig)) {
        for (letter, &(viseme, viseme_name)) in CUE_VISEMES.iter().enumerate() {
            let mut weights = viseme.arkit_likeness().iter().copied().chain([(viseme_name, 1.0)]);
            if let Some((_, weight)) = weights.find(|&(name, _)| name == stand_ins[link.curve]) {
                add_link(&mut links, Link { curve: letter, gain: weight * link.gain, ..link });
            }
        }
    }
    links
}

/// If the curves are cues, and the mapping names what their letters stand for and no letter, all those names.
fn named_stand_ins(curves: &[String], rig: &Rig, mapping: &Mapping) -> Option<Vec<String>> {
    let names_any = |names: &[String]| mapping.rows.iter().any(|row| find_curve(names, &row.curve).is_some());
    if !are_letters(curves) || names_any(curves) {
        return None;
    }
    let stand_ins =
        if names_visemes(rig) { CUE_VISEMES.map(|(_, name)| name.to_owned()).into() } else { likeness_names() };
    names_any(&stand_ins).then_some(stand_ins)
}

fn apply_mapping(mapping: &Mapping, curves: &[String], is_cues: bool, rig: &Rig, mut links: Vec<Link>) -> Vec<Link> {
    let mut mapped: Vec<Link> = Vec::new();
    for row in &mapping.rows {
        let Some(curve) = find_curve(curves, &row.curve) else { continue };
        let shapes = find_shapes(rig, &row.shape, mapping);
        if shapes.is_empty() && !row.shape.is_empty() && !is_rest_mouth(&row.shape) {
            continue;
        }
        links.retain(|link| link.curve != curve);
        for shape in shapes {
            if !mapped.iter().any(|link| link.curve == curve && link.shape == shape) {
                mapped.push(Link { is_capped: row.is_capped, ..Link::new(curve, shape, row.gain) });
            }
        }
    }
    // Cues show one mouth at a time, so the other mouths cannot add to what the user has paired.
    if !mapped.is_empty() && !is_cues {
        let recorded = Meanings::of_curves(curves);
        let rigged = Meanings::of_rig(rig);
        let regions: Vec<Region> =
            mapped.iter().filter_map(|link| recorded.region(link.curve).or(rigged.region(link.shape))).collect();
        let is_taken_over = |link: &Link| recorded.region(link.curve).is_some_and(|region| regions.contains(&region));
        links.retain(|link| link.set.is_none() || !is_taken_over(link));
        links.retain(|link| mapped.iter().all(|other| other.shape != link.shape));
    }
    links.extend(mapped);
    links
}

/// Whether a user may call something of this full name by the given one.
fn is_called(full: &str, given: &str) -> bool {
    let full = full.trim();
    !given.is_empty() && (full.eq_ignore_ascii_case(given) || without_namespace(full).eq_ignore_ascii_case(given))
}

fn find_curve(curves: &[String], name: &str) -> Option<usize> {
    let exact = curves.iter().position(|curve| !name.is_empty() && curve == name);
    exact.or_else(|| curves.iter().position(|curve| is_called(curve, name)))
}

/// The shapes that a row means by a name: one for each mesh, but none that another row names in full.
fn find_shapes(rig: &Rig, name: &str, mapping: &Mapping) -> Vec<usize> {
    let full_name = |shape: usize| rig.shapes[shape].name.trim();
    let mut shapes: Vec<usize> = (0..rig.shapes.len()).filter(|&shape| is_called(full_name(shape), name)).collect();
    if shapes.iter().any(|&shape| full_name(shape) == name) {
        let has_own_row = |shape: usize| mapping.rows.iter().any(|row| row.shape == full_name(shape));
        shapes.retain(|&shape| full_name(shape) == name || !has_own_row(shape));
    }
    shapes.sort_by_key(|&shape| (full_name(shape) != name, full_name(shape).len()));
    without_doubles(rig, &shapes)
}

/// Returns notes on every row of a mapping that changes nothing in any of the recordings. It is an error if all do.
pub fn check_mapping(mapping: &Mapping, rig: &Rig, recordings: &[Curves]) -> Result<Vec<Message>> {
    let mut curves = Vec::new();
    for recording in recordings {
        curves.extend(named_stand_ins(&recording.names, rig, mapping).unwrap_or_else(|| recording.names.clone()));
    }
    let mut faults = mapping.faults.clone();
    let mut lines_without_curve = Vec::new();
    let mut used_rows: Vec<(&MappingRow, usize, Vec<usize>)> = Vec::new();
    for row in &mapping.rows {
        let MappingRow { line, curve: curve_name, shape: shape_name, .. } = row;
        let shapes = find_shapes(rig, shape_name, mapping);
        if curve_name.is_empty() {
            lines_without_curve.push(line);
        } else if let Some(curve) = find_curve(&curves, curve_name) {
            let twin = used_rows.iter().find(|(_, other, other_shapes)| *other == curve && *other_shapes == shapes);
            // A rig keeps no shape that leaves the head as it is, and the mouth for silence is usually such a shape.
            if shapes.is_empty() && !shape_name.is_empty() && !is_rest_mouth(shape_name) {
                faults.push(format!("line {line}: no shape that moves the head is called \"{shape_name}\""));
            } else if let Some((twin, ..)) = twin {
                faults.push(format!("line {line}: \"{curve_name}\" has the same shape on line {}", twin.line));
            } else {
                used_rows.push((row, curve, shapes));
            }
        } else {
            faults.push(format!("line {line}: no curve is called \"{curve_name}\""));
        }
    }
    if !lines_without_curve.is_empty() {
        let count = count_noun(lines_without_curve.len(), "row");
        faults.push(format!("the curve is blank in {count}, from line {}", lines_without_curve[0]));
    }
    ensure!(
        !used_rows.is_empty(),
        "no row of the mapping can be used{}; it needs the columns curve, shape and gain, separated by commas, and \
         the curves are {}",
        faults.first().map_or(String::new(), |fault| format!(" ({fault})")),
        comma_list(&curves)
    );
    Ok(faults.iter().map(|fault| format!("Not used in the mapping: {fault}.").into()).collect())
}

/// The mapping that says in full how the recordings drive the rig, given the user's own.
///
/// It has a row for each link, then one for each shape that nothing drives, and then one for each curve that drives
/// nothing. Given in place of the user's mapping, it makes the same frames.
pub fn full_mapping(rig: &Rig, recordings: &[Curves], mapping: &Mapping) -> Mapping {
    let mut rows: Vec<MappingRow> = Vec::new();
    let mut listed = BTreeSet::new();
    for recording in recordings {
        let mut links = link_curves_to_shapes(recording, rig, mapping);
        links.sort_by_key(|link| link.curve);
        for Link { curve, shape, gain, is_capped, .. } in links {
            let row = MappingRow::new(&recording.names[curve], &rig.shapes[shape].name);
            if listed.insert((row.curve.to_lowercase(), row.shape.clone())) {
                rows.push(MappingRow { gain, is_capped, ..row });
            }
        }
    }
    for shape in &rig.shapes {
        if rows.iter().all(|row| row.shape != shape.name.trim()) {
            rows.push(MappingRow::new("", &shape.name));
        }
    }
    for curve in recordings.iter().flat_map(|recording| &recording.names) {
        if rows.iter().all(|row| !row.curve.eq_ignore_ascii_case(curve.trim())) {
            rows.push(MappingRow::new(curve, ""));
        }
    }
    Mapping::from_rows(rows)
}

/// Whether so little of a recording drives the rig automatically that the user probably needs a mapping.
pub fn few_names_match(rig: &Rig, recording: &Curves) -> bool {
    let links = link_automatically(recording, rig);
    let is_few = |linked: BTreeSet<usize>, count: usize| (linked.len() as f32) < FEW_MATCHES_SHARE * count as f32;
    let is_named_cues = are_cues(recording) && !are_letters(&recording.names);
    let drives_mouths = links.iter().any(|link| link.is_capped || (link.set.is_some() && is_named_cues));
    !drives_mouths
        && is_few(links.iter().map(|link| link.curve).collect(), recording.names.len())
        && is_few(links.iter().map(|link| link.shape).collect(), rig.shapes.len())
}
