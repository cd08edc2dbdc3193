//! Plays curves on small rigs with the names of each known set, and checks the weight that every shape gets.

use understudy_model::{Character, Curves, Message, Rig, RigShape, ShapeSpace, numeric::Matrix};

use super::{Mapping, MappingRow, check_mapping, cues::LETTERS, drive_rig, few_names_match, full_mapping};

const VRCHAT: &str = "sil pp ff th dd kk ch ss nn rr aa ee ih oh ou";
const CAPTURE: &str = "JawOpen MouthClose MouthFunnel MouthPucker MouthSmileLeft MouthSmileRight EyeBlinkLeft \
    EyeBlinkRight BrowInnerUp TongueOut";

/// Each shape has a basis vector of its own, so a frame's coordinates are the shapes' weights. `copy=original` is a
/// shape that moves what an earlier one does.
fn character(shapes: &str) -> Character {
    let entries: Vec<&str> = shapes.split_whitespace().collect();
    let mut rig = Rig::default();
    for entry in &entries {
        let (name, original) = entry.split_once('=').unwrap_or((entry, entry));
        let coordinates = entries.iter().map(|other| f32::from(*other == original)).collect();
        rig.shapes.push(RigShape { name: name.to_owned(), stops: vec![(1.0, coordinates)] });
    }
    let space = ShapeSpace { origin: vec![0.0; 3], basis: Matrix::zeros(entries.len(), 3) };
    Character { rig, space, ..Character::default() }
}

fn with_prefix(prefix: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("{prefix}{name} ")).collect()
}

/// One frame, in which the curves that `values` does not name are 0.
fn frame(names: &str, values: &[(&str, f32)]) -> Curves {
    let names: Vec<String> = names.split_whitespace().map(str::to_owned).collect();
    let value =
        |_, column: usize| values.iter().find(|(name, _)| *name == names[column]).map_or(0.0, |&(_, value)| value);
    Curves { weights: Matrix::from_fn(1, names.len(), value), names }
}

fn cue(letter: &str) -> Curves {
    frame(&LETTERS.join(" "), &[(letter, 1.0)])
}

/// The shapes that move, as in `jawOpen 0.50, blink 1.00`.
fn play_with(shapes: &str, curves: &Curves, mapping: &Mapping) -> String {
    let character = character(shapes);
    let driven = drive_rig(&character, curves, mapping, false, &mut Vec::new()).unwrap();
    let weights = character.rig.shapes.iter().zip(&driven.performance.coordinates[0]);
    let moved =
        weights.filter(|(_, weight)| **weight != 0.0).map(|(shape, weight)| format!("{} {weight:.2}", shape.name));
    moved.collect::<Vec<_>>().join(", ")
}

fn play(shapes: &str, curves: &Curves) -> String {
    play_with(shapes, curves, &Mapping::default())
}

fn mapping(text: &str) -> Mapping {
    Mapping::parse(text).unwrap()
}

