//! The dialog of kits, which are pieces that exist already. It catalogues them, names them and photographs them.

mod add_form;
mod crop_view;
mod dialog;
mod photographing;
mod piece_tile;

pub use self::dialog::KitDialog;
