//! What the whole words of a mesh's name suggest that it is. A hint never decides alone.

/// The kinds of thing that a name can suggest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hint {
    /// Lashes, and the films that make an eye look wet or shaded.
    Film,
    Eye,
    /// Something that lies near an eye, or is as round as one.
    NotEye,
    /// Hair, a hat or glasses.
    Worn,
}

impl Hint {
    fn words(self) -> &'static [&'static str] {
        match self {
            Self::Film => &[
                "lash",
                "eyelash",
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
            Self::Eye => &["eye", "eyeball", "lefteye", "righteye", "sclera", "iris", "cornea", "pupil"],
            Self::NotEye => &["lid", "eyelid", "brow", "eyebrow", "socket", "eyesocket", "nose", "tongue"],
            Self::Worn => &[
                "hair",
                "hairstyle",
                "haircut",
                "wig",
                "ponytail",
                "hat",
                "headwear",
                "helmet",
                "glasses",
                "eyeglasses",
                "sunglasses",
                "outfit",
            ],
        }
    }

    /// Whether one word of the name, or two in a row, is a word for this kind of thing, or its plural.
    pub fn is_in(self, name: &str) -> bool {
        let words = words(name);
        let pairs = words.windows(2).map(<[String]>::concat);
        let is_known = |word: &str| {
            self.words()
                .iter()
                .any(|known| word.strip_prefix(known).is_some_and(|rest| ["", "s", "es"].contains(&rest)))
        };
        words.iter().cloned().chain(pairs).any(|word| is_known(&word))
    }
}

/// In lower case. Words end at anything that is no letter, and where a capital follows a small letter.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    spaced
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::Hint::*;

    #[test]
    fn only_whole_words_count() {
        for (name, hint) in [("Head/M_EyeLashes", Film), ("M_EyeBlend", Film), ("eyeLeft", Eye), ("Hair001", Worn)] {
            assert!(hint.is_in(name), "{name}");
        }
        for (name, hint) in
            [("Left_Ear", Film), ("Iris_Brown", NotEye), ("Solid", NotEye), ("Chair", Worn), ("Flash", Film)]
        {
            assert!(!hint.is_in(name), "{name}");
        }
    }
}
