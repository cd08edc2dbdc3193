//! Parsers for the options that take one of a few words, with each word's help.
//!
//! The enums belong to crates that do not depend on clap, so their words are listed here instead of being derived.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use understudy_model::ConstructionKind;
use understudy_pictures::Flip;
use understudy_plan::parts::Eyes;
use understudy_solids::Mounting;

/// One word that an option accepts, and the value that it stands for.
struct Choice<T> {
    name: &'static str,
    value: T,
    /// The word's line in the help. It is empty where the word needs no explanation.
    help: &'static str,
}

pub fn build() -> impl TypedValueParser<Value = ConstructionKind> {
    one_of(&[
        Choice {
            name: "masks",
            value: ConstructionKind::Masks,
            help: "Flat backs on a flat core, which has a socket for the neck",
        },
        Choice {
            name: "shells",
            value: ConstructionKind::Shells,
            help: "Thin skins on struts, with seams along the stillest skin",
        },
    ])
}

pub fn eyes() -> impl TypedValueParser<Value = Eyes> {
    one_of(&[
        Choice { name: "fixed", value: Eyes::Fixed, help: "Printed with the piece around them, looking ahead" },
        Choice {
            name: "moving",
            value: Eyes::Moving,
            help: "Printed with the piece around them, looking where the animation has them look",
        },
        Choice {
            name: "separate",
            value: Eyes::Separate,
            help: "Left out, with openings and room for the puppet's own",
        },
    ])
}

pub fn mounting() -> impl TypedValueParser<Value = Mounting> {
    one_of(&[
        Choice { name: "magnets", value: Mounting::Magnets, help: "A pocket on each side, for a magnet" },
        Choice { name: "plugs", value: Mounting::Plugs, help: "A printed plug that goes into the piece's pocket" },
    ])
}

pub fn flip() -> impl TypedValueParser<Value = Flip> {
    one_of(&[
        Choice { name: "none", value: Flip::None, help: "" },
        Choice { name: "horizontal", value: Flip::Horizontal, help: "" },
        Choice { name: "vertical", value: Flip::Vertical, help: "" },
        Choice { name: "both", value: Flip::Both, help: "Upside down" },
    ])
}

/// A parser that accepts exactly these words, and lists them in the help and in completions.
fn one_of<T: Copy + Send + Sync + 'static>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    let listed = choices.iter().map(|choice| match choice.help {
        "" => PossibleValue::new(choice.name),
        help => PossibleValue::new(choice.name).help(help),
    });
    PossibleValuesParser::new(listed).try_map(move |name: String| {
        let chosen = choices.iter().find(|choice| choice.name == name);
        chosen.map(|choice| choice.value).ok_or("it is not one of the choices")
    })
}
