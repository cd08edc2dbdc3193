//! The libraries as pictures.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use understudy_pictures::Quality;

use super::{
    draft::{Draft, Preview},
    timeline::Timeline,
};
use crate::{
    app::{canvas::key, desk::Desk, theme, widgets},
    stage::PosedHead,
    workflow::plan::Edit,
};

const TILE: [f32; 2] = [72.0, 72.0];

pub fn show(ui: &mut Ui, desk: &mut Desk, preview: &Arc<Preview>, timeline: &mut Timeline, draft: &mut Draft) {
    let (study, row) = (&preview.model.study, timeline.row(preview));
    ui.separator();
    widgets::hint(
        ui,
        if draft.afresh {
            "Click a piece to see its next frame."
        } else {
            "Click a piece to see its next frame; right-click to pin it here."
        },
    );
    let tiles: Vec<(usize, u32)> = (0..study.swapped().len())
        .flat_map(|part| (0..preview.solutions[part].pieces.rows() as u32).map(move |label| (part, label)))
        .collect();
    ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
    let across = ((ui.available_width() / (TILE[0] + 4.0)) as usize).max(1);
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, TILE[1], tiles.len().div_ceil(across), |ui, lines| {
        for line in tiles.chunks(across).skip(lines.start).take(lines.len()) {
            ui.horizontal(|ui| {
                for &(part, label) in line {
                    let (rect, response) = ui.allocate_exact_size(TILE.into(), Sense::click());
                    let (name, labels) = (preview.name(part, label), &preview.solutions[part].labels);
                    response.widget_info(|| {
                        WidgetInfo::labeled(Role::Button, true, format!("{} {name}", study.parts[part].name))
                    });
                    let stroke = if labels[row] == label {
                        Stroke::new(2.0, theme::colour(theme::part_colour(part)))
                    } else {
                        Stroke::NONE
                    };
                    ui.painter().rect(
                        rect,
                        4,
                        if response.hovered() { theme::LINE } else { theme::CARD },
                        stroke,
                        StrokeKind::Inside,
                    );
                    desk.thumbs.paint(
                        ui,
                        rect.with_max_y(rect.bottom() - 14.0).shrink(3.0),
                        Color32::WHITE,
                        key((preview.serial, part, label)),
                        || {
                            let preview = Arc::clone(preview);
                            Box::new(move |_, _| {
                                let (study, pieces) =
                                    (&preview.model.study.parts[part], &preview.solutions[part].pieces);
                                let surface =
                                    (Arc::clone(&study.mesh), study.space.shape(&pieces[label as usize]).into());
                                Ok(PosedHead::close_up(surface, &study.space.shape(&pieces[0]), [100, 80])
                                    .render([100, 80], Quality::Fine))
                            })
                        },
                    );
                    ui.painter().text(
                        rect.center_bottom() - vec2(0.0, 3.0),
                        Align2::CENTER_BOTTOM,
                        &name,
                        FontId::proportional(11.0),
                        theme::TEXT,
                    );
                    if let Some(next) = response
                        .clicked()
                        .then(|| (row + 1..labels.len()).chain(0..=row).find(|&row| labels[row] == label))
                        .flatten()
                    {
                        timeline.go_to(preview, next);
                    }
                    if let Some(&piece) =
                        study.parts[part].ids.get(label as usize).filter(|_| response.secondary_clicked())
                    {
                        draft.edits.push(Edit::Pin(timeline.frames(preview), piece));
                    }
                }
            });
        }
    });
}
