//! Exports that are meant to be printed on paper, as PDF files.
//!
//! `document.rs` and `page.rs` wrap the PDF library, `line.rs` and the two files of fonts set text, and `table.rs` lays
//! out tables. Each of the other files makes one kind of document. All lengths are in millimetres, measured right and
//! down from the page's top left corner.

mod budget;
mod document;
mod fonts;
mod labels;
mod line;
mod page;
mod paint_guide;
mod piece_picture;
mod pull_list;
mod system_fonts;
mod table;
mod trays;
mod xsheet;

pub use self::{
    budget::{BudgetPage, write_budget},
    document::Paper,
    labels::write_labels,
    paint_guide::write_paint_guide,
    pull_list::write_pull_lists,
    system_fonts::SYSTEM_FONTS,
    trays::write_tray_maps,
    xsheet::write_xsheets,
};
