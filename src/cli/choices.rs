//! The names and help of options that take one of a few words.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use understudy_model::Build;
use understudy_pictures::Flip;
use understudy_plan::parts::Eyes;
use understudy_solids::Mounting;

struct Choice<T> {
    name: &'static str,
    value: T,
    /// Empty where the name says it all.
    help: &'static str,
}

pub fn build() -> impl TypedValueParser<Value = Build> {
    one_of(&[
        Choice {
            name: "masks",
            value: Build::Masks,
            help: "Flat backs on a flat core, which has a socket for the neck",
        },
        Choice {
            name: "shells",
            value: Build::Shells,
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
