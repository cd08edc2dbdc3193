//! Lets the user choose files or a folder, while the window goes on drawing.

use std::path::{Path, PathBuf};

use egui::Context;

use super::task::Task;

/// What the dialog lets the user choose.
#[derive(Clone, Copy, PartialEq)]
pub enum PathKind {
    File,
    Files,
    Folder,
    /// A file to write, which need not exist.
    Save,
}

#[derive(Default)]
pub struct FileDialog {
    /// The system's dialog blocks, so it runs on another thread. It gives `None` if the user cancels it.
    system: Task<Option<Vec<PathBuf>>>,
}

impl FileDialog {
    /// `start` is the folder to begin in, or a file in that folder.
    pub fn open(&mut self, ctx: &Context, title: &str, kind: PathKind, start: Option<&Path>) {
        let mut dialog = rfd::FileDialog::new().set_title(title);
        if let Some(folder) = start.and_then(|start| start.ancestors().find(|folder| folder.is_dir())) {
            dialog = dialog.set_directory(folder);
        }
        self.system.start(ctx, move |_| {
            Ok(match kind {
                PathKind::File => dialog.pick_file().map(|path| vec![path]),
                PathKind::Files => dialog.pick_files(),
                PathKind::Folder => dialog.pick_folder().map(|path| vec![path]),
                PathKind::Save => dialog.save_file().map(|path| vec![path]),
            })
        });
    }

    pub fn is_open(&self) -> bool {
        self.system.is_running()
    }

    /// Call this at each repaint. It returns the choice once, when the user has made it.
    pub fn show(&mut self, _: &Context) -> Option<Vec<PathBuf>> {
        self.system.poll().flatten()
    }
}
