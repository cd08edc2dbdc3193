//! Lists the faces that a character's blend shapes make one at a time, and says which of them are its mouths.
//!
//! A rig may spread one face over several blend shapes, such as one for the skin and one for the teeth. Those are
//! joined. The *mouths* are the largest known set of visemes, with any few other shapes that move only the same skin.

use understudy_model::{
    Character, Rig,
    numeric::vector::{dot, max_or_zero},
};

use super::{
    cues::mouths_of_cues,
    link::without_doubles,
    mouth_sets::{Mouths, find_mouth_sets},
    names::without_namespace,
    visemes::Viseme,
};

/// What the face at rest is called if the rig has no name for it. A shape that moves may have taken the first.
const REST_NAMES: [&str; 3] = ["rest", "neutral", "at rest"];
/// A shape whose coordinates are shorter than this moves no vertex farther, which is only the rounding of an import.
const MOTIONLESS_MM: f32 = 0.02;
/// The mouth's skin is what some viseme moves by this share of the farthest that any of them moves a vertex.
const MIN_MOUTH_MOTION_SHARE: f32 = 0.02;
/// Another shape is a mouth too if this share of its squared motion lies on that skin. A smile that also narrows the
/// eyes falls short of it.
const MIN_SHARE_ON_MOUTH: f32 = 0.9;

#[derive(Clone, Debug)]
pub struct NamedShape {
    pub name: String,
    /// The names of all the blend shapes that make it, or for the face at rest of those that move nothing.
    pub rig_names: Vec<String>,
    /// The face in the character's shape space.
    pub coordinates: Vec<f32>,
    pub is_mouth: bool,
}

impl NamedShape {
    /// The face that some blend shapes make together. If their names differ, it takes the shortest, without the prefix
    /// that names a mesh.
    fn of(character: &Character, members: &[usize], is_mouth: bool) -> Self {
        let shapes = &character.rig.shapes;
        let weights: Vec<f32> = (0..shapes.len()).map(|shape| f32::from(members.contains(&shape))).collect();
        let rig_names: Vec<String> = members.iter().map(|&shape| shapes[shape].name.trim().to_owned()).collect();
        let names_differ = rig_names.iter().any(|name| *name != rig_names[0]);
        let plain_names = rig_names.iter().map(|name| if names_differ { without_namespace(name) } else { name });
        Self {
            name: plain_names.min_by_key(|name| name.len()).unwrap_or_default().to_owned(),
            rig_names,
            coordinates: character.rig.coordinates(&weights, character.space.rank()),
            is_mouth,
        }
    }

    fn moves(&self) -> bool {
        dot(&self.coordinates, &self.coordinates) > MOTIONLESS_MM.powi(2)
    }
}

/// The face at rest, then the known set of mouths, and then every other shape that moves something.
pub fn named_shapes(character: &Character) -> Vec<NamedShape> {
    let rig = &character.rig;
    let mouths = mouth_members(rig);
    let mut shapes: Vec<NamedShape> = mouths.iter().map(|members| NamedShape::of(character, members, true)).collect();
    for members in other_members(rig, &mouths.concat()) {
        shapes.push(NamedShape::of(character, &members, false));
    }
    let (mut moving, motionless): (Vec<_>, Vec<_>) = shapes.into_iter().partition(NamedShape::moves);
    mark_further_mouths(character, &mut moving);
    let rest = NamedShape {
        name: rest_name(rig, &moving, &motionless),
        rig_names: motionless.into_iter().flat_map(|shape| shape.rig_names).collect(),
        coordinates: vec![0.0; character.space.rank()],
        is_mouth: moving.iter().any(|shape| shape.is_mouth),
    };
    moving.insert(0, rest);
    moving
}

/// Whether some of these names are a known set of mouths.
pub fn has_mouth_set(names: &[String]) -> bool {
    !find_mouth_sets(&names.iter().map(String::as_str).collect::<Vec<_>>()).is_empty()
}

