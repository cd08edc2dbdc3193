//! The rules of the inventory, which are the same for commands, spreadsheets, the window and the set.

mod kits;
mod window;

use serde_json::Value;
use understudy::internals::{
    PieceCopy,
    inventory::{self, Selection},
};

use crate::support::{Studio, stdout_of_success};

const IMPORT: &str = "inventory film import list.csv";

/// Each copy of a piece as its number, its state and its place, as in `2 planned A:1`.
fn copies_of(studio: &Studio, piece: &str) -> Vec<String> {
    let project = studio.project();
    let copies = project.copies_of(inventory::piece_named(&project, piece).unwrap()).unwrap();
    let describe = |copy: &PieceCopy| {
        let place = copy.place.as_ref().map_or("-".to_owned(), |place| format!("{}:{}", place.tray, place.slot));
        format!("{} {} {place}", copy.number, copy.state)
    };
    copies.iter().map(describe).collect()
}

/// The planned film, with its tops in the first slots of box Z in the order of their IDs.
fn studio() -> Studio {
    let studio = Studio::planned();
    studio.run("inventory film move T01-T03 Z:1");
    studio
}

fn import(studio: &Studio, sheet: &str) -> Value {
    studio.write("list.csv", sheet);
    studio.json(IMPORT)
}

/// Records a plate as an export would, without the wait for its solids.
fn record_plate(studio: &Studio, copies: &[&str]) {
    let pieces: Vec<Value> =
        copies.iter().map(|copy| serde_json::json!({ "copy": copy, "bounds": [0, 0, 1, 1] })).collect();
    let plate = serde_json::json!({ "name": "plate-01", "hours": 1, "volume_ml": 1, "pieces": pieces });
    studio.project().set_setting("plates", &[plate]).unwrap();
}

#[test]
fn changes_made_at_the_same_time_all_take_effect() {
    let studio = studio();
    for round in 1..=6 {
        let state = if round % 2 == 0 { "printed" } else { "finished" };
        let changes = [format!("mark T01.1 {state}"), format!("note T01 round{round}"), format!("move T01 Y:{round}")];
        let start = |change: &String| {
            let mut command = studio.command(&format!("inventory film {change}"));
            command.stdout(std::process::Stdio::piped()).spawn().unwrap()
        };
        for child in changes.iter().map(start).collect::<Vec<_>>() {
            stdout_of_success(child.wait_with_output().unwrap());
        }
        assert_eq!(copies_of(&studio, "T01"), [format!("1 {state} Y:{round}")]);
        assert_eq!(studio.json("inventory film list")["copies"][0]["notes"], format!("round{round}"));
    }
}

#[test]
fn a_copy_that_was_seen_earlier_is_read_again() {
    let studio = studio();
    let project = studio.project();
    let seen = project.copies().unwrap().swap_remove(0);
    let state_seen = seen.state;
    let selection = Selection::Seen(vec![seen]);
    studio.run_all(&["inventory film move T01 Y:5", "inventory film mark T01 damaged"]);
    inventory::note(&project, &selection, "chipped").unwrap();
    let listing = inventory::mark(&project, selection, state_seen, None).unwrap();
    assert!(listing.warnings[0].contains("T01 is damaged"));
    assert_eq!(copies_of(&studio, "T01"), ["1 damaged Y:5", "2 planned Y:5"]);
    assert_eq!(project.copies().unwrap()[0].notes, "chipped");
}

#[test]
fn an_id_alone_means_the_same_copy_in_a_command_and_in_a_sheet() {
    let steps = [
        ("damaged", &["1 damaged Z:1", "2 planned Z:1"][..]),
        ("damaged", &["1 damaged Z:1", "2 planned Z:1"]),
        ("lost", &["1 lost Z:1", "2 planned Z:1"]),
        ("printed", &["1 lost Z:1", "2 printed Z:1"]),
        ("finished", &["1 lost Z:1", "2 finished Z:1"]),
        ("damaged", &["1 lost Z:1", "2 damaged Z:1", "3 planned Z:1"]),
    ];
    let by_command = studio();
    let by_sheet = studio();
    for (state, expected) in steps {
        by_command.run(&format!("inventory film mark T01 {state}"));
        import(&by_sheet, &format!("piece,state\nT01,{state}\n"));
        assert_eq!(copies_of(&by_command, "T01"), expected);
        assert_eq!(copies_of(&by_sheet, "T01"), expected);
    }

    by_sheet.run_all(&["inventory film mark T02 finished", "inventory film add T02"]);
    import(&by_sheet, "piece,state,box,slot\nT02,finished,Z,9\n");
    assert_eq!(copies_of(&by_sheet, "T02"), ["1 finished Z:9", "2 planned -"]);
    import(&by_sheet, "piece,state\nT02,printed\n");
    assert_eq!(copies_of(&by_sheet, "T02"), ["1 finished Z:9", "2 printed -"]);
}

