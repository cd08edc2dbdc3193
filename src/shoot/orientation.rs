//! Shows all of a take's pictures the same way up, which is the way that its movie has them.
//!
//! A camera that points nearly straight down records one EXIF orientation or another by chance. So the orientation that
//! most of a take's pictures have is used for every one of them, and for live view.

use crate::{
    export::{recorded_orientation, valid_orientation},
    project::Capture,
};

/// A copy of a take's pictures that all have the take's orientation, or `None` if they have it already.
pub fn turned_alike(chosen: &[Option<Capture>]) -> Option<Vec<Option<Capture>>> {
    let orientation = recorded_orientation(chosen)?;
    if chosen.iter().flatten().all(|capture| valid_orientation(capture.exposure.orientation) == orientation) {
        return None;
    }
    let mut turned = chosen.to_vec();
    for capture in turned.iter_mut().flatten() {
        capture.exposure.orientation = Some(orientation);
    }
    Some(turned)
}

/// Warns if a new picture has another orientation than the pictures that its take has so far.
pub fn orientation_warning(new: &Capture, chosen: &[Option<Capture>]) -> Option<String> {
    let has_pictures = chosen.iter().any(Option::is_some);
    let differs = valid_orientation(new.exposure.orientation) != valid_orientation(recorded_orientation(chosen));
    let text = "The camera says that this picture is another way up than the take's others. All are shown as most \
                are. Switch off its auto-rotation, or start a new take if you have turned it.";
    (has_pictures && differs).then(|| text.to_owned())
}
