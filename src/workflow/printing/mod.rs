//! What is printed, with which settings and on which printer.

mod edit;
mod own_printers;
mod queue;
mod settings;
mod trays;
mod workshop;

pub use self::{
    own_printers::{PrinterSettings, choose_printer, own_printer_names, remove_printer, save_printer},
    queue::{copies_to_print, mark_printed},
    settings::{PrintChanges, PrintChoices, PrintSetup},
    trays::export_trays,
    workshop::{config_folder, read_workshop, workshop_file},
};
pub use super::{inventory::copies_on_plate, plate_record::latest_plates};
