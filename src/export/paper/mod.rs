//! PDF pages. Lengths are millimetres from the top left corner.

mod budget;
mod labels;
mod lists;
mod page;
mod table;
mod trays;

pub use self::{
    budget::{BudgetPage, budget},
    labels::labels,
    lists::{pull_lists, xsheets},
    page::Paper,
    trays::tray_maps,
};
