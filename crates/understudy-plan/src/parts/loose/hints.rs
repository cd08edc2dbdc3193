//! Guesses from the name of a mesh or a material what kind of thing it is.
//!
//! Only whole words count, so `Hair001` suggests hair and `Chair` does not. Names are unreliable, so callers mostly
//! combine a hint with the thing's shape or motion.

use understudy_model::text::name_words;

/// The endings that a keyword may have: none, or that of a plural.
const KEYWORD_ENDINGS: [&str; 3] = ["", "s", "es"];

/// The kinds of thing that a name can suggest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hint {
    /// One of the films that make an eye look wet or shaded.
    Film,
    /// Eyelashes.
    Lashes,
    /// A feature that is often only a picture on a card, such as a brow or an iris.
    Picture,
    /// An eyeball, or a layer of one.
    Eye,
    /// Something that could be mistaken for an eye, because it lies near one or is as round as one.
    NotEye,
    /// Something that the character wears, such as hair, a hat or glasses.
    Worn,
    /// A worn thing that is never a part of the face, as hair may be: a hat or glasses.
    Accessory,
}

impl Hint {
    /// Whether one word of the name, or two in a row run together, is a keyword for this kind of thing or its plural.
    pub fn appears_in(self, name: &str) -> bool {
        if self == Self::Worn && Self::Accessory.appears_in(name) {
            return true;
        }
        let words = name_words(name);
        words.iter().any(|word| self.is_keyword(word)) || words.windows(2).any(|pair| self.is_keyword(&pair.concat()))
    }

    fn is_keyword(self, word: &str) -> bool {
        let mut endings = self.keywords().iter().filter_map(|keyword| word.strip_prefix(keyword));
        endings.any(|ending| KEYWORD_ENDINGS.contains(&ending))
    }

    fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Film => &[
                "lacrimal",
                "occlusion",
                "eyeocclusion",
                "eyeblend",
                "tear",
                "tearline",
                "eyewet",
                "eyewetness",
                "meniscus",
                "eyeshadow",
            ],
            Self::Lashes => &["lash", "eyelash"],
            Self::Picture => {
                &["brow", "eyebrow", "iris", "pupil", "highlight", "eyeline", "eyeliner", "blush", "decal"]
            }
            Self::Eye => &["eye", "eyeball", "lefteye", "righteye", "sclera", "iris", "cornea", "pupil"],
            Self::NotEye => &["lid", "eyelid", "brow", "eyebrow", "socket", "eyesocket", "nose", "tongue"],
            Self::Worn => &["hair", "hairstyle", "haircut", "wig", "ponytail", "pigtail", "braid", "bangs", "outfit"],
            Self::Accessory => &[
                "hat",
                "beanie",
                "headwear",
                "headband",
                "helmet",
                "glasses",
                "eyeglasses",
                "sunglasses",
                "eyewear",
                "spectacles",
                "goggles",
            ],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Hint::*;

    #[test]
    fn only_whole_words_count() {
        for (name, hint) in
            [("Head/M_EyeLashes", Lashes), ("M_EyeBlend", Film), ("eyeLeft", Eye), ("Hair001", Worn), ("TopHat", Worn)]
        {
            assert!(hint.appears_in(name), "{name}");
        }
        for (name, hint) in
            [("Left_Ear", Film), ("Iris_Brown", NotEye), ("Solid", NotEye), ("Chair", Worn), ("Flash", Lashes)]
        {
            assert!(!hint.appears_in(name), "{name}");
        }
    }
}
