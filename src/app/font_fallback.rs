//! Lets the window borrow the computer's fonts for writing that its own font lacks, such as a name in Japanese.
//!
//! Finding the fonts takes a moment, so it is done in the background while the window opens.

use std::sync::{Arc, LazyLock};

use egui::{Context, FallbackRequest, FontData, FontInsert};

use super::task::Task;
use crate::export::paper::SYSTEM_FONTS;

pub struct FontFallback {
    finding: Task<()>,
}

impl FontFallback {
    pub fn start(ctx: &Context) -> Self {
        let mut finding = Task::default();
        finding.start(ctx, |_| {
            LazyLock::force(&SYSTEM_FONTS);
            Ok(())
        });
        Self { finding }
    }

    /// Call this at each repaint.
    pub fn install_when_found(&mut self, ctx: &Context) {
        if self.finding.poll().is_some() {
            ctx.add_font_provider(Arc::new(font_for));
        }
    }
}

fn font_for(request: &FallbackRequest) -> Option<FontInsert> {
    let letter = request.cluster.chars().next()?;
    let index = SYSTEM_FONTS.iter().position(|font| font.face.glyph_index(letter).is_some())?;
    let font = &SYSTEM_FONTS[index];
    let data = FontData::from_blob(Arc::new(font.data), font.index_in_file);
    Some(FontInsert::new(&format!("system font {index}"), data, Vec::new()))
}
