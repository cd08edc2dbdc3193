//! A kit's pieces in the inventory. They have names, and no mesh to compare or to print.

use super::{IMPORT, copies_of, import};
use crate::support::Studio;

/// Mouths M01 to M04 and brows B05 and B06, in a shot whose frames 3 and 4 have the mouth `smile`.
pub fn kit_studio() -> Studio {
    let studio = Studio::empty();
    studio.run_all(&[
        "new film --shot line --frames 6 --character Pip",
        "kit film add --character Pip --part mouth rest smile 1 M-B-P",
        "kit film add --character Pip --part brows rest cross",
        "sheet film set 3-4 smile",
        "inventory film arrange",
    ]);
    studio
}

#[test]
fn pieces_are_listed_found_and_marked_by_name() {
    let studio = kit_studio();
    assert_eq!(studio.json("inventory film list")["copies"][1]["name"], "smile");
    assert!(studio.run("inventory film list").contains("M02 (smile)"));
    assert!(studio.run("inventory film needs line").contains("M02 (smile)"));
    for (query, piece) in [("SMILE", "M02"), ("1", "M03"), ("m-b-p", "M04"), ("brows=rest", "B05"), ("m1", "M01")] {
        let found = studio.json(&format!("inventory film find {query}"));
        assert_eq!(found["pieces"][0]["piece"], piece, "{query}");
        assert_eq!(found["pieces"][0]["look_alikes"], serde_json::json!([]));
    }
    assert_eq!(studio.json("inventory film find rest")["pieces"].as_array().unwrap().len(), 2);
    studio.fails("inventory film mark rest lost", 2, "M01 in mouth, B05 in brows");

    studio.run_all(&["inventory film add smile", "inventory film move smile.2 Z:2", "inventory film move smile Z"]);
    assert_eq!(copies_of(&studio, "M02"), ["1 finished Z:1", "2 finished Z:2"]);
    assert_eq!(import(&studio, "piece,part,notes\nrest,brows,bent\n")["copies"][0]["piece"], "B05");
    studio.write("list.csv", "piece,name,state\nM01,smile,lost\n");
    studio.fails(IMPORT, 1, "line 2: M01 is called rest");
}

#[test]
fn a_broken_piece_gets_no_reprint_and_its_substitute_no_distance() {
    let studio = kit_studio();
    let said = studio.run("inventory film mark smile damaged");
    assert!(said.contains("M02 (smile) has no copy on hand") && said.contains("M04 (M-B-P)"), "{said}");
    assert!(!said.contains("reprint") && !said.contains("mm apart"), "{said}");
    assert_eq!(copies_of(&studio, "smile").len(), 1);
    assert_eq!(studio.json("inventory film needs line")["missing"], serde_json::json!(["M02"]));

    studio.fails("inventory film substitute smile", 1, "name the piece to use");
    let said = studio.run("inventory film substitute smile --with rest");
    assert!(said.starts_with("M01 (rest) stands in for M02 (smile)"), "{said}");
    assert_eq!(studio.json("inventory film needs line")["missing"], serde_json::json!([]));

    studio.fails("inventory film mark cross planned", 2, "cannot be planned");
    studio.write("list.csv", "piece,state\ncross,planned\n");
    studio.fails(IMPORT, 1, "line 2: B06 (cross) has no mesh");
    studio.run_all(&["inventory film mark all planned", "inventory film mark M01-M04 finished"]);
    assert!(copies_of(&studio, "smile")[0].contains("damaged"));
    assert_eq!(studio.json("inventory film list --state planned")["copies"], serde_json::json!([]));
}

#[test]
fn a_name_whose_cataloguing_was_undone_is_free_again() {
    let studio = kit_studio();
    let add = "kit film add --character Pip --part mouth grin";
    studio.run_all(&[add, "undo film", add]);
    assert_eq!(studio.json("inventory film mark grin lost")["copies"][0]["piece"], "M08");
}
