//! Opens a folder or a file in the program that the desktop has for it.
//!
//! The opener is given the path as one argument, with no shell between. It may run for as long as the program that it
//! starts, so it is waited for on another thread, which keeps any failure for the button to show.

use std::{
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use anyhow::{Context as _, Result, ensure};
use egui::{Context, Id, Ui};

use super::{advice::error_sentence, desktop, widgets};

/// The programs that can open a path, each with its arguments before the path. The first that is installed is used.
const OPENERS: &[(&str, &[&str])] =
    if cfg!(target_os = "macos") { &[("open", &[])] } else { &[("xdg-open", &[]), ("gio", &["open"])] };

/// An "Open folder" button for a folder, or for the folder that holds a file.
pub fn open_folder_button(ui: &mut Ui, path: &Path) {
    let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) };
    open_button(ui, "Open folder", folder);
}

/// A button that opens a path, and after it the reason if that has failed.
pub fn open_button(ui: &mut Ui, label: &str, path: &Path) {
    if ui.button(label).on_hover_text(path.display().to_string()).clicked() {
        set_failure(ui.ctx(), path, None);
        if let Err(error) = open_path(ui.ctx(), path) {
            set_failure(ui.ctx(), path, Some(error_sentence(error)));
        }
    }
    widgets::error_if_any(ui, &ui.data(|data| data.get_temp(failure_key(path))).flatten());
}

/// Starts the opener, and returns without waiting for it.
pub fn open_path(ctx: &Context, path: &Path) -> Result<()> {
    ensure!(path.exists(), "{} is no longer there", path.display());
    // An absolute path cannot be taken for an option or for a web address.
    let absolute = std::path::absolute(path)?;
    if !desktop::is_connected(ctx) {
        ctx.data_mut(|data| data.get_temp_mut_or_default::<Vec<PathBuf>>(unopened_key()).push(absolute));
        return Ok(());
    }
    let mut opener = start_opener(OPENERS, &absolute)?;
    let ctx = ctx.clone();
    let path = path.to_owned();
    std::thread::spawn(move || {
        if !opener.wait().is_ok_and(|status| status.success()) {
            set_failure(&ctx, &path, Some(format!("The desktop has no program that opens {}.", path.display())));
            ctx.request_repaint();
        }
    });
    Ok(())
}

/// The paths that were to be opened while there was no desktop, the earliest first.
pub fn unopened_paths(ctx: &Context) -> Vec<PathBuf> {
    ctx.data(|data| data.get_temp(unopened_key())).unwrap_or_default()
}

fn start_opener(openers: &[(&str, &[&str])], path: &Path) -> Result<Child> {
    let started = openers.iter().find_map(|(program, arguments)| {
        let mut command = Command::new(program);
        command.args(*arguments).arg(path).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().ok()
    });
    started.with_context(|| {
        format!("this desktop has nothing to open {} with; installing the package xdg-utils adds it", path.display())
    })
}

fn unopened_key() -> Id {
    Id::unique("unopened paths")
}

fn failure_key(path: &Path) -> Id {
    Id::unique(("failure to open", path))
}

fn set_failure(ctx: &Context, path: &Path, failure: Option<String>) {
    ctx.data_mut(|data| data.insert_temp(failure_key(path), failure));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_opener_that_is_installed_gets_the_path_as_one_argument() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a b; $(c)");
        let mut opener = start_opener(&[("no-such-opener", &[]), ("touch", &[])], &path).unwrap();
        assert!(opener.wait().unwrap().success());
        assert!(path.exists());
    }

    #[test]
    fn with_no_opener_the_error_gives_the_path() {
        let error = start_opener(&[("no-such-opener", &[])], Path::new("film/exports")).unwrap_err();
        assert!(error.to_string().contains("nothing to open film/exports with"), "{error}");
    }
}