/// Among the names of mouths, the index of that for silence, or else of that for closed lips.
pub fn find_quietest_mouth(names: &[String]) -> Option<usize> {
    let members = mouths_of_cues(names)?.members;
    let named = |wanted: Viseme| members.iter().find(|(viseme, _)| *viseme == wanted);
    let (_, indices) = named(Viseme::Rest).or_else(|| named(Viseme::P))?;
    indices.first().copied()
}

/// For each viseme of the rig's largest set, the indices of its blend shapes. They come in the rig's own order.
fn mouth_members(rig: &Rig) -> Vec<Vec<usize>> {
    let names: Vec<&str> = rig.shapes.iter().map(|shape| shape.name.as_str()).collect();
    let largest = find_mouth_sets(&names).into_iter().max_by_key(|set| set.members.len());
    let Some(Mouths { members, .. }) = largest else { return Vec::new() };
    let shapes_of = |wanted: Viseme| -> Vec<usize> {
        let entries = members.iter().filter(|(viseme, _)| *viseme == wanted);
        entries.flat_map(|(_, indices)| without_doubles(rig, indices)).collect()
    };
    let mut mouths: Vec<Vec<usize>> = members.iter().map(|&(viseme, _)| shapes_of(viseme)).collect();
    mouths.sort();
    mouths.dedup();
    mouths
}

/// The indices of the blend shapes that are not `taken`, grouped by name.
fn other_members(rig: &Rig, taken: &[usize]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in (0..rig.shapes.len()).filter(|index| !taken.contains(index)) {
        match groups.iter_mut().find(|group| rig.shapes[group[0]].name == rig.shapes[index].name) {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    groups
}

/// Adds to a known set the sculptor's own mouths, such as a smile. Where the other shapes outnumber the set, they are
/// controls that are meant to be mixed, and none is added.
fn mark_further_mouths(character: &Character, shapes: &mut [NamedShape]) {
    let mouth_count = shapes.iter().filter(|shape| shape.is_mouth).count();
    if mouth_count == shapes.len() || 2 * mouth_count <= shapes.len() {
        return;
    }
    let rest = character.space.shape(&[]);
    let motion_of = |shape: &NamedShape| -> Vec<f32> {
        let posed = character.space.shape(&shape.coordinates);
        posed.iter().zip(&rest).map(|(posed, rest)| (posed - rest).norm()).collect()
    };
    let mut speech_mm = vec![0.0_f32; rest.len()];
    for mouth in shapes.iter().filter(|shape| shape.is_mouth) {
        for (farthest, distance) in speech_mm.iter_mut().zip(motion_of(mouth)) {
            *farthest = farthest.max(distance);
        }
    }
    let threshold_mm = MIN_MOUTH_MOTION_SHARE * max_or_zero(speech_mm.iter().copied());
    for shape in shapes.iter_mut().filter(|shape| !shape.is_mouth) {
        let motion_mm = motion_of(shape);
        let on_mouth = motion_mm.iter().zip(&speech_mm).filter(|&(_, &speech)| speech > threshold_mm);
        let squared_on_mouth: f32 = on_mouth.map(|(own, _)| own * own).sum();
        shape.is_mouth = squared_on_mouth >= MIN_SHARE_ON_MOUTH * dot(&motion_mm, &motion_mm);
    }
}

/// The name of a mouth that moves nothing, or of the sculpt that the others were measured from, or else a plain word.
fn rest_name(rig: &Rig, moving: &[NamedShape], motionless: &[NamedShape]) -> String {
    let mouths = motionless.iter().filter(|shape| shape.is_mouth);
    let mouth_names: Vec<String> = mouths.map(|shape| shape.name.clone()).collect();
    let mouth = mouth_names.get(find_quietest_mouth(&mouth_names).unwrap_or(0));
    let without_stops: Vec<&String> =
        rig.shapes.iter().filter(|shape| shape.stops.is_empty()).map(|shape| &shape.name).collect();
    let sculpt = without_stops.first().copied().filter(|_| without_stops.len() == 1);
    let is_free = |word: &&str| moving.iter().all(|shape| !shape.name.eq_ignore_ascii_case(word));
    let word = REST_NAMES.into_iter().find(is_free).unwrap_or_default();
    mouth.or(sculpt).map_or(word, String::as_str).to_owned()
}
