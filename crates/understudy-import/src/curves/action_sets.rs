//! Recognises the actions of a face, such as a blink or a smile, among the names of a rig's shapes or of curves.
//!
//! An action is called by ARKit's name for it. Each known set says how it spells the actions that it has. Where names
//! of several sets are present, each action is taken from one set only.

use std::collections::BTreeMap;

use super::names::{Ending, MIN_DISTINCTIVE_LENGTH, endings};

/// Stands for a side of the face. In an action it is `Left` or `Right`, and in a spelling also `l` or `r`.
const SIDE: &str = "*";
const SIDES: [(&str, [&str; 2]); 2] = [("Left", ["l", "left"]), ("Right", ["r", "right"])];

pub const ARKIT: &str = "ARKit's shapes";
/// ARKit's actions, which it spells as they are called.
const ARKIT_ACTIONS: &str = "browDown* browInnerUp browOuterUp* cheekPuff cheekSquint* eyeBlink* eyeLookDown* \
    eyeLookInLeft eyeLookInRight eyeLookOutLeft eyeLookOutRight eyeLookUp* eyeSquint* eyeWide* jawForward jawLeft \
    jawOpen jawRight mouthClose mouthDimple* mouthFrown* mouthFunnel mouthLeft mouthLowerDown* mouthPress* \
    mouthPucker mouthRight mouthRollLower mouthRollUpper mouthShrugLower mouthShrugUpper mouthSmile* mouthStretch* \
    mouthUpperUp* noseSneer* tongueOut";

/// A set's name, and each of its actions with the lower-case spellings of the shapes that together make it. Actions
/// that a set spells as ARKit does are left out. An action that is listed twice has two spellings.
type ActionSet = (&'static str, &'static [(&'static str, &'static str)]);

/// Earlier sets are preferred. VRM's expressions come first, since a character's maker chose what they move.
#[rustfmt::skip]
const SETS: [ActionSet; 8] = [
    ("VRM's expressions", &[
        ("eyeBlink*", "vrmblink*"), ("happy", "vrmhappy"), ("angry", "vrmangry"), ("sad", "vrmsad"),
        ("relaxed", "vrmrelaxed"), ("surprised", "vrmsurprised"),
    ]),
    ("VRChat's blinks", &[("eyeBlink*", "vrcblink*")]),
    ("VRoid's expressions", &[
        ("eyeBlink*", "fcleyeclose*"), ("eyeWide*", "fcleyespread"), ("browDown*", "fclbrwangry"),
        ("browInnerUp", "fclbrwsorrow"), ("browOuterUp*", "fclbrwsurprised"), ("mouthSmile*", "fclmthfun"),
        ("mouthFrown*", "fclmthangry"), ("happy", "fclalljoy"), ("angry", "fclallangry"), ("sad", "fclallsorrow"),
        ("relaxed", "fclallfun"), ("surprised", "fclallsurprised"),
    ]),
    ("MMD's expressions", &[
        ("eyeBlink*", "まばたき"), ("eyeWide*", "びっくり"), ("browDown*", "怒り"), ("browInnerUp", "困る"),
        ("browOuterUp*", "上"), ("mouthSmile*", "にやり"),
    ]),
    ("Character Creator's expressions", &[
        ("browDown*", "browdrop*"), ("browInnerUp", "browraiseinner*"), ("browOuterUp*", "browraiseouter*"),
        ("cheekPuff", "cheekpuff*"), ("cheekPuff", "cheekblow*"), ("cheekSquint*", "cheekraise*"),
        ("eyeLookDown*", "eye*lookdown"), ("eyeLookUp*", "eye*lookup"), ("eyeLookInLeft", "eyellookr"),
        ("eyeLookInRight", "eyerlookl"), ("eyeLookOutLeft", "eyellookl"), ("eyeLookOutRight", "eyerlookr"),
        ("jawOpen", "mergedopenmouth"), ("mouthFunnel", "mouthfunnelup* mouthfunneldown*"),
        ("mouthFunnel", "mouthpuckeropen"), ("mouthLowerDown*", "mouthdownlower*"),
        ("mouthPucker", "mouthpuckerup* mouthpuckerdown*"), ("mouthRollLower", "mouthrollinlower*"),
        ("mouthRollUpper", "mouthrollinupper*"), ("mouthUpperUp*", "mouthupupper*"), ("noseSneer*", "noseflankraise*"),
    ]),
    ("MetaHuman's expressions", &[
        ("browInnerUp", "browraisein*"), ("browOuterUp*", "browraiseouter*"), ("cheekPuff", "mouthcheekblow*"),
        ("cheekSquint*", "eyecheekraise*"), ("eyeLookInLeft", "eyelookrightl"), ("eyeLookInRight", "eyelookleftr"),
        ("eyeLookOutLeft", "eyelookleftl"), ("eyeLookOutRight", "eyelookrightr"), ("eyeSquint*", "eyesquintinner*"),
        ("eyeWide*", "eyewiden*"), ("jawForward", "jawfwd"),
        ("mouthClose", "mouthlipstogetheru* mouthlipstogetherd*"), ("mouthFrown*", "mouthcornerdepress*"),
        ("mouthFunnel", "mouthfunnelu* mouthfunneld*"), ("mouthLowerDown*", "mouthlowerlipdepress*"),
        ("mouthPress*", "mouthlipspress*"), ("mouthPucker", "mouthlipspurseu* mouthlipspursed*"),
        ("mouthRollLower", "mouthlowerliprollin*"), ("mouthRollUpper", "mouthupperliprollin*"),
        ("mouthShrugLower", "jawchinraised*"), ("mouthShrugUpper", "jawchinraiseu*"),
        ("mouthSmile*", "mouthcornerpull*"), ("mouthUpperUp*", "mouthupperlipraise*"), ("noseSneer*", "nosewrinkle*"),
    ]),
    ("Character Generator's expressions", &[
        ("browDown*", "*browdownh"), ("browInnerUp", "*browuph"), ("browOuterUpLeft", "llbrowuph"),
        ("browOuterUpRight", "rrbrowuph"), ("cheekPuff", "lblowh rblowh"), ("eyeBlink*", "*eyecloseh"),
        ("eyeSquint*", "*squinth"), ("eyeWide*", "*eyeopenh"), ("jawForward", "jawfronth"), ("jawLeft", "ljawh tljawh"),
        ("jawOpen", "mouthopenh"), ("jawRight", "rjawh trjawh"), ("mouthFrown*", "*mouthsadh"),
        ("mouthLowerDown*", "*lipdownh"), ("mouthPucker", "kissh"), ("mouthSmile*", "*smilecloseh"),
        ("mouthUpperUp*", "*lipuph"), ("noseSneer*", "*disgusth"),
    ]),
    ("common names of expressions", &[
        ("eyeBlink*", "blink*"), ("eyeBlink*", "*blink"), ("eyeBlink*", "eye*blink"), ("eyeBlink*", "eyeclose*"),
        ("eyeBlink*", "eyeclosed*"), ("eyeBlink*", "eyesclosed"), ("jawOpen", "mouthopen"), ("jawOpen", "openmouth"),
        ("mouthSmile*", "smile*"), ("mouthPucker", "pucker"), ("mouthPucker", "kiss"), ("browInnerUp", "browup*"),
        ("browInnerUp", "browsup*"), ("browDown*", "browsdown*"), ("happy", "happy"), ("happy", "joy"),
        ("angry", "angry"), ("sad", "sad"), ("sad", "sorrow"), ("relaxed", "relaxed"), ("relaxed", "fun"),
        ("surprised", "surprised"),
    ]),
];

