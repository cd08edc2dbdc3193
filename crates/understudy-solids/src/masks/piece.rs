//! Makes one mask: its body, cut flat and to its seams, hollowed from behind, with its pockets, keyholes, notch and ID.

use anyhow::Result;
use manifold_rust::manifold::Manifold;
use understudy_model::Point;

use super::{
    EYE_CLEARANCE_MM, MaskBuilder,
    body::Body,
    fittings::{Disc, KEY_HEIGHT_MM, KEY_RADII_MM, KEYHOLE_RELIEF_MM, NOTCH_HEIGHT_MM, NOTCH_RADIUS_MM},
    hollow::Hollow,
    label::{self, Label},
    thickness::ThicknessMap,
};
use crate::{
    Solid,
    tools::{ball, cone, post, prism, union},
};

/// The back stands this far off the plane, which is more than rounding can move either face.
const BACK_CLEARANCE_MM: f32 = 0.005;
/// Cutting tools begin this far behind the plane, so that none of their faces coincides with the back.
const BEHIND_MM: f32 = -1.0;
/// Bosses begin behind everything else, and so cut right through the hollow.
const FAR_BEHIND_MM: f32 = -20.0;
/// The plaque is made this much too thick, and the recess before it cuts it level.
const PLAQUE_SPARE_MM: f32 = 0.1;

impl MaskBuilder {
    /// In plane space.
    pub(super) fn finish_mask(&self, part: usize, mut body: Body, name: &str) -> Result<Manifold> {
        let skin = body.solid(&self.head)?.simplified(self.tolerance_mm(part));
        let front_mm = skin.bounds().high.z + 1.0;
        let mut thickness = body.thickness(false);
        self.limit_to_back(part, &mut thickness);

        let backing = &self.fittings.masks[part];
        let mut obstacles: Vec<Disc> = backing.bosses(&self.settings).collect();
        let mut kept: Vec<Manifold> =
            obstacles.iter().map(|boss| post(boss.centre, boss.radius, [FAR_BEHIND_MM, front_mm])).collect();
        let mut removed = self.holes_in_back(part);
        if let Some(centre) = backing.notch.map(Into::into) {
            let wall_mm = self.settings.wall_mm.min(1.2);
            obstacles.push(Disc { centre, radius: NOTCH_RADIUS_MM + wall_mm });
            kept.push(post(centre, NOTCH_RADIUS_MM + wall_mm, [FAR_BEHIND_MM, NOTCH_HEIGHT_MM + wall_mm]));
            removed.push(post(centre, NOTCH_RADIUS_MM, [BEHIND_MM, NOTCH_HEIGHT_MM]));
        }
        for eye in &self.eyes {
            // The piece slides off over the eye, so the room for it runs back to the plane.
            let radius = eye.radius + EYE_CLEARANCE_MM;
            let behind = eye.centre.xy().push(eye.centre.z.min(0.0) + BEHIND_MM);
            removed.push(Manifold::hull_manifolds(&[ball(eye.centre, radius), ball(behind, radius)]));
        }
        obstacles.extend(self.eye_discs());
        if let Some(label) = Label::place(name, &thickness, &obstacles, self.middle_x()) {
            let face_mm = self.plaque_face_mm(&label);
            kept.push(label.plaque([if face_mm > 0.0 { face_mm - PLAQUE_SPARE_MM } else { FAR_BEHIND_MM }, front_mm]));
            if face_mm > 0.0 {
                removed.push(label.recess([BEHIND_MM, face_mm]));
            }
            removed.push(prism(&label.letters(true), [face_mm - label::DEPTH_MM, face_mm + label::DEPTH_MM]));
        }
        removed.extend(self.hollow_behind(&body, &thickness).map(|hollow| hollow.manifold().difference(&union(&kept))));

        let room = prism(&self.regions.mask_section(part), [BACK_CLEARANCE_MM, front_mm + 1.0]);
        Ok(skin.manifold().intersection(&room.difference(&union(&removed))))
    }

    /// A hollow with no undercut, so that resin drains out of it and a brush reaches all of it.
    fn hollow_behind(&self, body: &Body, thickness: &ThicknessMap) -> Option<Solid> {
        let is_material = |point: Point| point.z.max(0.0) < thickness.at(point.xy());
        Hollow::new(&body.grid, self.settings.wall_mm, is_material).solid()
    }

    /// The magnets' pockets and the keyholes.
    fn holes_in_back(&self, part: usize) -> Vec<Manifold> {
        let backing = &self.fittings.masks[part];
        let [diameter, thickness] = self.settings.magnet_mm;
        let fit_mm = self.settings.fit_mm;
        let pockets = backing
            .magnets
            .iter()
            .map(|&at| post(at.into(), (diameter + fit_mm) / 2.0, [BEHIND_MM, thickness + fit_mm]));
        let heights = [BEHIND_MM, KEY_HEIGHT_MM + KEYHOLE_RELIEF_MM];
        let radii = heights.map(|height| key_radius_at(height) + fit_mm / 2.0);
        pockets.chain(backing.keys.iter().map(|&at| cone(at.into(), radii, heights))).collect()
    }

    /// How far from the back the plaque's face is. It is in the hollow's ceiling, or on a thin piece in the back itself.
    fn plaque_face_mm(&self, label: &Label) -> f32 {
        let face_mm = label.thinnest_mm - self.settings.wall_mm - label::DEPTH_MM;
        if face_mm < label::DEPTH_MM { 0.0 } else { face_mm }
    }
}

pub fn key_radius_at(height_mm: f32) -> f32 {
    KEY_RADII_MM[0] + (KEY_RADII_MM[1] - KEY_RADII_MM[0]) * height_mm / KEY_HEIGHT_MM
}
