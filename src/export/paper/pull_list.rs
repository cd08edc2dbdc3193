//! Prints pull lists as a PDF. A shot's pull list names the printed pieces that must be fetched from their boxes for
//! the frames that are still to be shot.
//!
//! Each piece gets a row with a box to tick. If it is not printed yet, or is damaged or lost, its state is highlighted.

use std::path::Path;

use anyhow::{Result, ensure};
use understudy_model::text::count_noun;

use super::{
    document::{Document, Paper},
    table::{Cell, Column, add_table_pages},
};
use crate::{
    export::exported::Exported,
    fix::Fix,
    project::{Project, PullListEntry, Shot},
};

const CHECKBOX_COLUMN: Column = Column { heading: "Got", relative_width: 1.0 };
/// The relative widths of the columns after that: box, slot, piece, part, first step, frames and state.
const RELATIVE_WIDTHS: [f32; 7] = [3.2, 1.9, 2.6, 2.6, 2.0, 1.5, 3.8];
/// The indices of the piece and the state among those columns.
const PIECE_INDEX: usize = 2;
const STATE_INDEX: usize = 6;

/// Writes one PDF with the pull lists of the given shots. Each starts on a new page.
pub fn write_pull_lists(project: &Project, shots: &[Shot], paper: Paper, out: &Path) -> Result<Exported> {
    ensure!(!shots.is_empty(), Fix::Import.after("the project has no shots yet"));
    let mut document = Document::new(paper)?;
    let mut columns = vec![CHECKBOX_COLUMN];
    for (heading, relative_width) in PullListEntry::HEADINGS.into_iter().zip(RELATIVE_WIDTHS) {
        columns.push(Column { heading, relative_width });
    }

    for shot in shots {
        let sheet = project.xsheet(shot)?;
        let needs = project.pull_list(&sheet)?;
        let rows: Vec<Vec<Cell>> = needs.iter().map(|need| row_for(need, sheet.piece_name(need.copy.piece))).collect();
        let missing_count = needs.iter().filter(|need| !need.copy.state.is_on_hand()).count();
        let subtitle = format!(
            "{} for the frames still to shoot, {missing_count} of them not on hand.",
            count_noun(needs.len(), "piece")
        );
        add_table_pages(&mut document, &format!("Pull list: {}", shot.name), &subtitle, &columns, &rows)?;
    }
    document.save(&count_noun(shots.len(), "pull list"), out)
}

fn row_for(need: &PullListEntry, kit_name: Option<&str>) -> Vec<Cell> {
    let is_missing = !need.copy.state.is_on_hand();
    let mut texts = need.cells();
    if let Some(kit_name) = kit_name {
        texts[PIECE_INDEX] = format!("{} {kit_name}", need.copy.name());
    }
    let mut row = vec![Cell::Checkbox { is_ticked: false }];
    for (index, text) in texts.into_iter().enumerate() {
        row.push(if is_missing && index == STATE_INDEX { Cell::Highlighted(text) } else { Cell::Name(text) });
    }
    row
}