#[test]
fn every_set_of_mouths_opens_and_puckers_for_captures_and_for_cues() {
    for (shapes, open, puckered) in [
        (with_prefix("vrm.", "aa ih ou ee oh"), "vrm.aa", "vrm.ou"),
        (with_prefix("Face.M_00_Fcl_MTH_", "A I U E O Close"), "Face.M_00_Fcl_MTH_A", "Face.M_00_Fcl_MTH_U"),
        (with_prefix("", "A I U E O"), "A", "U"),
        (with_prefix("", "あ い う え お"), "あ", "う"),
        (with_prefix("blendShape1.vrc_v_", VRCHAT), "blendShape1.vrc_v_aa", "blendShape1.vrc_v_ou"),
        (with_prefix("vrc.v_", VRCHAT), "vrc.v_aa", "vrc.v_ou"),
        (with_prefix("viseme_", "PP FF kk aa E I O U"), "viseme_aa", "viseme_U"),
        (with_prefix("", "AI E O U WQ L FV MBP etc rest"), "AI", "U"),
        (with_prefix("", "A B C D E F G H X"), "D", "F"),
        (with_prefix("mouth_", "B C D E F"), "mouth_D", "mouth_F"),
        (with_prefix("Mouth", "A B C D E F"), "MouthD", "MouthF"),
        (with_prefix("V_", "Open Explosive Dental_Lip Tight_O Tight Wide Lip_Open"), "V_Open", "V_Tight"),
        (with_prefix("", "EE Er IH Ah Oh W_OO S_Z F_V B_M_P AE"), "Ah", "W_OO"),
        (with_prefix("h_expressions.", "AE_AA_h AO_a_h UW_U_h"), "h_expressions.AE_AA_h", "h_expressions.UW_U_h"),
    ] {
        assert_eq!(play(&shapes, &cue("D")), format!("{open} 1.00"));
        assert_eq!(play(&shapes, &cue("F")), format!("{puckered} 1.00"));
        assert_eq!(play(&shapes, &frame(CAPTURE, &[("JawOpen", 0.4)])), format!("{open} 0.60"));
        assert_eq!(play(&shapes, &frame(CAPTURE, &[("MouthPucker", 0.7)])), format!("{puckered} 0.70"));
    }
}

#[test]
fn a_letter_means_what_its_own_set_says() {
    assert_eq!(play("A I U E O", &cue("A")), "");
    assert_eq!(play("A I U E O", &cue("E")), "O 1.00");
    assert_eq!(play("A B C D E F", &frame("A I U E O", &[("A", 0.8)])), "D 0.80");
    // Rhubarb's own rule for its optional mouths.
    assert_eq!(play("A B C D E F", &cue("G")), "A 1.00");
    assert_eq!(play("A B C D E F", &cue("H")), "C 1.00");
    let lettered_brows = character(&with_prefix("Brow_", "A B C D E F"));
    assert!(drive_rig(&lettered_brows, &cue("D"), &Mapping::default(), false, &mut Vec::new()).is_err());
}

#[test]
fn mouths_never_add_up_to_more_than_one_or_go_below_rest() {
    let shapes = "skin.A skin.I skin.U skin.O teeth.A teeth.I teeth.U teeth.O";
    let both = frame(CAPTURE, &[("JawOpen", 1.0), ("MouthPucker", 0.5)]);
    assert_eq!(play(shapes, &both), "skin.A 0.75, skin.U 0.25, teeth.A 0.75, teeth.U 0.25");
    assert_eq!(play(shapes, &frame(CAPTURE, &[("JawOpen", 0.3), ("MouthClose", 0.4)])), "");
}

#[test]
fn each_feature_is_driven_once() {
    let capture = frame(CAPTURE, &[("JawOpen", 0.4), ("EyeBlinkLeft", 1.0)]);
    let presets = "vrm.aa=vrc_v_aa vrm.ou=vrc_v_ou vrm.blink=vrc_blink";
    let avatar = format!("{} vrc_blink {presets}", with_prefix("vrc_v_", VRCHAT));
    assert_eq!(play(&avatar, &capture), "vrc_v_aa 0.60, vrc_blink 0.50");
    let driven = drive_rig(&character(&avatar), &capture, &Mapping::default(), false, &mut Vec::new()).unwrap();
    assert!(driven.unmatched_shapes.iter().all(|name| !name.contains("blink") && !name.contains("aa")));
    assert_eq!(play("vrm.blink vrm.blinkLeft vrm.blinkRight", &capture), "vrm.blinkLeft 1.00");
    let everything =
        "jawOpen mouthPucker eyeBlinkLeft eyeBlinkRight A I U E O Blink SR_21_Jaw_Open=jawOpen teeth.jawOpen";
    assert_eq!(play(everything, &capture), "jawOpen 0.40, eyeBlinkLeft 1.00, teeth.jawOpen 0.40");
    let doubled_curves = frame("jawOpen viseme_aa viseme_O", &[("jawOpen", 0.4), ("viseme_aa", 0.9)]);
    assert_eq!(play("A I U E O", &doubled_curves), "A 0.90");
    assert_eq!(play("jawOpen mouthPucker A I U E O", &doubled_curves), "jawOpen 0.40");
}

