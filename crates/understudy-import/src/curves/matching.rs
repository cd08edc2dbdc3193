//! Which curve drives which shape.
//!
//! Names match across case, separators, prefixes (`blendShapes.`, `A14_`) and the spellings of a
//! side (`_L`, `.l`, `Left`, `L_`). A curve with no side drives both halves of a shape, and the
//! two sides of a curve share a shape that has none.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use understudy_model::text::{Table, parse_number, read_text};

pub struct Link {
    pub curve: usize,
    pub shape: usize,
    pub gain: f32,
}

/// The user's own pairs, which replace the automatic ones of every curve and shape that they name.
#[derive(Default)]
pub struct Mapping {
    /// A curve, a shape or none, a gain, and the line that says so.
    pairs: Vec<(String, String, f32, usize)>,
}

impl Mapping {
    pub fn read(path: &Path) -> Result<Self> {
        read_text(path).and_then(|text| Self::parse(&text)).with_context(|| path.display().to_string())
    }

    /// Rows of `curve,shape` or `curve,shape,gain`, under an optional header.
    pub fn parse(text: &str) -> Result<Self> {
        let table = Table::parse(text)?;
        let header = table.rows.iter().position(|row| row.cell(0).eq_ignore_ascii_case("curve"));
        let mut pairs = Vec::new();
        for row in
            table.rows.iter().skip(header.map_or(0, |header| header + 1)).filter(|row| !row.cell(0).starts_with('#'))
        {
            ensure!(row.width() <= 3, "line {} has more than a curve, a shape and a gain", row.line);
            let gain = if row.width() < 3 { Some(1.0) } else { parse_number(row.cell(2)) };
            let gain =
                gain.with_context(|| format!("line {}: the gain \"{}\" is not a number", row.line, row.cell(2)))?;
            pairs.push((row.cell(0).to_owned(), row.cell(1).to_owned(), gain as f32, row.line));
        }
        Ok(Self { pairs })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

struct Name {
    /// The name in lower case without its side; then without its first word, and so on.
    stems: Vec<String>,
    side: Option<Side>,
}

impl Name {
    fn new(name: &str) -> Self {
        let lower = name.to_lowercase();
        let mut words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let mut side = None;
        for (word, letter, which) in [("left", "l", Side::Left), ("right", "r", Side::Right)] {
            let apart = words.iter().rposition(|&part| part == word || part == letter).filter(|_| words.len() > 1);
            // `eyeBlinkL`: a capital after a small letter.
            let capital =
                name.strip_suffix(&letter.to_uppercase()).is_some_and(|rest| rest.ends_with(char::is_lowercase));
            let joined = words.last().and_then(|last| last.strip_suffix(if capital { letter } else { word }));
            match (side, apart, joined) {
                (None, Some(index), _) => drop(words.remove(index)),
                (None, None, Some(stem)) if !stem.is_empty() => drop(words.splice(words.len() - 1.., [stem])),
                _ => continue,
            }
            side = Some(which);
        }
        Self { stems: (0..words.len()).map(|first| words[first..].concat()).collect(), side }
    }

    /// How many leading words must go for the stems to agree. A lone short word such as "up"
    /// is no match, unless it is the whole of both names, or of one and they are of the same side.
    fn distance(&self, other: &Self) -> Option<usize> {
        let pairs = self.stems.iter().enumerate().flat_map(|a| other.stems.iter().enumerate().map(move |b| (a, b)));
        let sided = self.side.is_some() && self.side == other.side;
        let agree = pairs.filter(|((i, a), (j, b))| {
            a == b && (i + j == 0 || (sided && i * j == 0) || a.len() >= 7 || a.starts_with("viseme"))
        });
        agree.map(|((i, _), (j, _))| i + j).min()
    }
}

/// A name without a prefix such as `blendShapes.`.
pub fn bare(name: &str) -> &str {
    name.rsplit(['.', ':']).next().unwrap_or(name)
}

/// Head and eye rotations, which are not weights.
pub fn is_angle(name: &str) -> bool {
    let name = bare(name).to_lowercase();
    ["yaw", "pitch", "roll"]
        .iter()
        .any(|angle| name.strip_suffix(angle).is_some_and(|of| ["head", "lefteye", "righteye"].contains(&of)))
}

pub fn link(curves: &[String], shapes: &[&str], mapping: &Mapping) -> Result<Vec<Link>> {
    let curve_names: Vec<Name> = curves.iter().map(|curve| Name::new(curve)).collect();
    let mut links = Vec::new();
    for (shape, name) in shapes.iter().map(|shape| Name::new(shape)).enumerate() {
        let compatible = |curve: &Name| curve.side.zip(name.side).is_none_or(|(a, b)| a == b);
        let rank = |curve: &Name| Some((name.distance(curve).filter(|_| compatible(curve))?, curve.side != name.side));
        let Some(best) = curve_names.iter().filter_map(rank).min() else { continue };
        let drivers: Vec<usize> = (0..curves.len()).filter(|&curve| rank(&curve_names[curve]) == Some(best)).collect();
        let is_pair = matches!(drivers[..], [a, b] if curve_names[a].side != curve_names[b].side);
        if drivers.len() == 1 || is_pair {
            links.extend(drivers.iter().map(|&curve| Link { curve, shape, gain: 1.0 / drivers.len() as f32 }));
        }
    }
    // Where a rig has a shape both whole and in halves, one curve must not move the skin twice.
    let sides: Vec<Option<Side>> = shapes.iter().map(|shape| Name::new(shape).side).collect();
    let exact = |link: &Link| curve_names[link.curve].side == sides[link.shape];
    let served: Vec<usize> = links.iter().filter(|link| exact(link)).map(|link| link.curve).collect();
    links.retain(|link| exact(link) || !served.contains(&link.curve));
    apply(mapping, curves, shapes, links)
}

fn apply(mapping: &Mapping, curves: &[String], shapes: &[&str], mut links: Vec<Link>) -> Result<Vec<Link>> {
    let same = |full: &str, given: &str| full.eq_ignore_ascii_case(given) || bare(full).eq_ignore_ascii_case(given);
    let mut given = Vec::new();
    for (curve_name, shape_name, gain, line) in &mapping.pairs {
        let targets: Vec<usize> = (0..shapes.len()).filter(|&shape| same(shapes[shape], shape_name)).collect();
        ensure!(
            shape_name.is_empty() || !targets.is_empty(),
            "line {line} of the mapping names {shape_name}, which is no shape of the rig"
        );
        // One mapping may serve several files, so a curve that this one lacks is no error.
        let Some(curve) = curves.iter().position(|curve| same(curve, curve_name)) else { continue };
        links.retain(|link| link.curve != curve && !targets.contains(&link.shape));
        given.extend(targets.into_iter().map(|shape| Link { curve, shape, gain: *gain }));
    }
    links.extend(given);
    Ok(links)
}
