//! Decides which of a file's animations play together as one shot.
//!
//! Exporters write an animation, or *action*, for each object. Actions that drive something in common are
//! *alternatives*, and are never in one shot. All others are parts of one scene, whether or not their times overlap. An
//! action that has no alternative plays in every shot, as a blink does under either of two lines of speech.

use std::{cmp::Reverse, collections::HashSet, ops::Range};

use understudy_model::{Message, Scene, SceneObject, text::comma_list};

use super::covering;

/// Avoids a division by zero when two actions are each a single key, at the same time.
const MIN_SPAN_SECONDS: f64 = 1e-9;

/// Something that an action drives, by its index in the scene.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// A node's transform as a whole.
    Node(usize),
    /// One part of a node's transform, such as its rotation.
    NodeProperty { node: usize, property: u8 },
    /// The weight of a blend shape.
    Channel(usize),
}

pub struct Action {
    pub seconds: Range<f64>,
    pub targets: HashSet<Target>,
    /// The number of vertices of the largest mesh that it moves. It is 0 for a camera's, a light's or a control's.
    pub reach: usize,
}

impl Action {
    /// An action that drives nothing yet.
    pub fn new(seconds: Range<f64>) -> Self {
        Self { seconds, targets: HashSet::new(), reach: 0 }
    }

    /// Sets the reach from the targets.
    pub fn measure_reach(&mut self, scene: &Scene) {
        let mut is_moved = vec![false; scene.nodes.len()];
        for &target in &self.targets {
            if let Target::Node(node) | Target::NodeProperty { node, .. } = target {
                is_moved[node] = true;
            }
        }
        // Parents come before their children.
        for (index, node) in scene.nodes.iter().enumerate() {
            is_moved[index] |= node.parent.is_some_and(|parent| is_moved[parent]);
        }
        let is_driven = |object: &&SceneObject| {
            object.joints.iter().any(|joint| is_moved[joint.node])
                || object.shapes.iter().any(|shape| self.targets.contains(&Target::Channel(shape.channel)))
        };
        self.reach = scene.objects.iter().filter(is_driven).map(|object| object.positions.len()).max().unwrap_or(0);
    }

    fn drives_shapes(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Target::Channel(_)))
    }

    fn is_alternative_to(&self, other: &Self) -> bool {
        !self.targets.is_disjoint(&other.targets)
    }

    /// Ranks actions by how likely each is to be the face's own acting.
    pub fn prominence(&self) -> impl Ord + use<> {
        let milliseconds = (1000.0 * (self.seconds.end - self.seconds.start)) as u64;
        (self.drives_shapes(), self.reach, milliseconds)
    }
}

/// The actions of one shot, by their indices.
pub struct Group {
    pub members: Vec<usize>,
    /// The member that the shot is named after.
    pub namesake: usize,
    /// From the earliest start of a member to the latest end.
    pub seconds: Range<f64>,
    /// The earliest start of the namesake and of the members that overlap it.
    pub namesake_start: f64,
}

impl Group {
    fn can_play_with(&self, other: &Self, actions: &[Action]) -> bool {
        let has_alternative =
            |&own: &usize| other.members.iter().any(|&its| actions[own].is_alternative_to(&actions[its]));
        !self.members.iter().any(has_alternative)
    }

    /// The intersection over the union of their spans. `None` if they do not overlap.
    fn overlap_share(&self, other: &Self) -> Option<f64> {
        let overlap = self.seconds.end.min(other.seconds.end) - self.seconds.start.max(other.seconds.start);
        let one_is_instant = self.seconds.is_empty() || other.seconds.is_empty();
        let joint = covering(&self.seconds, &other.seconds);
        let are_concurrent = overlap > 0.0 || (overlap == 0.0 && one_is_instant);
        are_concurrent.then(|| overlap / (joint.end - joint.start).max(MIN_SPAN_SECONDS))
    }

    fn add(&mut self, member: usize, actions: &[Action]) {
        if !self.members.contains(&member) {
            self.members.push(member);
            self.seconds = covering(&self.seconds, &actions[member].seconds);
        }
    }

    fn moves_a_mesh(&self, actions: &[Action]) -> bool {
        self.members.iter().any(|&member| actions[member].reach > 0)
    }

    /// Names the members, if there are several.
    pub fn note<'a>(&self, name_of: impl Fn(usize) -> &'a str) -> Option<Message> {
        let names: Vec<&str> =
            self.members.iter().map(|&member| name_of(member)).filter(|name| !name.is_empty()).collect();
        (names.len() > 1).then(|| format!("It plays these animations together: {}.", comma_list(names)).into())
    }
}

/// The shots that the actions make. An action that moves no mesh is in none, if it would be a further shot by itself.
pub fn group_actions(actions: &[Action]) -> Vec<Group> {
    let has_no_alternative = |index: usize| {
        !actions.iter().enumerate().any(|(other, action)| other != index && action.is_alternative_to(&actions[index]))
    };
    let is_sole: Vec<bool> = (0..actions.len()).map(has_no_alternative).collect();

    let mut groups = join_at_different_times(join_concurrent(actions), actions, &is_sole);
    let shot_count = groups.iter().filter(|group| group.moves_a_mesh(actions)).count();
    groups.retain(|group| shot_count == 0 || group.moves_a_mesh(actions));
    for group in &mut groups {
        for shared in (0..actions.len()).filter(|&index| is_sole[index] && actions[index].reach > 0) {
            group.add(shared, actions);
        }
    }
    groups
}

