//! Draws the bar of a job that is under way: its stage, how much of that is done, and the time so far.
//!
//! Some stages cannot count their steps, so a mark also travels along the bar for as long as the job runs.

use std::time::Duration;

use egui::{Align2, FontId, Painter, Rect, Role, Sense, TextWrapMode, Ui, WidgetInfo, WidgetText, pos2, vec2};
use understudy_model::Progress;

use super::theme;

/// Work does not wake the window as it advances, so its bar is redrawn this often.
const REPAINT_INTERVAL: Duration = Duration::from_millis(150);
/// The time is not shown for a job that is younger than this, since it would only flicker.
const MIN_SHOWN_TIME: Duration = Duration::from_secs(2);
/// The travelling mark takes this long to cross the bar, and is this share of its width.
const MARK_CROSSING_SECONDS: f32 = 3.0;
const MARK_WIDTH_SHARE: f32 = 0.2;
/// These two are in points.
const MARK_HEIGHT: f32 = 2.0;
const TEXT_MARGIN: f32 = 6.0;

/// The name of a job's stage, which is never empty.
pub fn stage_name(progress: &Progress) -> String {
    let (stage, _) = progress.current();
    if progress.check_cancelled().is_err() {
        "Stopping".to_owned()
    } else if stage.is_empty() {
        "Working".to_owned()
    } else {
        stage
    }
}

/// `width` is in points, and `elapsed` is the time since the job began.
pub fn show(ui: &mut Ui, width: f32, progress: &Progress, elapsed: Duration) {
    let stage = stage_name(progress);
    let (_, share_done) = progress.current();
    let (bar, response) = ui.allocate_exact_size(vec2(width, ui.spacing().interact_size.y), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, &stage));
    response.on_hover_text(&stage);

    let painter = ui.painter_at(bar);
    painter.rect_filled(bar, theme::CORNER_RADIUS, theme::CARD);
    painter.rect_filled(bar.with_max_x(bar.left() + share_done * width), theme::CORNER_RADIUS, theme::DEEP_BLUE);
    paint_mark(&painter, bar, elapsed);

    let mut room = bar.shrink2(vec2(TEXT_MARGIN, 0.0));
    let font = FontId::proportional(theme::HINT_SIZE);
    if elapsed >= MIN_SHOWN_TIME {
        let time = minutes_and_seconds(elapsed);
        let time_rect = painter.text(room.right_center(), Align2::RIGHT_CENTER, time, font.clone(), theme::TEXT);
        room.set_right(time_rect.left() - TEXT_MARGIN);
    }
    let name = WidgetText::from(stage).into_galley(ui, Some(TextWrapMode::Truncate), room.width(), font);
    painter.galley(room.left_center() - vec2(0.0, name.size().y / 2.0), name, theme::TEXT);
    ui.ctx().request_repaint_after(REPAINT_INTERVAL);
}

/// The mark comes in from beyond the bar's left end, and leaves beyond its right.
fn paint_mark(painter: &Painter, bar: Rect, elapsed: Duration) {
    let size = vec2(MARK_WIDTH_SHARE * bar.width(), MARK_HEIGHT);
    let share_crossed = (elapsed.as_secs_f32() / MARK_CROSSING_SECONDS).fract();
    let left = bar.left() - size.x + share_crossed * (bar.width() + size.x);
    painter.rect_filled(Rect::from_min_size(pos2(left, bar.bottom() - size.y), size), 0, theme::BLUE);
}

fn minutes_and_seconds(time: Duration) -> String {
    format!("{}:{:02}", time.as_secs() / 60, time.as_secs() % 60)
}
