//! Links curves with a rig's shapes automatically: first by name, and then by what the names mean.
//!
//! Names have a meaning if they belong to a known set. An *action*, such as a blink, moves one feature, and actions add
//! up. A *viseme* is a whole mouth for one sound. Curves of either kind can drive shapes of either kind. A rig often
//! has several sets that do the same thing, so each curve drives one of them only, and so does speech as a whole.

use understudy_model::{Curves, Rig};

use super::{
    action_sets::{ARKIT, Action, Actions, find_actions},
    cues::{are_cues, are_letters, mouths_of_cues},
    link::{Link, add_link, without_doubles},
    matching::link_by_name,
    mouth_sets::{Mouths, find_mouth_sets},
    names::word_count,
    visemes::{VISEMES_FROM_ACTIONS, Viseme, likeness_names},
};

/// A rig that has this many of the ten ARKit shapes that imitate speech needs no others for cues. Full ARKit rigs have
/// nine or ten, and Character Creator's own names happen to match seven.
const MIN_LIKENESS_SHAPES: usize = 8;
/// The shapes that stand for a VRM file's expressions begin with this.
const VRM_PRESET_PREFIX: &str = "vrm.";

/// The parts of a face that a mapping takes over one at a time.
#[derive(Clone, Copy, PartialEq)]
pub enum Region {
    Brows,
    Eyes,
    Mouth,
}

/// What the names of a rig's shapes, or of curves, were recognised as.
pub struct Meanings {
    actions: Actions,
    mouth_sets: Vec<Mouths>,
}

