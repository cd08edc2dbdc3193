//! Every format gives the same cues, or is refused with the cause.

use understudy_import::CueOptions;

use super::{TWELVE_FPS, parse, parse_with, shown};

/// At 24 frames a second. Pip says "map", and after a pause "oh". Bo says "eh".
pub const PAPAGAYO: &str = "lipsync version 1\nline.wav\n24\n24\n2\n\
    \tBo\n\teh\n\t1\n\t\teh\n\t\t0\n\t\t3\n\t\t1\n\t\t\teh 0 3 1\n\t\t\t\t0 E\n\
    \tPip\n\tmap|oh\n\t2\n\
    \t\tmap\n\t\t2\n\t\t9\n\t\t1\n\t\t\tmap 2 9 3\n\t\t\t\t2 MBP\n\t\t\t\t4 AI\n\t\t\t\t8 MBP\n\
    \t\toh\n\t\t14\n\t\t17\n\t\t1\n\t\t\toh 14 17 1\n\t\t\t\t14 O\n";

#[test]
fn every_format_gives_the_same_frames() {
    for text in [
        "0.00\tX\n0.17\tD\n0.33\tA\n0.50\tX\n",
        "Take 2\n0.17 D\n0.33 A\n0.50 X\n",
        "1,X\n3,D\n5,A\n7,X\n",
        r#"{"mouthCues":[{"start":0.17,"end":0.33,"value":"D"},{"start":0.33,"end":0.5,"value":"A"}]}"#,
        "<?xml version=\"1.0\"?><rhubarbResult><mouthCues><!-- <mouthCue start=\"0\" end=\"1\">B</mouthCue> -->\n\
         <mouthCue start=\"0.17\" end=\"0.33\">D</mouthCue>\
         <mouthCue end='0.5' start = '0.33'> A </mouthCue></mouthCues>",
        "MohoSwitch1\r\n1 X\r\n3 D\r\n5 A\r\n7 X\r\n",
        "MohoSwitch1\n1 X\n4 X\n3 D\n5 A\n7 X\n",
        "Frame;Mouth;Notes\n1;X\n2;\n3;D;wide\n4;|\n5;A\n7;X\n",
        "frame,mouth\n0,X\n2,D\n4,A\n6,X\n",
        "fps,24\nframe,mouth\n1,X\n5,D\n9,A\n13,X\n",
        "step,shot,frame,mouth\n1,s,7,X\n2,s,1,X\n3,s,5,A\n4,s,3,D\n",
        "time,mouth\n0,X\n0.17,D\n0.33,A\n0.5,X\n",
        "time_ms,phoneme\n0,X\n167,D\n333,A\n500,X\n",
        "timecode,mouth\n01:00:00:00,X\n01:00:00:02,D\n01:00:00:04,A\n01:00:00:06,X\n",
        "Start frame,End frame,Mouth\n1,1,X\n3,4,D\n5,6,A\n",
    ] {
        assert_eq!(shown(&parse(text).tracks[0], 8), "X X D D A A X X", "{text}");
    }
}

#[test]
fn papagayo_gives_the_characters_voice_with_its_words_at_its_own_rate() {
    let read = |voice, character| parse_with(PAPAGAYO, CueOptions { voice, character, ..CueOptions::new(TWELVE_FPS) });
    let (cues, notes) = read(None, Some("pip")).unwrap();
    assert_eq!(shown(&cues.tracks[0], 10), "rest MBP AI AI MBP rest rest O O rest");
    let words: Vec<(f64, &str)> =
        cues.words.iter().map(|word| ((word.start_seconds * 24.0).round(), word.text.as_str())).collect();
    assert_eq!(words, [(2.0, "map"), (14.0, "oh")]);
    assert_eq!(cues.end_seconds, 1.0);
    assert_eq!(notes, "");

    let (cues, notes) = read(None, Some("Ann")).unwrap();
    assert_eq!(shown(&cues.tracks[0], 3), "E E rest");
    assert!(notes.contains("Bo is taken"), "{notes}");
    assert!(read(Some("Ann"), None).err().unwrap().to_string().contains("Bo, Pip"));
}

#[test]
fn a_spreadsheet_has_a_track_for_each_part_and_gives_one_shot() {
    let text = "shot,frame,Eyes,Mouth,Words,Phonemes\na,1,open,X\nb,2,,D,hi,AY\n,3,shut,A\n";
    let (cues, _) = parse_with(text, CueOptions { shot: Some("b"), ..CueOptions::new(TWELVE_FPS) }).unwrap();
    assert_eq!(cues.tracks[0].heading.as_deref(), Some("Eyes"));
    assert_eq!(shown(&cues.tracks[0], 4), ". . shut shut");
    assert_eq!(shown(&cues.tracks[1], 4), ". D A A");
    assert_eq!(cues.words[0].text, "hi");
    assert_eq!(cues.phonemes[0].text, "AY");
}

#[test]
fn a_faulty_file_is_refused_with_the_place_and_the_cause() {
    for (text, cause) in [
        ("0.0\tX\n0.5\tD\n0.2\tA\n", "line 3: the time runs backwards"),
        ("0.0\tX\n0.5\tD\nsoon\tA\n", "line 3: \"soon\" is not a time"),
        ("MohoSwitch1\n1 rest\nx AI\n", "line 3: \"x\" is not a frame"),
        ("MohoSwitch1\n10 O\n2 AI\n", "line 3: the time runs backwards"),
        ("MohoSwitch1\n", "no mouth cues"),
        (&PAPAGAYO[..PAPAGAYO.len() - 9], "cut off after line 30"),
        ("<rhubarbResult><mouthCues><mouthCue start=\"0\" end=\"1\">A</mouthCue>", "cut off"),
        ("frame,mouth\n1,A\n1,B\n", "lines 2 and 3 give one frame two"),
        ("frame,mouth\n1,A\n2.5,B\n", "line 3: \"2.5\" is not the number of a frame"),
        ("time,mouth\n0,A\n120,B\n", "may be frames, milliseconds or seconds"),
        ("shot,frame,mouth\na,1,A\nb,1,B\n", "several shots (a, b)"),
        ("frame,mouth\nn/a,A\n2,B\n", "line 2: \"n/a\" is not the number of a frame"),
        ("frame,jawOpen\n1,0\n2,0.5\n", "weights for a rig"),
        ("who,what\nme,this\n", "holds no cues"),
    ] {
        let error = parse_with(text, CueOptions::new(TWELVE_FPS)).err().unwrap_or_else(|| panic!("{text} was read"));
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}
