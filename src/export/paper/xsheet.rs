//! X-sheets and pull lists, for the clipboard on set.

use std::{collections::HashMap, path::Path};

use anyhow::{Result, ensure};
use understudy_model::text::count;

use super::{
    page::{Book, Paper},
    table::{self, Cell, Column},
};
use crate::{
    export::Exported,
    project::{Need, Project, Shot},
};

fn book_for(shots: &[Shot], paper: Paper) -> Result<Book> {
    ensure!(!shots.is_empty(), "the project has no shots yet; `understudy import` adds them");
    Book::new(paper)
}

pub fn xsheets(project: &Project, shots: &[Shot], paper: Paper, out: &Path) -> Result<Exported> {
    let mut book = book_for(shots, paper)?;
    for shot in shots {
        let (sheet, done, notes) = (project.sheet(shot)?, project.done(shot)?, project.notes(shot.id)?);
        let (mut places, mut rows, mut swaps) = (HashMap::new(), Vec::new(), 0);
        for (piece, _) in sheet.first_uses(sheet.order()) {
            // With many parts there is no room for the places; the pull list has them.
            let place = project.best_copy(piece)?.place.filter(|_| sheet.parts.len() <= 4);
            places.insert(piece, place.map_or(String::new(), |place| format!("  {}:{}", place.tray, place.slot)));
        }
        for (index, step) in sheet.steps.iter().enumerate() {
            let before = index.checked_sub(1).map(|before| sheet.pieces(sheet.steps[before].frame));
            let mut row = vec![
                Cell::Tick(done[step.frame.index()]),
                Cell::Quiet((index + 1).to_string()),
                Cell::Plain(step.frame.to_string()),
            ];
            for (part, piece) in sheet.pieces(step.frame).iter().enumerate() {
                let stays = before.is_some_and(|before| before[part] == *piece);
                swaps += usize::from(!stays && before.is_some());
                row.push(if stays {
                    Cell::Quiet(piece.to_string())
                } else {
                    Cell::Marked(format!("{piece}{}", places[piece]))
                });
            }
            let note = notes.get(&step.frame).cloned().or(step.repeats.then(|| "same photograph".to_owned()));
            rows.push(row.into_iter().chain(note.map(Cell::Plain)).collect());
        }
        let parts = sheet.parts.iter().map(|part| (part.title.as_str(), 3.0));
        let columns: Vec<Column> =
            [("Shot", 1.3), ("Step", 1.7), ("Frame", 1.7)].into_iter().chain(parts).chain([("Notes", 6.0)]).collect();
        let about = format!(
            "{} at {} fps, {}. A shaded piece is swapped in at that step.",
            count(shot.frame_count, "frame"),
            shot.fps,
            count(swaps, "swap")
        );
        table::pages(&mut book, &format!("X-sheet: {}", shot.name), &about, &columns, &rows)?;
    }
    book.write(&count(shots.len(), "X-sheet"), out)
}

pub fn pull_lists(project: &Project, shots: &[Shot], paper: Paper, out: &Path) -> Result<Exported> {
    let mut book = book_for(shots, paper)?;
    let columns: Vec<Column> =
        ["Got"].into_iter().chain(Need::TITLES).zip([1.0, 2.0, 1.3, 1.8, 3.0, 2.0, 1.7, 4.0]).collect();
    for shot in shots {
        let needs = project.needs(&project.sheet(shot)?)?;
        let row = |need: &Need| {
            let cell = |(column, text)| {
                if column == 6 && !need.copy.state.is_on_hand() { Cell::Marked(text) } else { Cell::Plain(text) }
            };
            [Cell::Tick(false)].into_iter().chain(need.cells().into_iter().enumerate().map(cell)).collect()
        };
        let missing = needs.iter().filter(|need| !need.copy.state.is_on_hand()).count();
        let about =
            format!("{} for the frames still to shoot, {missing} of them not on hand.", count(needs.len(), "piece"));
        table::pages(
            &mut book,
            &format!("Pull list: {}", shot.name),
            &about,
            &columns,
            &needs.iter().map(row).collect::<Vec<_>>(),
        )?;
    }
    book.write(&count(shots.len(), "pull list"), out)
}
