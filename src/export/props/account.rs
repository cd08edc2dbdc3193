//! Tells the user what became of one prop: how its solids go on, what they lack, and what to do if there are none.

use understudy_model::{Point, text::comma_list};
use understudy_solids::{BuiltProp, Hindrance};

use super::WrittenSolid;

/// A smaller share of a prop's surface would be given as 0%, and is not mentioned.
const MIN_MENTIONED_SHARE: f32 = 0.005;
/// So much is lost at a prop's edges as a matter of course, and is not missed.
const MIN_MISSED_SHARE: f32 = 0.05;
/// A direction is named after each axis along which it has more than this, which is the sine of 22.5 degrees.
const MIN_NAMED_COMPONENT: f32 = 0.38;

/// A few sentences about a prop whose solids have been written.
pub fn describe(built: &BuiltProp, staying: &[WrittenSolid], lifted_off: &[WrittenSolid]) -> String {
    let name = &built.prop.name;
    let mut sentences = Vec::new();
    match built.hindrance {
        Some(hindrance) if lifted_off.is_empty() => {
            return format!("{name} is unprintable, because {}. {}", reason(hindrance), advice(hindrance));
        }
        Some(hindrance) => {
            sentences.push(format!("{name} is unprintable as a prop that stays on, because {}.", reason(hindrance)));
            sentences.push(format!("Print {} instead, and lift it off for each swap.", files(lifted_off)));
        }
        None => {
            sentences.push(format!("{name} stays on the core, and goes on from {}.", side(staying[0].body.way_off)));
            if built.trimmed_share >= MIN_MENTIONED_SHARE {
                let trimmed = percent(built.trimmed_share);
                sentences.push(format!("{trimmed} of its surface was trimmed so that the pieces come off."));
            }
            if !lifted_off.is_empty() {
                sentences
                    .push(format!("To put that back, print {}, and lift it off for each swap.", files(lifted_off)));
            }
        }
    }
    let is_trim_alone = lifted_off.is_empty() && built.missing_share < built.trimmed_share + MIN_MISSED_SHARE;
    if built.missing_share >= MIN_MISSED_SHARE && !is_trim_alone {
        let missing = percent(built.missing_share);
        sentences.push(format!("In all, {missing} is in no solid, because it would catch or would hang loose."));
    }
    sentences.join(" ")
}

/// A clause that can follow "because".
pub fn reason(hindrance: Hindrance) -> &'static str {
    match hindrance {
        Hindrance::OverFace => "it lies over the face, where it would trap the pieces",
        Hindrance::InMidAir => "it hangs in the air, and does not rest on the core",
        Hindrance::TooSmall => "too little of it stands clear of the head",
        Hindrance::CannotGoOn => "too little of it is left once it is cut so that it can be put on",
        Hindrance::Misfit => "its solid would run into the head or another prop",
    }
}

fn advice(hindrance: Hindrance) -> &'static str {
    match hindrance {
        Hindrance::OverFace => "Make it by hand to lift off for each swap, or plan again and keep it in the pieces.",
        Hindrance::InMidAir => "Make it by hand and mount it on a wire, or move it against the head in your model.",
        Hindrance::TooSmall => "Paint it on, make it by hand, or import the head larger.",
        Hindrance::CannotGoOn | Hindrance::Misfit => "Make it by hand, or plan again and keep it in the pieces.",
    }
}

fn files(solids: &[WrittenSolid]) -> String {
    comma_list(solids.iter().map(|solid| solid.path.display()))
}

fn percent(share: f32) -> String {
    format!("{:.0}%", 100.0 * share)
}

/// Where a unit direction in head space points, as in "above and behind". Left and right are the character's own.
fn side(direction: Point) -> String {
    let axes = [
        (direction.y, ["below", "above"]),
        (direction.z, ["behind", "the front"]),
        (direction.x, ["its right", "its left"]),
    ];
    let named = axes.into_iter().filter(|(component, _)| component.abs() > MIN_NAMED_COMPONENT);
    let words: Vec<&str> = named.map(|(component, words)| words[usize::from(component > 0.0)]).collect();
    words.join(" and ")
}
