//! Reads back an inventory that was edited in a spreadsheet.

use std::{collections::HashMap, path::Path};

use anyhow::{Context, Result, bail, ensure};
use understudy_model::text::{Row, Table, decode, encoding_of, parse_number, unguard};

use super::{Listing, identify, update};
use crate::{
    export::INVENTORY_COLUMNS,
    project::{PieceCopy, Place, Project, State, Tray},
};

/// Makes every change in the file or none. Copies and columns that it leaves out stay as they are.
pub fn read_back(project: &Project, path: &Path) -> Result<Listing> {
    let read = || {
        let (bytes, mut warnings) = (std::fs::read(path).context("cannot read it")?, Vec::new());
        if let (encoding, true) = encoding_of(&bytes) {
            warnings.push(format!("The file does not say how it is encoded, and was read as {}. If its notes look wrong, save it as CSV UTF-8 and import it again.", encoding.name()));
        }
        let listing = update(project, changes(project, &decode(&bytes), &mut warnings)?)?;
        Ok(Listing { warnings, ..listing })
    };
    project.write(read).with_context(|| path.display().to_string())
}

fn changes(project: &Project, text: &str, warnings: &mut Vec<String>) -> Result<Vec<PieceCopy>> {
    if let Some(line) = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)) {
        bail!("line {} has a damaged letter; retype it, and save the sheet as CSV UTF-8", line + 1);
    }
    ensure!(!text.contains('\0'), "it is not text; save the sheet as CSV");
    let table = Table::parse(text)?;
    let title = |cell: &str| if cell.eq_ignore_ascii_case("id") { "piece".to_owned() } else { cell.to_lowercase() };
    let header = table.rows.iter().position(|row| row.width() > 1 && row.cells().any(|cell| title(cell) == "piece"));
    let header = header.context(
        "no row names the columns; start from `understudy export DIR inventory`, which has one called piece",
    )?;
    let titles: Vec<String> = table.rows[header].cells().map(title).collect();
    for (column, name) in titles.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        if !INVENTORY_COLUMNS.contains(&name.as_str()) {
            warnings.push(format!(
                "The column \"{name}\" was passed over; it is none of {}.",
                INVENTORY_COLUMNS.join(", ")
            ));
        }
        ensure!(
            !titles[..column].contains(name),
            "line {}: there are two columns called {name}",
            table.rows[header].line
        );
    }
    ensure!(
        titles.contains(&"box".to_owned()) == titles.contains(&"slot".to_owned()),
        "the columns box and slot go together; give both or neither"
    );

    let mut copies: HashMap<_, (PieceCopy, usize)> =
        project.copies()?.into_iter().map(|copy| ((copy.piece, copy.number), (copy, 0))).collect();
    let mut changed = Vec::new();
    for row in &table.rows[header + 1..] {
        let (old, copy) = read_row(project, &titles, row).with_context(|| format!("line {}", row.line))?;
        if let Some((_, first @ 1..)) = copies.insert((copy.piece, copy.number), (copy.clone(), row.line)) {
            bail!("line {}: {} is on line {first} too", row.line, copy.name());
        }
        changed.extend((old.as_ref() != Some(&copy)).then_some(copy));
    }
    let mut placed: Vec<_> = copies.values().filter(|(copy, _)| !copy.state.is_gone()).collect();
    placed.sort_by_key(|(copy, line)| (*line, copy.piece, copy.number));
    let mut slots = HashMap::new();
    for (copy, line) in placed {
        if let Some(other) = copy
            .place
            .as_ref()
            .and_then(|place| slots.insert((place.tray.to_ascii_lowercase(), place.slot), copy))
            .filter(|_| *line > 0)
        {
            bail!("line {line}: {} and {} would both be in {}", other.name(), copy.name(), copy.whereabouts());
        }
    }
    Ok(changed)
}

/// The copy as it is, if it exists, and as the row has it.
fn read_row(project: &Project, titles: &[String], row: &Row) -> Result<(Option<PieceCopy>, PieceCopy)> {
    ensure!(
        row.width() <= titles.len(),
        "it has more cells than there are columns; a note that holds the separator needs quotes"
    );
    let column = |name: &str| titles.iter().position(|title| title == name);
    let cell = |name: &str| column(name).map(|column| row.cell(column));
    let whole = |name: &str| -> Result<Option<u32>> {
        let Some(text) = cell(name).filter(|text| !text.is_empty()) else { return Ok(None) };
        let number = parse_number(text)
            .filter(|number| number.fract() == 0.0 && (1.0..=f64::from(Tray::MAX_SLOTS)).contains(number));
        Ok(Some(
            number
                .with_context(|| format!("the {name} \"{text}\" is not a whole number from 1 to {}", Tray::MAX_SLOTS))?
                as u32,
        ))
    };
    let name = cell("piece").unwrap_or_default();
    let (piece, named) = identify(project, name)?.with_context(|| format!("there is no piece \"{name}\""))?;
    let number = whole("copy")?.or(named).unwrap_or(1).max(1);
    let old = project.copies_of(piece)?.into_iter().find(|copy| copy.number == number);
    let mut copy = old.clone().unwrap_or(PieceCopy::planned(piece, number));
    if let Some(text) = cell("state") {
        copy.state = State::parse(text)
            .with_context(|| format!("the state \"{text}\" is none of planned, printed, finished, damaged and lost"))?;
    }
    match (cell("box").map(unguard), whole("slot")?) {
        (None, _) => {}
        (Some(""), None) => copy.place = None,
        (Some(tray), Some(slot)) if !tray.is_empty() => {
            let known = copy.place.take().map(|place| place.tray).filter(|known| known.eq_ignore_ascii_case(tray));
            copy.place = Some(Place { tray: known.unwrap_or(tray.to_owned()), slot });
        }
        _ => bail!("a place needs both a box and a slot"),
    }
    for (name, text) in [("batch", &mut copy.batch), ("notes", &mut copy.notes)] {
        if let Some(found) = column(name)
            .map(|column| unguard(row.raw(column)))
            .filter(|found| found.trim() != text.trim().replace("\r\n", "\n"))
        {
            *text = found.to_owned();
        }
    }
    Ok((old, copy))
}
