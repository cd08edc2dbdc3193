//! Says whether the window is on a real desktop. A window that a test draws is not, and so it starts no other program
//! and opens none of the system's dialogs.

use egui::{Context, Id};

fn key() -> Id {
    Id::unique("is on a desktop")
}

pub fn connect(ctx: &Context) {
    ctx.data_mut(|data| data.insert_temp(key(), true));
}

pub fn is_connected(ctx: &Context) -> bool {
    ctx.data(|data| data.get_temp(key())).unwrap_or(false)
}