impl Meanings {
    pub fn of_curves(names: &[String]) -> Self {
        Self::new(&names.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// Shapes that only repeat another's motion are left out.
    pub fn of_rig(rig: &Rig) -> Self {
        let names: Vec<&str> = rig.shapes.iter().map(|shape| shape.name.as_str()).collect();
        let mut meanings = Self::new(&names);
        let parts = meanings.actions.values_mut().flat_map(|action| &mut action.parts);
        let mouths = meanings.mouth_sets.iter_mut().flat_map(|mouths| &mut mouths.members);
        for shapes in parts.chain(mouths.map(|(_, shapes)| shapes)) {
            shapes.sort_by_key(|&shape| word_count(names[shape]));
            // An expression of a VRM file already moves every mesh that it should.
            let preset = shapes.iter().find(|&&shape| names[shape].starts_with(VRM_PRESET_PREFIX));
            *shapes = preset.map_or_else(|| without_doubles(rig, shapes), |&preset| vec![preset]);
        }
        meanings
    }

    fn new(names: &[&str]) -> Self {
        Self { actions: find_actions(names), mouth_sets: find_mouth_sets(names) }
    }

    /// Where on the face the name with this index acts, if it is known.
    pub fn region(&self, index: usize) -> Option<Region> {
        if self.is_mouth(index) {
            return Some(Region::Mouth);
        }
        let (name, _) = self.actions.iter().find(|(_, action)| action.indices().any(|other| other == index))?;
        Some(match name {
            name if name.starts_with("brow") => Region::Brows,
            name if name.starts_with("eye") => Region::Eyes,
            _ => Region::Mouth,
        })
    }

    fn is_mouth(&self, index: usize) -> bool {
        self.mouth_sets.iter().any(|mouths| mouths.contains(index))
    }

    fn has_set(&self, set: &str) -> bool {
        self.mouth_sets.iter().any(|mouths| mouths.set == set)
    }

    fn has_action(&self, name: &str) -> bool {
        self.actions.contains_key(name)
    }
}

pub fn link_automatically(curves: &Curves, rig: &Rig) -> Vec<Link> {
    let rigged = Meanings::of_rig(rig);
    if let Some(spoken) = mouths_of_cues(&curves.names).filter(|_| are_cues(curves)) {
        return link_cues(&curves.names, &spoken, rig, &rigged);
    }
    let recorded = Meanings::of_curves(&curves.names);
    let mut links = link_actions(&curves.names, rig, &rigged);

    let moves = |curve: usize| curves.weights.iter().any(|row| row[curve] != 0.0);
    let has_moving_jaw = recorded.actions.get("jawOpen").is_some_and(|jaw| jaw.indices().any(moves));
    let has_moving_mouths = (0..curves.names.len()).any(|curve| recorded.is_mouth(curve) && moves(curve));
    let prefers_actions = has_moving_jaw && (rigged.has_action("jawOpen") || !has_moving_mouths);
    let spoken = recorded.mouth_sets.iter().max_by_key(|mouths| (rigged.has_set(mouths.set), mouths.members.len()));
    let rig_mouths = choose_rig_mouths(rig, &rigged, spoken, false);

    match (spoken.filter(|_| !prefers_actions), rig_mouths) {
        (Some(spoken), Some(rig_mouths)) => {
            if spoken.set != rig_mouths.set {
                // The same letter is a different mouth in another set.
                links.retain(|link| !(spoken.contains(link.curve) && rigged.is_mouth(link.shape)));
            }
            for (curve, viseme, share) in unlinked_visemes(spoken, &links) {
                link_viseme(&mut links, curve, (viseme, share), rig_mouths, true);
            }
        }
        (Some(spoken), None) => imitate_visemes(&mut links, spoken, rig, &rigged),
        (None, Some(rig_mouths)) => speak_from_actions(&mut links, &recorded, &rigged, rig_mouths),
        (None, None) => {}
    }
    links
}

/// Links the curves of cues, which show one mouth at a time and so need no cap.
fn link_cues(curves: &[String], spoken: &Mouths, rig: &Rig, rigged: &Meanings) -> Vec<Link> {
    let is_lettered = are_letters(curves);
    let mut links = if is_lettered { Vec::new() } else { link_actions(curves, rig, rigged) };
    // The same letter is a different mouth in another set.
    let other_sets = || rigged.mouth_sets.iter().filter(|mouths| mouths.set != spoken.set);
    let is_ambiguous = |link: &Link| spoken.contains(link.curve) && curves[link.curve].len() == 1;
    links.retain(|link| !(is_ambiguous(link) && other_sets().any(|mouths| mouths.contains(link.shape))));

    let prefers_visemes = is_lettered || !rigged.has_set(spoken.set);
    match choose_rig_mouths(rig, rigged, Some(spoken), prefers_visemes) {
        Some(rig_mouths) => {
            for (curve, viseme, share) in unlinked_visemes(spoken, &links) {
                link_viseme(&mut links, curve, (viseme, share), rig_mouths, false);
            }
        }
        None => imitate_visemes(&mut links, spoken, rig, rigged),
    }
    links
}

/// Links curves to the shapes of the same name, and those that are left to the shapes of the same action.
pub fn link_actions(curves: &[String], rig: &Rig, rigged: &Meanings) -> Vec<Link> {
    let by_name = link_by_name(curves, rig);
    let recorded = Meanings::of_curves(curves);
    let mut pairs: Vec<(&Action, &Action)> = Vec::new();
    for (name, source) in &recorded.actions {
        let Some(target) = rigged.actions.get(name) else { continue };
        let is_taken = |link: &Link| {
            source.indices().any(|curve| curve == link.curve) || target.indices().any(|shape| shape == link.shape)
        };
        if !by_name.iter().any(is_taken) {
            pairs.push((source, target));
        }
    }
    let mut links = by_name;
    for &(source, target) in &pairs {
        for shape in target.indices() {
            // An action is the mean of its curves, and a shape that serves both sides is the mean of the two actions.
            let sharers = pairs.iter().filter(|(_, other)| other.indices().any(|index| index == shape)).count();
            let gain = 1.0 / (sharers * source.indices().count()) as f32;
            for curve in source.indices() {
                add_link(&mut links, Link { set: Some(target.set), ..Link::new(curve, shape, gain) });
            }
        }
    }
    links
}

/// Whether any of a rig's shapes is called a viseme.
pub fn names_visemes(rig: &Rig) -> bool {
    (0..rig.shapes.len()).any(|shape| is_called_viseme(rig, shape))
}

fn is_called_viseme(rig: &Rig, shape: usize) -> bool {
    rig.shapes[shape].name.to_lowercase().contains("viseme")
}

/// The set of the rig's mouths that is to speak: the curves' own set if the rig has it, or else its largest.
///
/// Cues go first to shapes that are called visemes, and then to a full set of ARKit's, for which this gives `None`.
fn choose_rig_mouths<'a>(
    rig: &Rig,
    rigged: &'a Meanings,
    spoken: Option<&Mouths>,
    is_cues: bool,
) -> Option<&'a Mouths> {
    if is_cues && !names_visemes(rig) {
        let names = likeness_names();
        let links = link_by_name(&names, rig);
        let present = (0..names.len()).filter(|&curve| links.iter().any(|link| link.curve == curve));
        if present.count() >= MIN_LIKENESS_SHAPES {
            return None;
        }
    }
    rigged.mouth_sets.iter().max_by_key(|mouths| {
        let mut shapes = mouths.members.iter().flat_map(|(_, shapes)| shapes);
        let suits_cues = is_cues && shapes.any(|&shape| is_called_viseme(rig, shape));
        (suits_cues, spoken.is_some_and(|spoken| spoken.set == mouths.set), mouths.members.len())
    })
}