#[test]
fn marking_many_revives_nothing_and_sets_back_nothing_that_is_finished() {
    for group in ["plate-01", "box Z", "box~z", "all", "T01-T03"] {
        let studio = studio();
        record_plate(&studio, &["T01.1", "T02.1", "T03.1"]);
        import(&studio, "piece,state\nT01,damaged\nT02,finished\nT03,planned\n");
        for state in ["printed", "planned"] {
            let listing = studio.json(&format!("inventory film mark {group} {state}"));
            assert!(listing["warnings"][0].as_str().unwrap().contains("T02 is finished"), "{group}");
            assert_eq!(copies_of(&studio, "T01")[0], "1 damaged Z:1", "{group}");
            assert_eq!(copies_of(&studio, "T02"), ["1 finished Z:2"], "{group}");
            assert_eq!(copies_of(&studio, "T03"), [format!("1 {state} Z:3")], "{group}");
        }
    }
}

#[test]
fn a_lost_box_queues_one_reprint_of_each_piece() {
    let studio = studio();
    studio.run_all(&["inventory film mark box Z lost", "inventory film mark box Z lost"]);
    assert_eq!(copies_of(&studio, "T03"), ["1 lost Z:3", "2 planned Z:3"]);
    studio.fails("inventory film mark box Q lost", 2, "no copy in box Q");
}

#[test]
fn a_breakage_is_taken_back_with_its_reprint_but_not_with_a_spare() {
    let studio = studio();
    studio.run_all(&["inventory film add T02", "inventory film mark T01-T03 damaged", "inventory film add T01"]);
    // A reprint is still known for one after its edit has been undone and redone.
    studio.run_all(&["undo film", "undo film", "redo film", "redo film"]);
    let listing = studio.json("inventory film mark T01.1 T02.1 finished");
    assert_eq!(listing["removed"].as_array().unwrap().len(), 1);
    assert_eq!(copies_of(&studio, "T01"), ["1 finished Z:1", "3 planned -"]);
    assert_eq!(copies_of(&studio, "T02"), ["1 finished Z:2", "2 planned -"]);

    studio.run("export film inventory --out list.csv");
    import(&studio, &studio.read_text("list.csv").replace("damaged", "printed"));
    assert_eq!(copies_of(&studio, "T03"), ["1 printed Z:3"]);
}

#[test]
fn a_revived_copy_does_not_share_its_old_slot() {
    let studio = studio();
    studio.run_all(&["inventory film mark T01 T02 lost", "inventory film mark T01 T02 printed"]);
    assert!(studio.json("inventory film mark T01.1 printed")["warnings"].to_string().contains("needs a new place"));
    assert_eq!(copies_of(&studio, "T01"), ["1 printed -", "2 printed Z:1"]);
    studio.write("list.csv", "piece,state,box,slot\nT02.1,printed,Z,2\n");
    studio.fails(IMPORT, 1, "line 2: T02.2 and T02 would both be in box Z, slot 2");
    import(&studio, "piece,state\nT02.1,printed\n");
    assert_eq!(copies_of(&studio, "T02"), ["1 printed -", "2 printed Z:2"]);
}

#[test]
fn only_a_planned_spare_or_reprint_can_be_removed() {
    let studio = studio();
    studio.run_all(&["inventory film add T01 T01", "inventory film mark T02 lost", "inventory film mark T03 planned"]);
    record_plate(&studio, &["T01.2", "T01.3"]);
    studio.fails("inventory film remove T01.2 T01.1", 2, "only a planned copy");
    studio.fails("inventory film remove T03", 2, "only copy");
    studio.run_all(&["inventory film remove T01 T02", "inventory film note T02 swept~up"]);
    assert_eq!(copies_of(&studio, "T02"), ["1 lost Z:2"]);
    assert_eq!(studio.json("inventory film mark plate-01 printed")["copies"][0]["batch"], "plate-01");
    assert_eq!(copies_of(&studio, "T01"), ["1 printed Z:1", "2 printed -"]);
}

