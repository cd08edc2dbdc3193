//! Recognises the common sets of whole mouths among the names of a rig's shapes or of recorded curves.
//!
//! A mouth's name is often a letter or two, and `A` is an open mouth in one set and closed lips in another. So a name
//! means nothing alone. Names are grouped by the word before their ending, such as `MTH` in `Fcl_MTH_A`, and each group
//! is taken for the set that explains the most of it.

use std::collections::BTreeMap;

use super::{
    names::{Ending, endings},
    visemes::Viseme::{self, A, Ch, D, E, F, I, K, L, N, O, P, R, Rest, S, Th, U, W},
};

/// After one of these words, even a single name is a mouth.
const VISEME_PREFIXES: [&str; 4] = ["viseme", "v", "vrm", "mth"];
/// After one of these words, or after none, two names make a set.
const MOUTH_PREFIXES: [&str; 12] =
    ["mouth", "mouths", "lip", "lips", "lipsync", "sync", "phoneme", "rhubarb", "talk", "speech", "face", "head"];
const MIN_MOUTHS_AFTER_MOUTH_PREFIX: usize = 2;
/// After any other word, this many do.
const MIN_MOUTHS: usize = 3;

pub struct MouthSet {
    pub name: &'static str,
    /// Each viseme with its spellings, in lower case and separated by spaces. A viseme that is listed twice is made of
    /// two shapes.
    pub mouths: &'static [(Viseme, &'static str)],
    /// One of these spellings must be present, since the others are also found in other sets or mean other things.
    telling: &'static str,
}

pub const PRESTON_BLAIR: &str = "Preston Blair's mouths";
pub const RHUBARB: &str = "Rhubarb's letters";

/// Of two sets that explain as much of a group, the earlier is taken.
#[rustfmt::skip]
pub const SETS: [MouthSet; 7] = [
    MouthSet {
        name: "the vowels of VRM, VRoid or MMD",
        mouths: &[(A, "a aa ah あ"), (I, "i ih い"), (U, "u ou oo う"), (E, "e ee eh え"), (O, "o oh お")],
        telling: "u ou oo う o oh お",
    },
    MouthSet {
        name: "the visemes of VRChat or Oculus",
        mouths: &[
            (Rest, "sil"), (P, "pp"), (F, "ff"), (Th, "th"), (D, "dd"), (K, "kk"), (Ch, "ch"), (S, "ss"), (N, "nn"),
            (R, "rr"), (A, "aa"), (E, "e ee"), (I, "i ih"), (O, "o oh"), (U, "u ou"),
        ],
        telling: "sil pp ff th dd kk ch ss nn rr",
    },
    MouthSet {
        name: PRESTON_BLAIR,
        mouths: &[
            (Rest, "rest"), (P, "mbp bmp mpb m"), (F, "fv f"), (K, "etc cdgknrsthyz cdgknrstyz cons consonants"),
            (Th, "th"), (L, "l"), (W, "wq qw w"), (A, "ai a"), (E, "e"), (I, "i"), (O, "o"), (U, "u"),
        ],
        telling: "mbp bmp mpb m fv etc wq qw ai",
    },
    MouthSet {
        name: RHUBARB,
        mouths: &[(P, "a"), (K, "b"), (E, "c"), (A, "d"), (O, "e"), (U, "f"), (F, "g"), (L, "h"), (Rest, "x")],
        telling: "b c d",
    },
    MouthSet {
        name: "Character Creator's lip shapes",
        mouths: &[
            (A, "open"), (P, "explosive"), (F, "dentallip"), (O, "tighto"), (U, "tight"), (I, "wide"),
            (Ch, "affricate"), (K, "lipopen"),
        ],
        telling: "explosive dentallip tighto affricate",
    },
    MouthSet {
        name: "Character Creator's visemes",
        mouths: &[
            (I, "ee"), (A, "ah"), (O, "oh"), (U, "woo"), (S, "sz"), (Ch, "chj"), (F, "fv"), (Th, "th"), (N, "tldn"),
            (P, "bmp"), (K, "kghng"), (E, "ae"), (R, "r"),
        ],
        telling: "woo sz chj tldn kghng",
    },
    MouthSet {
        name: "Character Generator's visemes",
        mouths: &[
            (A, "aeaah"), (O, "aoah"), (E, "axeh"), (I, "tdih"), (U, "uwuh"), (F, "fvh"), (S, "sh"), (Ch, "shchh"),
            (K, "kgh"), (P, "mpbuph mpbh"), (P, "mpbdownh"),
        ],
        telling: "aeaah aoah uwuh",
    },
];

