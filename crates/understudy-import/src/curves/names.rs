//! Compares the names of curves and blend shapes, which every program spells in its own way.
//!
//! Names match across case, separators, prefixes (`blendShapes.`, `A14_`) and the spellings of a side of the face
//! (`_L`, `.l`, `Left`, `L_`). A *stem* is what remains of a name without its side, its separators and any number of
//! its leading words.

/// A stem this long, such as `jawopen`, is distinctive enough to match after prefixes are dropped. `up` is not.
pub const MIN_DISTINCTIVE_LENGTH: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

/// A name in a form that can be compared.
pub struct ParsedName {
    /// The name in lower case, without its side or separators; then the same without its first word, and so on.
    stems: Vec<String>,
    pub side: Option<Side>,
}

impl ParsedName {
    pub fn new(name: &str) -> Self {
        let lower = name.to_lowercase();
        let mut words: Vec<&str> =
            lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let side = if remove_side(&mut words, name, "left", "l") {
            Some(Side::Left)
        } else if remove_side(&mut words, name, "right", "r") {
            Some(Side::Right)
        } else {
            None
        };
        Self { stems: (0..words.len()).map(|first| words[first..].concat()).collect(), side }
    }

    /// The fewest leading words that must be dropped, from both names together, for them to agree apart from their
    /// sides. `None` if they never do.
    ///
    /// A short stem such as `up` counts only if it is the whole of both names, or the whole of one and both are of the
    /// same side.
    pub fn distance(&self, other: &Self) -> Option<usize> {
        let same_side = self.side.is_some() && self.side == other.side;
        let mut distances = Vec::new();
        for (dropped, stem) in self.stems.iter().enumerate() {
            for (other_dropped, other_stem) in other.stems.iter().enumerate() {
                let is_whole_of_both = dropped == 0 && other_dropped == 0;
                let is_whole_of_one = dropped == 0 || other_dropped == 0;
                let is_distinctive = stem.len() >= MIN_DISTINCTIVE_LENGTH || stem.starts_with("viseme");
                if stem == other_stem && (is_whole_of_both || (same_side && is_whole_of_one) || is_distinctive) {
                    distances.push(dropped + other_dropped);
                }
            }
        }
        distances.into_iter().min()
    }
}

/// Removes the mark of one side from the lower-case words of `name`, and returns whether there was one.
///
/// The mark is `side_word` or `side_letter` as a word of its own, or joined to the end of the last word.
fn remove_side(words: &mut Vec<&str>, name: &str, side_word: &str, side_letter: &str) -> bool {
    if words.len() > 1
        && let Some(index) = words.iter().rposition(|&word| word == side_word || word == side_letter)
    {
        words.remove(index);
        return true;
    }
    // A joined letter counts only as a capital after a small letter, as in `eyeBlinkL`.
    let ends_in_capital =
        name.strip_suffix(&side_letter.to_uppercase()).is_some_and(|rest| rest.ends_with(char::is_lowercase));
    let suffix = if ends_in_capital { side_letter } else { side_word };
    if let Some(last) = words.last_mut()
        && let Some(stem) = last.strip_suffix(suffix)
        && !stem.is_empty()
    {
        *last = stem;
        return true;
    }
    false
}

/// The last words of a name, which is how a member of a known set is found whatever an exporter put before it.
pub struct Ending {
    /// The words in lower case, with nothing between them.
    pub text: String,
    /// The word before them, in lower case. Numbers are passed over, so both `blendShape3.aa` and `Shape_10_aa` have
    /// `shape`.
    pub prefix: String,
    /// Whether it is the whole name, or all that follows a dot or a colon.
    pub is_whole: bool,
}

/// Every ending of a name, longest first. A word begins after a separator, or at a capital after a small letter.
pub fn endings(name: &str) -> Vec<Ending> {
    let mut words: Vec<(String, bool)> = Vec::new();
    let mut previous = '.';
    for letter in name.chars() {
        if letter.is_alphanumeric() {
            if !previous.is_alphanumeric() || (previous.is_lowercase() && letter.is_uppercase()) {
                words.push((String::new(), words.is_empty() || matches!(previous, '.' | ':')));
            }
            if let Some((word, _)) = words.last_mut() {
                word.extend(letter.to_lowercase());
            }
        }
        previous = letter;
    }
    let ending_from = |first: usize| {
        let mut earlier_words = words[..first].iter().map(|(word, _)| word.trim_matches(char::is_numeric));
        let (_, is_whole) = words[first];
        Ending {
            text: words[first..].iter().map(|(word, _)| word.as_str()).collect(),
            prefix: earlier_words.rfind(|word| !word.is_empty()).unwrap_or_default().to_owned(),
            is_whole,
        }
    };
    (0..words.len()).map(ending_from).collect()
}

/// How many runs of letters and digits a name has. Of two names for one thing, that with fewer is the plainer.
pub fn word_count(name: &str) -> usize {
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).count()
}

/// A name without a prefix that ends in a dot or a colon, such as `blendShapes.`.
pub fn without_namespace(name: &str) -> &str {
    name.rsplit_once(['.', ':']).map_or(name, |(_, last)| last)
}

/// Whether a curve holds an angle of the head or of an eye, rather than a weight.
pub fn is_rotation_curve(name: &str) -> bool {
    let name = without_namespace(name).to_lowercase();
    let mut subjects = ["yaw", "pitch", "roll"].into_iter().filter_map(|angle| name.strip_suffix(angle));
    subjects.any(|subject| ["head", "lefteye", "righteye"].contains(&subject))
}