/// The parts that together make an action, each as the indices of its names. A part may have a name for each mesh.
type Parts = Vec<Vec<usize>>;

/// The names that stand for one action.
pub struct Action {
    pub set: &'static str,
    pub parts: Parts,
}

impl Action {
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().flatten().copied()
    }
}

/// Actions by ARKit's names for them. A name with no side, such as `Blink`, stands for both of a pair of actions.
pub type Actions = BTreeMap<String, Action>;

/// How well names cover a pair of actions, left and right. Earlier is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Coverage {
    EachSide,
    BothAsOne,
    OneSide,
}

pub fn find_actions(names: &[&str]) -> Actions {
    let names = Names(names.iter().map(|name| endings(name)).collect());
    let arkit_rows = ARKIT_ACTIONS.split_whitespace().map(|action| (ARKIT, action, action.to_lowercase()));
    let other_rows =
        SETS.iter().flat_map(|&(set, rows)| rows.iter().map(move |&(action, text)| (set, action, text.to_owned())));

    let mut candidates = Vec::new();
    for (set, action, spellings) in arkit_rows.chain(other_rows) {
        let (coverage, found) = names.find_action(action, &spellings);
        candidates.push((coverage, set, found));
    }
    candidates.sort_by(|(first, ..), (second, ..)| first.cmp(second));

    let mut actions = Actions::new();
    for (_, set, found) in candidates {
        if found.iter().all(|(action, _)| !actions.contains_key(action)) {
            actions.extend(found.into_iter().map(|(action, parts)| (action, Action { set, parts })));
        }
    }
    actions
}

/// The endings of each name.
struct Names(Vec<Vec<Ending>>);

impl Names {
    /// Looks for one row of a set. Returns its actions that are present, each with its parts.
    fn find_action(&self, action: &str, spellings: &str) -> (Coverage, Vec<(String, Parts)>) {
        let by_side = SIDES.map(|(_, marks)| self.find_parts(spellings, &marks));
        let without_side = self.find_parts(spellings, &[""]);
        let has_sides = spellings.contains(SIDE) && by_side.iter().all(|parts| !parts.is_empty());
        let (coverage, mut found) = if !action.contains(SIDE) {
            let parts = if has_sides { by_side.concat() } else { without_side };
            (Coverage::EachSide, vec![(action.to_owned(), parts)])
        } else {
            let (coverage, parts) = if has_sides {
                (Coverage::EachSide, by_side)
            } else if without_side.is_empty() {
                (Coverage::OneSide, by_side)
            } else {
                (Coverage::BothAsOne, [without_side.clone(), without_side])
            };
            (coverage, SIDES.iter().map(|(side, _)| action.replace(SIDE, side)).zip(parts).collect())
        };
        found.retain(|(_, parts)| !parts.is_empty());
        (coverage, found)
    }

    /// For each of the spellings that is present with one of `marks` for its side, the indices of its names.
    fn find_parts(&self, spellings: &str, marks: &[&str]) -> Parts {
        let Self(names) = self;
        let mut parts = Vec::new();
        for spelling in spellings.split(' ') {
            let texts: Vec<String> = marks.iter().map(|mark| spelling.replace(SIDE, mark)).collect();
            let is_distinctive = spelling.replace(SIDE, "").chars().count() >= MIN_DISTINCTIVE_LENGTH;
            let is_spelled = |ending: &Ending| texts.contains(&ending.text) && (is_distinctive || ending.is_whole);
            parts.push((0..names.len()).filter(|&index| names[index].iter().any(is_spelled)).collect::<Vec<_>>());
        }
        parts.retain(|indices| !indices.is_empty());
        parts
    }
}
