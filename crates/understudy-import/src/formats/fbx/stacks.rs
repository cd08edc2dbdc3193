//! Finds what each of an FBX file's animations (its *stacks*) drives, and over what time.
//!
//! By default Blender writes a stack called `Object|Action` for every action on every animated object that could play
//! it. Such a stack is moved to start at time 0, and also holds all of the scene's shape keys for as long as it lasts.

use std::{collections::HashSet, ops::Range};

use understudy_model::Scene;

use super::file::FbxFile;
use crate::timeline::{
    covering,
    joining::{Action, Target},
};

/// A stack that has a curve with two or more keys.
pub struct Stack {
    /// Its index among all the file's stacks.
    pub index: usize,
    pub name: String,
    /// The span that it declares, or failing that the span of its keys, in seconds.
    pub seconds: Range<f64>,
    pub declares_span: bool,
    /// Whether Blender wrote it for one action of one object.
    pub is_blender_action: bool,
    /// The scene indices of the nodes that it has curves for.
    pub nodes: HashSet<usize>,
    /// The indices of the blend channels that it has curves for.
    pub channels: HashSet<usize>,
    /// Whether the weight of any of those channels changes.
    moves_shapes: bool,
}

impl Stack {
    /// `None` if the stack is empty.
    pub fn read(file: &FbxFile, index: usize) -> Option<Self> {
        let source = &file.root.anim_stacks[index];
        let values = source.layers.iter().flat_map(|layer| layer.anim_values.iter());
        let keyed_span = values
            .flat_map(|value| value.curves.iter().flatten())
            .filter(|curve| curve.keyframes.len() > 1)
            .map(|curve| curve.min_time..curve.max_time)
            .reduce(|a, b| covering(&a, &b))?;
        let declares_span = source.time_end > source.time_begin;
        let name = source.element.name.to_string();
        let is_from_blender = file.root.metadata.exporter == ufbx::Exporter::BlenderBinary;
        let mut stack = Self {
            index,
            is_blender_action: is_from_blender && name.contains('|') && source.time_begin == 0.0,
            name,
            seconds: if declares_span { source.time_begin..source.time_end } else { keyed_span },
            declares_span,
            nodes: HashSet::new(),
            channels: HashSet::new(),
            moves_shapes: false,
        };
        for property in source.layers.iter().flat_map(|layer| layer.anim_props.iter()) {
            stack.include(file, property);
        }
        Some(stack)
    }

    fn include(&mut self, file: &FbxFile, property: &ufbx::AnimProp) {
        let id = property.element.typed_id as usize;
        match property.element.type_ {
            ufbx::ElementType::Node => {
                self.nodes.insert(file.scene_index(&file.root.nodes[id]));
            }
            ufbx::ElementType::BlendChannel => {
                self.channels.insert(id);
                let mut curves = property.anim_value.curves.iter().flatten();
                self.moves_shapes |= curves.any(|curve| curve.max_value > curve.min_value);
            }
            _ => {}
        }
    }

    /// What is needed to tell with which of the file's other stacks this one plays.
    pub fn action(&self, scene: &Scene) -> Action {
        let mut action = Action::new(self.seconds.clone());
        let nodes = self.nodes.iter().map(|&node| Target::Node(node));
        let channels = self.channels.iter().map(|&channel| Target::Channel(channel));
        action.targets.extend(nodes.clone());
        if self.moves_shapes || !self.is_blender_action {
            action.targets.extend(channels);
        }
        action.measure_reach(scene);
        // Every one of Blender's actions holds the same shape keys, which does not make them alternatives.
        if self.is_blender_action && !self.nodes.is_empty() {
            action.targets = nodes.collect();
        }
        action
    }

    /// The names of the object and of the action, if Blender wrote the stack for those.
    fn object_and_action(&self) -> Option<(&str, &str)> {
        self.name.rsplit_once('|').filter(|_| self.is_blender_action)
    }

    /// Whether this is one object's action played on another. Blender names an action after the object it was made for.
    pub fn is_borrowed(&self, all: &[Self]) -> bool {
        let Some((object, action)) = self.object_and_action() else { return false };
        let is_made_for = |object: &str| action.strip_prefix(object).is_some_and(|rest| rest.starts_with("Action"));
        let mut pairs = all.iter().filter_map(Self::object_and_action);
        !is_made_for(object) && pairs.any(|(owner, its_action)| its_action == action && is_made_for(owner))
    }
}
