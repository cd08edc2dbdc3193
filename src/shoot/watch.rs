//! Looks at each new picture for what would show as flicker or a jump.

use image::RgbaImage;
use understudy_model::{Exposure, Frame};
use understudy_pictures::luma;

use super::register::shift;

/// A change of mean brightness that shows in playback.
const FLICKER: f32 = 0.04;
/// Of the picture's width.
const BUMP: f32 = 0.002;

pub const HISTOGRAM_BINS: usize = 64;

pub fn histogram(picture: &RgbaImage) -> [u32; HISTOGRAM_BINS] {
    let mut bins = [0; HISTOGRAM_BINS];
    picture
        .as_chunks::<4>()
        .0
        .iter()
        .step_by(7)
        .for_each(|pixel| bins[usize::from(luma(pixel)) * HISTOGRAM_BINS / 256] += 1);
    bins
}

/// `neighbours` are the nearest captured frames in the story.
pub fn exposure_warnings(new: &Exposure, neighbours: &[(Frame, &Exposure)]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (is_automatic, what) in [(new.automatic_exposure, "exposure"), (new.automatic_white_balance, "white balance")] {
        warnings
            .extend(is_automatic.then(|| format!("The camera's {what} is automatic, which flickers. Set it by hand.")));
    }
    let Some(&(frame, old)) = neighbours.first() else { return warnings };
    let settings = |exposure: &Exposure| [exposure.iso.map(|iso| iso as f32), exposure.seconds, exposure.f_number];
    for ((name, new), old) in ["ISO", "shutter time", "aperture"].into_iter().zip(settings(new)).zip(settings(old)) {
        if let Some((new, old)) = new.zip(old).filter(|(new, old)| (new / old - 1.0).abs() > 0.02) {
            warnings.push(format!("The {name} is {new}, and was {old} for frame {frame}."));
        }
    }
    let change = |old: &Exposure| (new.brightness + 1.0) / (old.brightness + 1.0) - 1.0;
    if neighbours.iter().all(|neighbour| change(neighbour.1).abs() > FLICKER) {
        let way = if change(old) > 0.0 { "brighter" } else { "darker" };
        warnings.push(format!(
            "This picture is {:.0}% {way} than frame {frame}. Check the lights.",
            100.0 * change(old).abs()
        ));
    }
    warnings
}

pub fn bump_warning(before: &RgbaImage, after: &RgbaImage) -> Option<String> {
    let moved = shift(before, after);
    (moved > BUMP)
        .then(|| format!("The whole picture has moved by {:.1}% of its width. Was the camera bumped?", 100.0 * moved))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changed_settings_and_brightness_are_named() {
        let usual = Exposure { brightness: 100.0, iso: Some(200), ..Exposure::default() };
        let warned = |new: Exposure| exposure_warnings(&new, &[(Frame(4), &usual)]).join(" ");
        assert_eq!(warned(Exposure { brightness: 101.0, ..usual.clone() }), "");
        assert!(warned(Exposure { iso: Some(400), ..usual.clone() }).contains("ISO is 400, and was 200 for frame 4"));
        assert!(warned(Exposure { brightness: 90.0, ..usual.clone() }).contains("10% darker than frame 4"));
        assert!(warned(Exposure { automatic_exposure: true, ..usual.clone() }).contains("automatic"));
    }
}
