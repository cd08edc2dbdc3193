//! What is printed, with which settings and on which printer.

mod queue;
mod settings;
mod trays;
mod workshop;

pub use self::{
    queue::{copies_to_print, mark_printed},
    settings::{PrintChanges, PrintChoices, PrintSetup},
    trays::export_trays,
    workshop::{config_folder, read_workshop},
};
pub use super::{inventory::copies_on_plate, plate_record::latest_plates};