#[test]
fn cues_prefer_visemes_and_then_a_full_arkit_set() {
    let arkit = "jawOpen mouthFunnel mouthPucker mouthPress mouthRollLower mouthRollUpper mouthShrugLower \
        mouthStretch mouthLowerDown_L mouthLowerDown_R mouthUpperUp";
    let open = "jawOpen 0.58, mouthLowerDown_L 0.35, mouthLowerDown_R 0.35, mouthUpperUp 0.20";
    assert_eq!(play(&format!("{arkit} A I U E O"), &cue("D")), open);
    assert_eq!(play(&format!("{arkit} viseme_aa viseme_PP"), &cue("D")), "viseme_aa 1.00");
    assert_eq!(play("jawOpen A I U E O", &cue("D")), "A 1.00");
}

#[test]
fn character_creator_and_metahuman_are_translated_both_ways() {
    let capture = frame(CAPTURE, &[("MouthPucker", 0.8), ("MouthSmileLeft", 0.5), ("BrowInnerUp", 0.3)]);
    let creator = "Jaw_Open V_Open V_Tight Mouth_Pucker_Up_L Mouth_Pucker_Up_R Mouth_Smile_L Mouth_Smile_R \
        Brow_Raise_Inner_L Brow_Raise_Inner_R";
    assert_eq!(
        play(creator, &capture),
        "Mouth_Pucker_Up_L 0.80, Mouth_Pucker_Up_R 0.80, Mouth_Smile_L 0.50, Brow_Raise_Inner_L 0.30, \
         Brow_Raise_Inner_R 0.30"
    );
    let metahuman = with_prefix("head_lod0_mesh__", "jaw_open mouth_cornerPull_left mouth_cornerPull_right");
    assert_eq!(play(&metahuman, &capture), "head_lod0_mesh__mouth_cornerPull_left 0.50");

    let controls =
        with_prefix("CTRL_expressions_", "mouthLipsPurseUL mouthLipsPurseUR mouthLipsPurseDL mouthLipsPurseDR");
    let upper_lip = [("CTRL_expressions_mouthLipsPurseUL", 1.0), ("CTRL_expressions_mouthLipsPurseUR", 1.0)];
    assert_eq!(play("jawOpen mouthPucker", &frame(&controls, &upper_lip)), "mouthPucker 0.50");
    let lower_case =
        frame("ctrl_expressions_eyeblinkl ctrl_expressions_eyeblinkr", &[("ctrl_expressions_eyeblinkr", 1.0)]);
    assert_eq!(play("eyeBlinkLeft eyeBlinkRight", &lower_case), "eyeBlinkRight 1.00");
}

#[test]
fn a_mapping_takes_over_the_regions_that_it_pairs() {
    let shapes = "A I U E O Blink gape";
    let capture = frame(CAPTURE, &[("JawOpen", 1.0), ("MouthPucker", 0.5), ("EyeBlinkLeft", 1.0)]);
    assert_eq!(play_with(shapes, &capture, &mapping("JawOpen,A,1.5")), "A 1.50, Blink 0.50");
    assert_eq!(play_with(shapes, &capture, &mapping("JawOpen,")), "U 0.50, Blink 0.50");
    assert_eq!(play_with(shapes, &cue("D"), &mapping("D,gape,0.7")), "gape 0.70");
    assert_eq!(play_with(shapes, &cue("F"), &mapping("D,gape,0.7")), "U 1.00");
    assert_eq!(play_with(shapes, &cue("D"), &mapping("JawOpen,gape,2")), "gape 1.16");
    assert_eq!(play_with("aa vrm.aa=aa", &capture, &mapping("JawOpen,aa")), "aa 1.00");
}