/// The names that belong to one set.
pub struct Mouths {
    pub set: &'static str,
    /// The visemes that are present, each with the indices of its names. There may be a name for each mesh.
    pub members: Vec<(Viseme, Vec<usize>)>,
}

impl Mouths {
    pub fn contains(&self, index: usize) -> bool {
        self.members.iter().any(|(_, indices)| indices.contains(&index))
    }

    pub fn has(&self, viseme: Viseme) -> bool {
        self.members.iter().any(|&(member, _)| member == viseme)
    }
}

/// The endings that follow one word, each with the index of its name.
type Group = Vec<(usize, Ending)>;

/// Every set that is found among the names.
pub fn find_mouth_sets(names: &[&str]) -> Vec<Mouths> {
    let mut groups: BTreeMap<String, Group> = BTreeMap::new();
    for (index, name) in names.iter().enumerate() {
        for ending in endings(name) {
            groups.entry(ending.prefix.clone()).or_default().push((index, ending));
        }
    }
    let recognised: Vec<(&MouthSet, &Group)> =
        groups.iter().filter_map(|(prefix, group)| Some((best_set(prefix, group)?, group))).collect();

    let mut found = Vec::new();
    for set in &SETS {
        let own_groups = recognised.iter().filter(|(other, _)| other.name == set.name);
        let own_endings: Vec<&(usize, Ending)> = own_groups.flat_map(|&(_, group)| group).collect();
        let mut members = Vec::new();
        for &(viseme, spellings) in set.mouths {
            let spelled = own_endings.iter().filter(|(_, ending)| is_among(ending, spellings));
            members.push((viseme, spelled.map(|(index, _)| *index).collect::<Vec<_>>()));
        }
        members.retain(|(_, indices)| !indices.is_empty());
        if !members.is_empty() {
            found.push(Mouths { set: set.name, members });
        }
    }
    found
}

/// Whether a name is that of the mouth for silence, in any set.
pub fn is_rest_mouth(name: &str) -> bool {
    let is_rest = |ending: &Ending| is_among(ending, "sil rest") || (is_among(ending, "x") && may_be_mouth(ending));
    endings(name).iter().any(is_rest)
}

fn best_set(prefix: &str, group: &Group) -> Option<&'static MouthSet> {
    let has_any = |spellings: &str| group.iter().any(|(_, ending)| is_among(ending, spellings));
    let count = |set: &MouthSet| set.mouths.iter().filter(|(_, spellings)| has_any(spellings)).count();
    let has_mouth_prefix = group.iter().any(|(_, ending)| may_be_mouth(ending));
    let is_plausible = |set: &MouthSet| {
        if VISEME_PREFIXES.contains(&prefix) {
            count(set) > 0
        } else if has_mouth_prefix {
            has_any(set.telling) && count(set) >= MIN_MOUTHS_AFTER_MOUTH_PREFIX
        } else {
            // Anything may be lettered from A, as in `Brow_A`, `Brow_B` and `Brow_C`.
            set.name != RHUBARB && has_any(set.telling) && count(set) >= MIN_MOUTHS
        }
    };
    SETS.iter().rev().filter(|set| is_plausible(set)).max_by_key(|set| count(set))
}

/// Whether an ending is a whole name, or follows a word that speaks of mouths or visemes.
pub fn is_about_mouths(ending: &Ending) -> bool {
    may_be_mouth(ending) || VISEME_PREFIXES.contains(&ending.prefix.as_str())
}

fn may_be_mouth(ending: &Ending) -> bool {
    ending.is_whole || MOUTH_PREFIXES.contains(&ending.prefix.as_str())
}

fn is_among(ending: &Ending, spellings: &str) -> bool {
    spellings.split(' ').any(|spelling| spelling == ending.text)
}
