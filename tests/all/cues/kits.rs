//! Cues find their pieces in kits that are named by any set.

use understudy_import::{KitMatch, KitPiece, Mapping, MatchKind, match_kit};

use super::parse;

const RHUBARB: &str = "0.0 A\n0.1 B\n0.2 C\n0.3 D\n0.4 E\n0.5 F\n0.6 G\n0.7 H\n0.8 X\n";
const BLAIR: &str = "MohoSwitch1\n1 MBP\n2 etc\n3 E\n4 AI\n5 O\n6 U\n7 WQ\n8 FV\n9 L\n10 rest\n";

/// The piece of each mouth in the cues. A star marks one that stands in, and a question mark is for none.
fn pieces_with(cues: &str, kit: &str, mapping: &Mapping) -> String {
    let names: Vec<&str> = kit.split(' ').collect();
    let piece = |(name, number): (&&str, u32)| KitPiece { id: format!("M0{number}"), name: Some(name.to_string()) };
    let pieces: Vec<KitPiece> = names.iter().zip(1..).map(piece).collect();
    let describe = |found: Option<KitMatch>| match found {
        Some(KitMatch { piece, kind: MatchKind::StandIn }) => format!("{}*", names[piece]),
        Some(KitMatch { piece, .. }) => names[piece].to_owned(),
        None => "?".to_owned(),
    };
    let matches = match_kit(&mut parse(cues).tracks[0], &pieces, mapping);
    matches.into_iter().map(describe).collect::<Vec<_>>().join(" ")
}

fn pieces(cues: &str, kit: &str) -> String {
    pieces_with(cues, kit, &Mapping::default())
}

#[test]
fn a_letter_means_what_its_own_set_says() {
    assert_eq!(pieces(RHUBARB, "X H G F E D C B A"), "A B C D E F G H X");
    assert_eq!(pieces(RHUBARB, "AI E O U etc L WQ MBP FV rest"), "MBP etc E AI O U FV L rest");
    assert_eq!(pieces(BLAIR, "A B C D E F G H X"), "A B C D E F F* G H X");
    assert_eq!(pieces(RHUBARB, "A E I O U closed"), "closed I* E A O U closed* E* closed*");
    assert_eq!(pieces(RHUBARB, "sil PP FF kk nn aa E oh ou"), "PP kk E aa oh ou FF nn* sil");
    assert_eq!(pieces("0.0 X\n0.1 A\n0.2 D\n", "pip_a pip_d pip_x"), "pip_x pip_a pip_d");
}

#[test]
fn a_kit_without_the_optional_mouths_has_stand_ins() {
    assert_eq!(pieces(RHUBARB, "A B C D E F"), "A B C D E F A* C* A*");
    assert!(!pieces(RHUBARB, "X A D").contains('?'));
}

#[test]
fn phonemes_find_their_mouths() {
    let cues = "MohoSwitch1\n1 B\n2 AA1\n3 D\n4 UW0\n5 V\n6 rest\n";
    assert_eq!(pieces(cues, "A B C D E F G H X"), "A D B* F G X");
}

#[test]
fn a_spreadsheet_names_pieces_directly() {
    assert_eq!(pieces("frame,mouth\n1,A\n2,E\n", "A E I O U"), "A E");
    assert_eq!(pieces("frame,mouth\n1,m02\n2,Grin\n3,pout\n", "grin sulk"), "sulk grin ?");
    assert_eq!(pieces("frame,mouth\n1,2\n2,1\n", "1 2 3"), "2 1");
}

#[test]
fn a_mapping_comes_first_and_its_pieces_stand_in_for_what_it_leaves_out() {
    let mapping = Mapping::parse("cue,piece\nA,one\nD,M02\n").unwrap();
    assert_eq!(pieces_with("0.0 X\n0.1 A\n0.2 D\n0.3 G\n", "one two", &mapping), "one* one two one*");
    assert_eq!(pieces_with("0.0 A\n0.1 D\n", "A D one", &mapping), "one D");
}
