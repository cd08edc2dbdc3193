//! Checks each new picture for what would show in the film as flicker or as a jump, and makes histograms.

use image::RgbaImage;
use understudy_model::{Exposure, Frame};
use understudy_pictures::luma;

use super::registration::background_shift;

/// How many captured frames, nearest in the story, a new picture's brightness is compared with.
pub const NEIGHBOURS_COMPARED: usize = 2;
/// A relative change of mean brightness above this is reported, since it may show as flicker.
const MAX_BRIGHTNESS_CHANGE: f32 = 0.04;
/// A relative change of ISO, shutter time or aperture up to this is taken for rounding in the EXIF data.
const MAX_SETTING_CHANGE: f32 = 0.02;
/// A shift of the background above this share of the picture's longer side is reported as a bumped camera.
const MAX_BACKGROUND_SHIFT: f32 = 0.002;

pub const HISTOGRAM_BINS: usize = 64;
/// A histogram is made for every live picture, so it counts only one pixel in this many.
const HISTOGRAM_STRIDE: usize = 7;
const LUMA_LEVELS: usize = 256;

/// Counts of a sample of the pixels by luma, from dark to light.
pub fn histogram(picture: &RgbaImage) -> [u32; HISTOGRAM_BINS] {
    let (pixels, _) = picture.as_chunks::<4>();
    let mut bins = [0; HISTOGRAM_BINS];
    for pixel in pixels.iter().step_by(HISTOGRAM_STRIDE) {
        bins[usize::from(luma(pixel)) * HISTOGRAM_BINS / LUMA_LEVELS] += 1;
    }
    bins
}

/// Warns of automatic settings, and of settings or brightness that differ from those of `neighbours`, which are the
/// captured frames nearest in the story, nearest first.
pub fn exposure_warnings(new: &Exposure, neighbours: &[(Frame, &Exposure)]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, is_automatic) in [("exposure", new.automatic_exposure), ("white balance", new.automatic_white_balance)] {
        if is_automatic {
            warnings.push(format!("The camera's {name} is automatic, which flickers. Set it by hand."));
        }
    }
    let Some(&(frame, nearest)) = neighbours.first() else { return warnings };

    let iso = |exposure: &Exposure| exposure.iso.map(|iso| iso as f32);
    let settings = [
        ("ISO", iso(new), iso(nearest)),
        ("shutter time", new.seconds, nearest.seconds),
        ("aperture", new.f_number, nearest.f_number),
    ];
    for (name, new_value, old_value) in settings {
        if let Some((new_value, old_value)) = new_value.zip(old_value)
            && (new_value / old_value - 1.0).abs() > MAX_SETTING_CHANGE
        {
            warnings.push(format!("The {name} is {new_value}, and was {old_value} for frame {frame}."));
        }
    }

    // A picture as bright as any one neighbour passes, so that one bad frame does not cast doubt on the next.
    if neighbours.iter().all(|(_, old)| brightness_change(old, new).abs() > MAX_BRIGHTNESS_CHANGE) {
        let change = brightness_change(nearest, new);
        let direction = if change > 0.0 { "brighter" } else { "darker" };
        let percent = 100.0 * change.abs();
        warnings.push(format!("This picture is {percent:.0}% {direction} than frame {frame}. Check the lights."));
    }
    warnings
}

/// The relative change in mean luma. One level is added to each, so that a black picture divides nothing by zero.
fn brightness_change(old: &Exposure, new: &Exposure) -> f32 {
    (new.brightness + 1.0) / (old.brightness + 1.0) - 1.0
}

/// Warns if the background has moved between two pictures.
pub fn bump_warning(before: &RgbaImage, after: &RgbaImage) -> Option<String> {
    let shift = background_shift(before, after);
    let percent = 100.0 * shift;
    (shift > MAX_BACKGROUND_SHIFT)
        .then(|| format!("The whole picture has moved by {percent:.1}% of its width. Was the camera bumped?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changed_settings_and_brightness_are_named() {
        let usual = Exposure { brightness: 100.0, iso: Some(200), ..Exposure::default() };
        let warnings = |new: Exposure| exposure_warnings(&new, &[(Frame(4), &usual)]).join(" ");
        assert_eq!(warnings(Exposure { brightness: 101.0, ..usual.clone() }), "");
        assert!(warnings(Exposure { iso: Some(400), ..usual.clone() }).contains("ISO is 400, and was 200 for frame 4"));
        assert!(warnings(Exposure { brightness: 90.0, ..usual.clone() }).contains("10% darker than frame 4"));
        assert!(warnings(Exposure { automatic_exposure: true, ..usual.clone() }).contains("automatic"));
    }
}