/// Each curve of a set that drives nothing yet, with its viseme and its share of that viseme.
fn unlinked_visemes(spoken: &Mouths, links: &[Link]) -> Vec<(usize, Viseme, f32)> {
    let mut unlinked = Vec::new();
    for (viseme, curves) in &spoken.members {
        if !links.iter().any(|link| curves.contains(&link.curve)) {
            unlinked.extend(curves.iter().map(|&curve| (curve, *viseme, 1.0 / curves.len() as f32)));
        }
    }
    unlinked
}

/// Links a curve to the rig's shapes for a viseme, or for the best substitute that the rig has.
fn link_viseme(links: &mut Vec<Link>, curve: usize, (viseme, gain): (Viseme, f32), mouths: &Mouths, is_capped: bool) {
    let mut choices = [(viseme, 1.0)].into_iter().chain(viseme.substitutes().iter().copied());
    let Some((chosen, weight)) = choices.find(|&(choice, _)| mouths.has(choice)) else { return };
    for (_, shapes) in mouths.members.iter().filter(|&&(member, _)| member == chosen) {
        for &shape in shapes {
            add_link(links, Link { curve, shape, gain: gain * weight, is_capped, set: Some(mouths.set) });
        }
    }
}

/// Links curves of visemes to the rig's actions, by each viseme's likeness.
fn imitate_visemes(links: &mut Vec<Link>, spoken: &Mouths, rig: &Rig, rigged: &Meanings) {
    let names = likeness_names();
    let likeness_links = link_actions(&names, rig, rigged);
    for (curve, viseme, share) in unlinked_visemes(spoken, links) {
        for &(name, weight) in viseme.arkit_likeness() {
            for link in likeness_links.iter().filter(|link| names[link.curve] == name) {
                let set = link.set.or(Some(ARKIT));
                add_link(links, Link { curve, gain: share * weight * link.gain, set, ..*link });
            }
        }
    }
}

/// Links curves of the mouth's actions to the rig's whole mouths, unless the rig has the actions to speak with.
fn speak_from_actions(links: &mut Vec<Link>, recorded: &Meanings, rigged: &Meanings, mouths: &Mouths) {
    let has_jaw = rigged.has_action("jawOpen");
    if has_jaw && (rigged.has_action("mouthPucker") || rigged.has_action("mouthFunnel")) {
        return;
    }
    let linked_curves: Vec<usize> = links.iter().map(|link| link.curve).collect();
    for (name, viseme, gain) in VISEMES_FROM_ACTIONS {
        let Some(action) = recorded.actions.get(name) else { continue };
        let is_opened_by_jaw = has_jaw && viseme == Viseme::A;
        if is_opened_by_jaw || action.indices().any(|curve| linked_curves.contains(&curve)) {
            continue;
        }
        for curve in action.indices() {
            link_viseme(links, curve, (viseme, gain / action.indices().count() as f32), mouths, true);
        }
    }
}
