//! Finds the height of the chin from the profile of the skin.
//!
//! Below the face, the profile of a head on a neck steps back and then runs on downward. That corner is the *throat*,
//! and the chin is the underside of the step. A head with no throat ends at its bottom. Lengths are shares of the
//! height from the row in question to the top of the skin, which at the throat is about the height of the head.

use understudy_model::numeric::vector::{argmin, max_or_zero};

use super::{front_view::FrontView, skin::Skin};

/// The jaw lies within this share above the throat.
const JAW_SHARE: f32 = 0.2;
/// A neck is followed for this share below the throat, which is more than the gape of an open mouth.
const NECK_SHARE: f32 = 0.45;
/// The neck ends sooner if it grows to this many times its width, since that is where the shoulders begin.
const SHOULDER_WIDTH_RATIO: f32 = 1.15;
/// A profile that comes forward again by this share before the shoulders has met a lower lip, and was in a mouth.
const LOWER_LIP_SHARE: f32 = 0.15;
/// A hollow above the throat is a mouth if it goes this share farther back than the throat does.
const MOUTH_DEPTH_SHARE: f32 = 0.04;
/// The slope of the neck is taken over this share. It is short, because a neck may be cut off close to the head.
const NECK_SLOPE_SHARE: f32 = 0.04;
/// The least step that is a jaw. A human's is about 0.2, and the step under a lip or a brow is below 0.05.
const MIN_STEP_SHARE: f32 = 0.08;
/// What overhangs the throat is at least this wide. A nose or a beak is narrower.
const MIN_JAW_WIDTH_SHARE: f32 = 0.2;
/// A neck is narrower than this share of the head's width. The face under a brow or a muzzle is not.
const MAX_NECK_WIDTH_SHARE: f32 = 0.9;
/// Under a step of this share there is a neck however wide it is, as there is under a horse's head.
const CERTAIN_STEP_SHARE: f32 = 0.25;
/// A head is at least this share of its width in height. What is flatter than that is a brim or a fringe.
const MIN_HEIGHT_OVER_WIDTH: f32 = 0.45;
/// The chin is where the profile has turned to within 30° of level. This is the tangent of that angle. Under a human
/// jaw the skin slopes less, so the chin is at the front of the jaw and not at the throat.
const CHIN_SLOPE: f32 = 0.58;

pub fn find_chin(skin: &Skin, front: &FrontView) -> f32 {
    let mut head_width = 0.0_f32;
    for row in front.rows.clone().rev() {
        head_width = head_width.max(front.width(row));
        let is_below_mouth = skin.mouth_level.is_none_or(|level| front.height_of(row) < level);
        if is_below_mouth && is_throat(front, row, head_width) {
            return chin_above(front, row);
        }
    }
    // A head that was cut from its body may end at the throat, with too little of the neck to be seen.
    let near_bottom = front.bottom + NECK_SLOPE_SHARE * (front.top - front.bottom);
    let is_cut_off = skin.open_edges.iter().any(|edge| edge.heights.start < near_bottom);
    if is_cut_off { chin_above(front, *front.rows.start()) } else { front.bottom }
}

/// `head_width` is the greatest width from this row up.
fn is_throat(front: &FrontView, row: usize, head_width: f32) -> bool {
    let height = front.top - front.height_of(row);
    let profile = &front.profile;
    let Some(neck_row) = row.checked_sub(front.rows_in(NECK_SLOPE_SHARE * height)) else { return false };
    if height < MIN_HEIGHT_OVER_WIDTH * head_width || !profile[row].is_finite() || !profile[neck_row].is_finite() {
        return false;
    }
    let shoulder_width = SHOULDER_WIDTH_RATIO * front.width(row);
    let rows_below = (0..=row).rev().take(front.rows_in(NECK_SHARE * height));
    let neck_rows = rows_below.take_while(|&below| front.width(below) <= shoulder_width);
    let neck_reach = neck_rows.map(|below| profile[below]).fold(profile[row], f32::max);
    if neck_reach - profile[row] > LOWER_LIP_SHARE * height {
        return false;
    }
    let Some(jaw_row) = argmin(jaw_rows(front, row), |&above| -profile[above]) else { return false };

    // A profile that only goes on curving back, as under a ball, has no step.
    let neck_slope = max_or_zero([profile[row] - profile[neck_row]]) / NECK_SLOPE_SHARE;
    let step = profile[jaw_row] - neck_reach - JAW_SHARE * neck_slope;
    let jaw_width = front.width_beyond(jaw_row, (profile[jaw_row] + neck_reach) / 2.0);
    let is_narrow = front.width(row).min(front.width(neck_row)) < MAX_NECK_WIDTH_SHARE * head_width;
    let min_step_share = if is_narrow { MIN_STEP_SHARE } else { CERTAIN_STEP_SHARE };
    step > min_step_share * height && jaw_width > MIN_JAW_WIDTH_SHARE * height
}

fn chin_above(front: &FrontView, throat_row: usize) -> f32 {
    let height_less_reach = |&row: &usize| front.height_of(row) - CHIN_SLOPE * front.profile[row];
    let chin_row = argmin(jaw_rows(front, throat_row), height_less_reach).unwrap_or(throat_row);
    if chin_row == *front.rows.start() { front.bottom } else { front.height_of(chin_row) }
}

/// The rows from the throat up. They stop at an open mouth, so that an upper lip is not taken for the jaw.
fn jaw_rows(front: &FrontView, throat_row: usize) -> impl Iterator<Item = usize> {
    let height = front.top - front.height_of(throat_row);
    let mouth_reach = front.profile[throat_row] - MOUTH_DEPTH_SHARE * height;
    let rows = (throat_row..=*front.rows.end()).take(front.rows_in(JAW_SHARE * height));
    rows.take_while(move |&row| front.profile[row] > mouth_reach)
}
