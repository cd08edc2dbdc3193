//! Visemes, the mouths that go with the sounds of speech, and how to imitate each on a rig that lacks it.
//!
//! Every known set of mouths is described in these terms, so that curves for one set can drive any other. The weights
//! here were chosen by eye, on cartoon and realistic heads.

use std::collections::BTreeMap;

/// The fifteen visemes of Oculus Lipsync, and the `L` and `W` that drawn animation adds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Viseme {
    Rest,
    /// Closed lips, as in M, B and P.
    P,
    F,
    Th,
    D,
    /// Teeth nearly together, which also stands for most other consonants.
    K,
    Ch,
    S,
    N,
    R,
    L,
    W,
    /// As in "father".
    A,
    /// As in "bed".
    E,
    /// As in "see".
    I,
    O,
    U,
}

use Viseme::{A, Ch, D, E, F, I, K, L, N, O, P, R, Rest, S, Th, U, W};

/// How ARKit's actions drive a rig that has whole mouths in their place: an action, a viseme and a gain.
///
/// Speech seldom takes `jawOpen` past two thirds, so that is a full A. `mouthClose` means that the lips stay together
/// over an open jaw, so it takes the opening back. A rounded mouth is open already, and takes back some.
pub const VISEMES_FROM_ACTIONS: [(&str, Viseme, f32); 9] = [
    ("jawOpen", A, 1.5),
    ("mouthClose", A, -1.5),
    ("mouthFunnel", A, -0.5),
    ("mouthFunnel", O, 1.0),
    ("mouthPucker", U, 1.0),
    ("mouthStretchLeft", E, 0.3),
    ("mouthStretchRight", E, 0.3),
    ("mouthSmileLeft", I, 0.4),
    ("mouthSmileRight", I, 0.4),
];

impl Viseme {
    /// Its sound as an animator writes it, in Preston Blair's manner.
    pub fn phoneme(self) -> &'static str {
        match self {
            Rest => "rest",
            P => "MBP",
            F => "FV",
            Th => "TH",
            D => "DT",
            K => "etc",
            Ch => "CH",
            S => "S",
            N => "N",
            R => "R",
            L => "L",
            W => "WQ",
            A => "AI",
            E => "E",
            I => "EE",
            O => "O",
            U => "U",
        }
    }

    /// What to show if a rig lacks this viseme, best first, each with its weight. If it lacks them all, it rests.
    pub fn substitutes(self) -> &'static [(Self, f32)] {
        match self {
            Rest => &[],
            P => &[(Rest, 1.0)],
            F => &[(P, 1.0), (I, 0.3), (K, 0.4)],
            Th | D | N => &[(D, 1.0), (K, 1.0), (I, 0.5), (E, 0.4), (A, 0.2)],
            K => &[(D, 1.0), (S, 1.0), (I, 0.6), (E, 0.4), (A, 0.2)],
            Ch | S => &[(S, 1.0), (K, 1.0), (I, 0.7), (E, 0.3), (A, 0.15)],
            R => &[(O, 0.5), (U, 0.5), (A, 0.2)],
            L => &[(N, 1.0), (E, 1.0), (A, 0.5)],
            W | U => &[(U, 1.0), (W, 1.0), (O, 0.6), (A, 0.15)],
            A => &[(E, 1.0), (O, 1.0)],
            E => &[(A, 0.6), (I, 1.0)],
            I => &[(K, 1.0), (E, 0.7), (A, 0.3)],
            O => &[(U, 1.0), (A, 0.6)],
        }
    }

    /// A likeness of it, as weights on ARKit's shapes. A name without a side drives both sides.
    pub fn arkit_likeness(self) -> &'static [(&'static str, f32)] {
        match self {
            Rest => &[],
            P => &[("mouthPress", 0.5), ("mouthRollLower", 0.2), ("mouthRollUpper", 0.15), ("mouthShrugLower", 0.2)],
            F => &[("jawOpen", 0.06), ("mouthRollLower", 0.7), ("mouthUpperUp", 0.35)],
            Th => &[("jawOpen", 0.15), ("mouthUpperUp", 0.2), ("tongueOut", 0.3)],
            D | K | S | N => {
                &[("jawOpen", 0.06), ("mouthStretch", 0.25), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.2)]
            }
            Ch | R => &[("jawOpen", 0.08), ("mouthFunnel", 0.45), ("mouthUpperUp", 0.2)],
            L => &[("jawOpen", 0.36), ("mouthLowerDown", 0.2), ("mouthUpperUp", 0.2), ("tongueOut", 0.15)],
            A => &[("jawOpen", 0.58), ("mouthLowerDown", 0.35), ("mouthUpperUp", 0.2)],
            E => &[("jawOpen", 0.28), ("mouthStretch", 0.2), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.15)],
            I => &[("jawOpen", 0.12), ("mouthStretch", 0.45), ("mouthLowerDown", 0.3), ("mouthUpperUp", 0.25)],
            O => &[("jawOpen", 0.3), ("mouthFunnel", 0.5), ("mouthPucker", 0.2)],
            U | W => &[("jawOpen", 0.1), ("mouthFunnel", 0.35), ("mouthPucker", 0.8)],
        }
    }

    /// How different two visemes look: the squared distance between the weights of their likenesses.
    pub fn unlikeness(self, other: Self) -> f32 {
        let mut differences: BTreeMap<&str, f32> = self.arkit_likeness().iter().copied().collect();
        for &(name, weight) in other.arkit_likeness() {
            *differences.entry(name).or_default() -= weight;
        }
        differences.values().map(|difference| difference * difference).sum()
    }
}

/// The names that the visemes' likenesses use, without repeats.
pub fn likeness_names() -> Vec<String> {
    let likenesses = [P, A, E, U, L].into_iter().flat_map(Viseme::arkit_likeness);
    let mut names: Vec<String> = likenesses.map(|&(name, _)| name.to_owned()).collect();
    names.sort();
    names.dedup();
    names
}

/// For each of Rhubarb's letters in order, its viseme and the name of its counterpart in the Oculus set.
pub const CUE_VISEMES: [(Viseme, &str); 9] = [
    (P, "viseme_PP"),
    (K, "viseme_kk"),
    (E, "viseme_E"),
    (A, "viseme_aa"),
    (O, "viseme_O"),
    (U, "viseme_U"),
    (F, "viseme_FF"),
    (L, "viseme_nn"),
    (Rest, "viseme_sil"),
];
