//! Tables that could be misread give the right result, or are refused with the cause and change nothing.

use serde_json::Value;

use crate::support::Studio;

const IMPORT: &str = "inventory film import list.csv";

/// Imports a sheet into the inventory, and returns the copies that changed and the warnings as one text.
#[track_caller]
fn import_sheet(studio: &Studio, sheet: &str) -> (Vec<Value>, String) {
    studio.write("list.csv", sheet);
    let listing = studio.json(IMPORT);
    (listing["copies"].as_array().unwrap().clone(), listing["warnings"].to_string())
}

#[test]
fn every_reader_names_a_workbook_as_what_it_is() {
    let studio = Studio::planned();
    studio.write("book.xlsx", b"PK\x03\x04\x14\0\0\0xl/workbook.xml");
    studio.write("talk.csv", "jawOpen\n0\n1\n");
    for line in [
        "import film --curves book.xlsx",
        "import film --curves talk.csv --mapping book.xlsx",
        "inventory film import book.xlsx",
        "plan film --pieces 2 --saliency book.xlsx",
    ] {
        studio.fails(line, 1, "book.xlsx: it is an Excel workbook, not text");
    }
}

#[test]
fn a_sheet_whose_rows_would_be_lost_is_refused() {
    let studio = Studio::planned();
    let before = studio.json("inventory film list");
    for (sheet, words) in [
        ("piece,state,notes\nT01,finished,\"smile\nT02,lost,\n", "line 2 opens a quote"),
        ("piece,state,notes\nT01,finished,\"\nT02,lost,\"\n", "takes in the row of T02 on line 3"),
        ("T01,lost\npiece,state\nT02,lost\n", "line 1: T01 stands above"),
        ("piece,state\nT01,lost\n,lost\n", "line 3: it names no piece"),
        ("piece,copy,state\nT01.2,1,lost\n", "is copy 2, but the column copy says 1"),
        ("piece,part,state\nT01,bottom,lost\n", "line 2: T01 is a piece of top, but the column part says bottom"),
        ("piece;box;slot\nT01;A;1.000\n", "may be 1 or 1000"),
    ] {
        studio.write("list.csv", sheet);
        studio.fails(IMPORT, 1, words);
    }
    assert_eq!(studio.json("inventory film list"), before);
}

#[test]
fn rows_and_cells_of_a_sheet_that_change_nothing_are_reported() {
    let studio = Studio::planned();
    let (changed, _) = import_sheet(&studio, "notes,piece\n\"chipped,\nthen glued\",T01\n");
    assert_eq!(changed[0]["notes"], "chipped,\nthen glued");

    let header = "piece,part,state,,notes";
    let rows = ["T01,top,finished", "T02,top,printed,,", "T03,top,printed,spare,", header];
    let (changed, warnings) = import_sheet(&studio, &format!("{header}\n{}\n", rows.join("\n")));
    assert_eq!(changed.len(), 1);
    assert_eq!(changed[0]["state"], "finished");
    assert_eq!(changed[0]["notes"], "chipped,\nthen glued");
    for words in [
        "stay as they are: line 2",
        "no title was passed over: line 4",
        "comes again, and was passed over: line 5",
        "changed nothing: lines 3-4",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn an_id_alone_in_a_sheet_means_the_copy_in_use() {
    let studio = Studio::planned();
    let (changed, _) = import_sheet(&studio, "piece,state\nT01,damaged\n");
    assert_eq!(changed.len(), 1);
    let (changed, _) = import_sheet(&studio, "piece,state\nT01,damaged\n");
    assert!(changed.is_empty());

    import_sheet(&studio, "piece,state\nT01,printed\n");
    studio.run("export film inventory --out all.csv");
    let exported = studio.read_text("all.csv");
    assert!(exported.contains("T01,1,top,damaged") && exported.contains("T01,2,top,printed"), "{exported}");
}
