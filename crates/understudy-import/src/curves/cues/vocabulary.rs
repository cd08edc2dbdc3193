//! Works out which sound each name stands for, among names that are known to be those of mouths.
//!
//! `A` is closed lips to Rhubarb and an open mouth to everyone else, so the names are taken together, for the set that
//! explains most of them. A longer name that is outside that set, such as `MBP` among vowels, keeps its usual meaning.

use crate::curves::{
    mouth_sets::{Mouths, RHUBARB, SETS, is_about_mouths},
    names::{Ending, endings},
    visemes::Viseme::{self, A, Ch, D, E, F, I, K, L, N, O, P, R, Rest, S, Th, U, W},
};

/// Each viseme with its spellings, in lower case and separated by spaces.
type Spellings = &'static [(Viseme, &'static str)];

/// A word that this many names begin with, as in `pip_A`, is only a prefix.
const MIN_NAMES_WITH_PREFIX: usize = 3;

/// The further sets that Papagayo and speech aligners write.
#[rustfmt::skip]
const PHONEME_SETS: [(&str, Spellings); 2] = [
    ("Fleming and Dobbs's mouths", &[
        (P, "mbp"), (N, "nltdr"), (F, "fv"), (Th, "th"), (K, "gk"), (Ch, "sh"), (O, "o"), (E, "ehsz"), (A, "aa"),
        (I, "iy"),
    ]),
    ("the phonemes of the CMU dictionary", &[
        (P, "m b p"), (F, "f v"), (Th, "th dh"), (D, "d t"), (K, "k g ng hh"), (Ch, "ch jh sh zh"), (S, "s z"),
        (N, "n"), (R, "r er"), (L, "l"), (W, "w"), (A, "aa ae ay aw"), (E, "eh ey ah"), (I, "ih iy y"),
        (O, "ao ow oy"), (U, "uh uw"),
    ]),
];

/// What people call mouths when they follow no set.
const PLAIN_WORDS: Spellings =
    &[(Rest, "rest neutral idle silence silent default"), (P, "closed shut"), (A, "open"), (I, "ee"), (U, "pucker")];

pub struct Vocabulary {
    pub set: Option<&'static str>,
    /// One for each name.
    pub visemes: Vec<Option<Viseme>>,
}

/// Of sets that explain as many names, the `preferred` one is taken, and then Rhubarb's.
pub fn recognise(names: &[&str], preferred: Option<&str>) -> Vocabulary {
    let spellings = spellings_of(names);
    let sets = || SETS.iter().map(|set| (set.name, set.mouths)).chain(PHONEME_SETS);
    let count = |mouths: Spellings| spellings.iter().filter(|own| look_up(mouths, own).is_some()).count();
    let ranked = sets().rev().max_by_key(|&(name, mouths)| (count(mouths), Some(name) == preferred, name == RHUBARB));
    let best = ranked.filter(|&(_, mouths)| count(mouths) > 0);

    let viseme_of = |own: &Vec<String>| {
        let longer: Vec<String> = own.iter().filter(|spelling| spelling.len() > 1).cloned().collect();
        best.and_then(|(_, mouths)| look_up(mouths, own))
            .or_else(|| look_up(PLAIN_WORDS, own))
            .or_else(|| sets().find_map(|(_, mouths)| look_up(mouths, &longer)))
    };
    Vocabulary { set: best.map(|(name, _)| name), visemes: spellings.iter().map(viseme_of).collect() }
}

/// The curves of cues as a set of mouths. Each curve is a member of its own, since only one is shown at a time.
pub fn mouths_of_cues(names: &[String]) -> Option<Mouths> {
    let vocabulary = recognise(&names.iter().map(String::as_str).collect::<Vec<_>>(), None);
    let members = vocabulary.visemes.iter().enumerate().filter_map(|(index, viseme)| Some(((*viseme)?, vec![index])));
    Some(Mouths { set: vocabulary.set?, members: members.collect() })
}

/// For each name, the ways of reading it: whole, and without a prefix.
fn spellings_of(names: &[&str]) -> Vec<Vec<String>> {
    let all_endings: Vec<Vec<Ending>> = names.iter().map(|name| endings(name)).collect();
    let is_shared = |prefix: &str| {
        let sharers = all_endings.iter().filter(|own| own.iter().any(|ending| ending.prefix == prefix));
        sharers.take(MIN_NAMES_WITH_PREFIX).count() == MIN_NAMES_WITH_PREFIX
    };
    let spellings = |own: &Vec<Ending>| {
        let usable = own.iter().filter(|ending| is_about_mouths(ending) || is_shared(&ending.prefix));
        usable.map(|ending| without_stress(&ending.text).to_owned()).collect()
    };
    all_endings.iter().map(spellings).collect()
}

/// The CMU dictionary ends each vowel, which has two letters, with a digit for its stress.
fn without_stress(spelling: &str) -> &str {
    spelling.strip_suffix(['0', '1', '2']).filter(|vowel| vowel.len() == 2).unwrap_or(spelling)
}

fn look_up(mouths: Spellings, own: &[String]) -> Option<Viseme> {
    own.iter().find_map(|spelling| {
        let found = mouths.iter().find(|(_, spellings)| spellings.split(' ').any(|known| known == spelling));
        found.map(|&(viseme, _)| viseme)
    })
}