/// Puts each action with earlier ones that it overlaps and can play with. Of several such groups, it joins the one
/// whose span is most like its own, and the first of equals. The first action that drives blend shapes names a group.
fn join_concurrent(actions: &[Action]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (index, action) in actions.iter().enumerate() {
        let seconds = action.seconds.clone();
        let alone = Group { members: vec![index], namesake: index, namesake_start: seconds.start, seconds };
        let partners = groups.iter_mut().filter(|group| group.can_play_with(&alone, actions));
        let overlapping = partners.filter_map(|group| Some((group.overlap_share(&alone)?, group)));
        // This takes the largest share. With its comparison reversed, `min_by` keeps the first of equals.
        let Some((_, partner)) = overlapping.min_by(|(a, _), (b, _)| b.total_cmp(a)) else {
            groups.push(alone);
            continue;
        };
        if action.drives_shapes() && !actions[partner.namesake].drives_shapes() {
            partner.namesake = index;
        }
        partner.add(index, actions);
        partner.namesake_start = partner.seconds.start;
    }
    groups
}

/// Puts each group into the first more prominent one with which it can play. Alternatives count as the most prominent,
/// because their names tell the shots apart. `is_sole` says of each action whether it has no alternative.
fn join_at_different_times(mut groups: Vec<Group>, actions: &[Action], is_sole: &[bool]) -> Vec<Group> {
    groups.sort_by_cached_key(|group| {
        let has_alternatives = group.members.iter().any(|&member| !is_sole[member] && actions[member].reach > 0);
        let namesake = &actions[group.namesake];
        // Alternatives keep the file's order, in which exporters put each object's active action first.
        let length_matters = (!has_alternatives).then(|| namesake.prominence());
        Reverse((
            has_alternatives,
            group.moves_a_mesh(actions),
            namesake.drives_shapes(),
            namesake.reach,
            length_matters,
        ))
    });
    let mut joined: Vec<Group> = Vec::new();
    for group in groups {
        match joined.iter_mut().find(|partner| partner.can_play_with(&group, actions)) {
            Some(partner) => {
                for member in group.members {
                    partner.add(member, actions);
                }
            }
            None => joined.push(group),
        }
    }
    joined.sort_by_key(|group| group.members[0]);
    joined
}

/// Names the actions that are in no group, if there are any. `names` has one for each action.
pub fn left_out_note(groups: &[Group], names: &[&str]) -> Option<Message> {
    let is_left_out = |index: &usize| groups.iter().all(|group| !group.members.contains(index));
    let left_out: Vec<&str> = (0..names.len()).filter(is_left_out).map(|index| names[index]).collect();
    (!left_out.is_empty()).then(|| format!("Skipped animations that move no mesh: {}.", comma_list(left_out)).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOUTH: (Target, usize) = (Target::Channel(0), 500);
    const LID: (Target, usize) = (Target::Channel(1), 20);
    const SKELETON: (Target, usize) = (Target::Node(0), 500);
    const CAMERA: (Target, usize) = (Target::Node(1), 0);

    /// Each shot's namesake and its sorted members.
    fn shots_of(actions: &[((Target, usize), Range<i32>)]) -> Vec<(usize, Vec<usize>)> {
        let to_action = |((target, reach), span): &((Target, usize), Range<i32>)| Action {
            seconds: span.start.into()..span.end.into(),
            targets: HashSet::from([*target]),
            reach: *reach,
        };
        let actions: Vec<Action> = actions.iter().map(to_action).collect();
        let to_shot = |mut group: Group| {
            group.members.sort_unstable();
            (group.namesake, group.members)
        };
        group_actions(&actions).into_iter().map(to_shot).collect()
    }

    #[test]
    fn different_objects_are_one_shot_that_is_named_after_the_face() {
        assert_eq!(shots_of(&[(LID, 1..14), (MOUTH, 30..72)]), [(1, vec![0, 1])]);
        assert_eq!(shots_of(&[(SKELETON, 1..14), (MOUTH, 30..72), (CAMERA, 80..90)]), [(1, vec![0, 1, 2])]);
        assert_eq!(shots_of(&[(SKELETON, 1..40), (MOUTH, 30..72)]), [(1, vec![0, 1])]);
    }

    #[test]
    fn alternatives_stay_apart_and_share_an_action_that_has_none() {
        for blink in [1..14, 30..40] {
            assert_eq!(shots_of(&[(MOUTH, 20..50), (MOUTH, 60..90), (LID, blink)]), [(0, vec![0, 2]), (1, vec![1, 2])]);
        }
        let shots = shots_of(&[(LID, 1..14), (SKELETON, 20..50), (SKELETON, 20..60)]);
        assert_eq!(shots, [(1, vec![0, 1]), (2, vec![0, 2])]);
    }

    #[test]
    fn two_sets_of_alternatives_are_paired_by_their_spans_or_else_in_order() {
        let by_span = shots_of(&[(MOUTH, 1..50), (MOUTH, 1..20), (LID, 1..20), (LID, 1..50)]);
        assert_eq!(by_span, [(0, vec![0, 3]), (1, vec![1, 2])]);
        let in_order = shots_of(&[(MOUTH, 20..30), (MOUTH, 20..50), (LID, 1..14), (LID, 1..5)]);
        assert_eq!(in_order, [(0, vec![0, 2]), (1, vec![1, 3])]);
    }

    #[test]
    fn a_camera_makes_a_shot_only_if_nothing_else_does() {
        assert_eq!(shots_of(&[(MOUTH, 1..50), (CAMERA, 1..50), (CAMERA, 1..90)]), [(0, vec![0, 1])]);
        assert_eq!(shots_of(&[(CAMERA, 1..50)]), [(0, vec![0])]);
    }
}