#[test]
fn the_full_mapping_reads_back_and_changes_no_frame() {
    let shapes = "A I U E O a Blink teeth.Blink #odd,\"name\" +sum -1;2".to_owned();
    let capture = frame(CAPTURE, &[("JawOpen", 0.9), ("MouthFunnel", 0.6), ("EyeBlinkLeft", 1.0)]);
    let recordings = [capture, cue("B")];
    let rig = character(&shapes).rig;
    let full = full_mapping(&rig, &recordings, &Mapping::default());
    let read_back = mapping(&full.to_csv());
    let rows: Vec<MappingRow> = read_back.rows.iter().map(|row| MappingRow { line: 0, ..row.clone() }).collect();
    assert_eq!(rows, full.rows);
    assert!(rig.shapes.iter().all(|shape| rows.iter().any(|row| row.shape == shape.name)));
    assert!(CAPTURE.split_whitespace().chain(LETTERS).all(|curve| rows.iter().any(|row| row.curve == curve)));
    for curves in &recordings {
        assert_eq!(play_with(&shapes, curves, &read_back), play(&shapes, curves));
    }
}

#[test]
fn columns_are_found_by_their_headers() {
    for text in [
        "shape,curve,gain\ngape,JawOpen,0.5",
        "My mapping\n\nWeight;Notes;Blend shape;Curve name\n0,5;wide;gape;JawOpen",
        "curve,moves,by\nJawOpen,gape,50%",
        "JawOpen\tgape\t0.5",
    ] {
        assert_eq!(play_with("gape", &frame(CAPTURE, &[("JawOpen", 1.0)]), &mapping(text)), "gape 0.50", "{text}");
    }
}

#[test]
fn rows_that_change_nothing_are_reported() {
    let check = |text: &str| check_mapping(&mapping(text), &character("gape").rig, &[frame(CAPTURE, &[])]);
    let text = "curve,shape,gain\nJawOpen,gape\nJawOpn,gape\nTongueOut,gap\njawopen,gape,2\nBrowInnerUp,gape,lots\n\
        MouthClose,gape,0,5\nMouthPucker,vrc_v_sil";
    let notes: Vec<Message> = check(text).unwrap();
    assert_eq!(notes.len(), 5, "{notes:?}");
    for line in 3..=7 {
        assert!(notes.iter().any(|note| note.contains(&format!("line {line}"))), "{line}: {notes:?}");
    }
    for useless in ["curve,shape", "gape,JawOpen", "JawOpen,gap"] {
        assert!(check(useless).unwrap_err().to_string().contains("no row"), "{useless}");
    }
}

#[test]
fn few_names_match_only_where_a_mapping_would_help() {
    let few = |shapes: &str| few_names_match(&character(shapes).rig, &frame(CAPTURE, &[]));
    assert!(few("Blink Key1 Key2 Key3 Key4"));
    assert!(!few("Blink"));
    assert!(!few("vrm.aa Key1 Key2 Key3 Key4"));
}

#[test]
fn a_blink_in_percentages_is_told_from_a_glitch() {
    let peak = |values: &[f32]| {
        let curves =
            Curves { names: vec!["blink".to_owned()], weights: Matrix::from_values(values.len(), 1, values.into()) };
        let driven = drive_rig(&character("blink"), &curves, &Mapping::default(), false, &mut Vec::new());
        driven.ok().map(|driven| driven.performance.coordinates[0][0])
    };
    assert_eq!(peak(&[100.0, 0.0, 0.0, 0.0, 0.0, 0.0]), Some(1.0));
    assert_eq!(peak(&[100.0, 0.2, 0.3, 0.2, 0.1, 0.1]), None);
}