#[test]
fn a_row_that_contradicts_itself_or_another_is_refused() {
    let studio = studio();
    let before = studio.json("inventory film list");
    for (sheet, words) in [
        ("piece,part,state\nT02,top,lost\nT01,core,lost\n", "line 3: T01 is a piece of top"),
        ("piece,state\nT01.0,lost\n", "line 2: T01 cannot have a copy 0"),
        ("piece,state\nT01,lost\nt1.1,finished\n", "line 3: T01 is on line 2 too"),
        ("piece,box,slot\nT01,Y,1\nT02,y,1\n", "line 3: T01 on line 2 and T02 would both be in"),
        ("piece,box,slot\nT01,Y,\n", "line 2: a place needs both"),
    ] {
        studio.write("list.csv", sheet);
        studio.fails(IMPORT, 1, words);
    }
    assert_eq!(studio.json("inventory film list"), before);
}

#[test]
fn a_copy_can_be_moved_to_any_slot_and_to_nothing_else() {
    let studio = studio();
    studio.run_all(&["inventory film move T01 z:10000", "inventory film move T02 Shelf~2:1"]);
    studio.run("inventory film move T03 shelf 2");
    assert_eq!(copies_of(&studio, "T01"), ["1 printed Z:10000"]);
    assert_eq!(copies_of(&studio, "T03"), ["1 printed Shelf 2:2"]);
    studio.fails("inventory film move T01-T02 Z:10000", 2, "do not fit");
    for place in ["Z:10001", "Z:0", "Z:-1", "Z:x", "Z:99999999999", ":3"] {
        studio.fails(&format!("inventory film move T01 {place}"), 2, "is not a place");
    }
}

/// Each command is a program of its own, so this also shows that the history outlasts a restart.
#[test]
fn every_kind_of_change_is_one_edit_that_can_be_undone_and_redone() {
    let studio = studio();
    studio.write("list.csv", "piece,copy,state,box,slot\nT02,1,lost,Z,2\nT03,2,printed,New,40\n");
    let edits = [
        ("mark all finished --batch monday", "mark all finished"),
        ("move t1 Y:7", "move T01 to box Y, slot 7"),
        ("note T01 chipped", "write a note on T01"),
        ("add T01", "add a spare of T01"),
        ("arrange", "give every copy a slot"),
        ("remove T01", "remove T01.2"),
        ("mark B04 damaged", "mark B04 damaged"),
        ("substitute B04 --with B05", "substitute B05 for B04"),
        ("mark B04.1 finished", "mark B04 finished"),
        ("import list.csv", "read list.csv into the inventory"),
        ("arrange --again --columns 2", "arrange all the copies again"),
    ];
    let state = || {
        let project = studio.project();
        let b04 = inventory::piece_named(&project, "B04").unwrap();
        (project.copies().unwrap(), project.trays().unwrap(), project.frames_using(b04).unwrap())
    };
    let mut states = vec![state()];
    for (line, _) in edits {
        studio.run(&format!("inventory film {line}"));
        assert_ne!(states.last(), Some(&state()), "{line}");
        states.push(state());
    }
    for (index, (_, description)) in edits.iter().enumerate().rev() {
        assert_eq!(studio.json("undo film")["edit"], *description);
        assert_eq!(state(), states[index], "{description}");
    }
    // A change that changes nothing leaves what can be redone.
    studio.run("inventory film mark T01 printed");
    for (index, (_, description)) in edits.iter().enumerate() {
        assert_eq!(studio.json("redo film")["edit"], *description);
        assert_eq!(state(), states[index + 1], "{description}");
    }
}

#[test]
fn the_inventory_follows_the_current_generation_and_not_the_newest() {
    let studio = Studio::planned();
    studio.run("plan film --parts 1 --pieces 2");
    let planned_count = || studio.json("inventory film list --state planned")["copies"].as_array().unwrap().len();
    assert_eq!(planned_count(), 3);
    studio.run_all(&["plan film --use-generation 1", "inventory film add T01"]);
    assert_eq!(planned_count(), 1);
    assert_eq!(studio.json("inventory film arrange")["copies"].as_array().unwrap().len(), 1);
    assert_eq!(studio.json("inventory film mark all printed")["copies"].as_array().unwrap().len(), 1);
    assert_eq!(studio.json("inventory film needs hello")["missing"], serde_json::json!([]));
}
