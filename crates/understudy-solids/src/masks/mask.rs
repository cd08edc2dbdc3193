//! Finishes one mask with exact mesh booleans. Its body is cut flat and to its seams, and hollowed from behind. It gets
//! pockets for magnets, holes for the core's keys, a notch for a thumbnail, room for the eyes, and its ID.
//!
//! All is in *plane space*, in millimetres: the mask's back lies at Z = 0, and its skin at higher Z.

use manifold_rust::manifold::Manifold;
use understudy_model::{PlanePoint, Point};

use super::{
    body::Body,
    design::MaskDesign,
    fittings::{Disc, KEY_HEIGHT_MM, KEYHOLE_RELIEF_MM, MaskBack, NOTCH_HEIGHT_MM, NOTCH_RADIUS_MM, key_radius_at},
    hollow::Hollow,
    label::{GROOVE_DEPTH_MM, Label},
};
use crate::{
    eyeballs::Eyeball,
    primitives::{cone, prism, swept_sphere, union, upright_cylinder},
    settings::SolidSettings,
    solid::Solid,
};

/// The back stands this far off the plane, which is more than rounding can move either face.
const BACK_CLEARANCE_MM: f32 = 0.005;
/// Cuts begin at this Z, behind the plane, so that none of their faces coincides with the back.
const BEHIND_MM: f32 = -1.0;
/// What is kept solid begins at this Z, behind everything else, and so passes right through the hollow.
const FAR_BEHIND_MM: f32 = -20.0;
/// Shapes that must pass the skin go this far beyond it.
const AHEAD_MM: f32 = 1.0;
/// The wall around the notch is no thicker than this, which leaves more of the back for the label and the hollow.
const MAX_NOTCH_WALL_MM: f32 = 1.2;
/// The label's plaque is made this much too thick, and the recess behind it cuts it level.
const PLAQUE_SPARE_MM: f32 = 0.1;

/// The finished mask. `skin` is the mesh of its unhollowed `body`.
pub fn finish_mask(design: &MaskDesign, part: usize, body: &Body, skin: &Solid, name: &str) -> Manifold {
    let MaskDesign { settings, regions, eyes, fittings, .. } = design;
    let back = &fittings.masks[part];
    let mut thickness = body.thickness();
    regions.clip_to_seams(part, &mut thickness);

    let mut features = Features {
        settings,
        ahead_of_skin_mm: skin.bounds().high.z + AHEAD_MM,
        removed: Vec::new(),
        kept_solid: Vec::new(),
        taken: Vec::new(),
    };
    features.add_mounts(back);
    if let Some(centre) = back.notch {
        features.add_notch(centre.into());
    }
    for eye in eyes {
        features.add_room_for_eye(eye);
    }
    if let Some(label) = Label::place(name, &thickness, &features.taken, regions.middle_x()) {
        features.add_label(&label);
    }
    // A hollow under a height map has no undercut, so resin drains out of it and a brush reaches all of it.
    let is_material = |point: Point| point.z.max(0.0) < thickness.at(point.xy());
    if let Some(hollow) = Hollow::new(&body.grid, settings.wall_mm, is_material).largest_space() {
        features.removed.push(hollow.to_manifold().difference(&union(&features.kept_solid)));
    }

    let region = prism(&regions.mask_section(part), [BACK_CLEARANCE_MM, features.ahead_of_skin_mm + AHEAD_MM]);
    skin.to_manifold().intersection(&region.difference(&union(&features.removed)))
}

/// Collects the shapes that finish a mask.
struct Features<'a> {
    settings: &'a SolidSettings,
    /// A Z that is in front of all the skin.
    ahead_of_skin_mm: f32,
    /// What is cut from the mask.
    removed: Vec<Manifold>,
    /// What the hollow must leave standing.
    kept_solid: Vec<Manifold>,
    /// The places on the back that the label must avoid.
    taken: Vec<Disc>,
}

impl Features<'_> {
    /// The magnets' pockets and the keyholes, each in a *boss*: a cylinder of material that stands in the hollow.
    fn add_mounts(&mut self, back: &MaskBack) {
        for boss in back.bosses(self.settings) {
            self.kept_solid.push(upright_cylinder(boss.centre, boss.radius, [FAR_BEHIND_MM, self.ahead_of_skin_mm]));
            self.taken.push(boss);
        }
        let SolidSettings { magnet_mm: [diameter, thickness], fit_mm, .. } = *self.settings;
        for &centre in &back.magnets {
            let radius = (diameter + fit_mm) / 2.0;
            self.removed.push(upright_cylinder(centre.into(), radius, [BEHIND_MM, thickness + fit_mm]));
        }
        let heights = [BEHIND_MM, KEY_HEIGHT_MM + KEYHOLE_RELIEF_MM];
        let radii = heights.map(|height| key_radius_at(height) + fit_mm / 2.0);
        for &centre in &back.keys {
            self.removed.push(cone(centre.into(), radii, heights));
        }
    }

    /// The notch, and a wall that keeps it from opening into the hollow.
    fn add_notch(&mut self, centre: PlanePoint) {
        let wall_mm = self.settings.wall_mm.min(MAX_NOTCH_WALL_MM);
        let outer_radius = NOTCH_RADIUS_MM + wall_mm;
        self.taken.push(Disc { centre, radius: outer_radius });
        self.kept_solid.push(upright_cylinder(centre, outer_radius, [FAR_BEHIND_MM, NOTCH_HEIGHT_MM + wall_mm]));
        self.removed.push(upright_cylinder(centre, NOTCH_RADIUS_MM, [BEHIND_MM, NOTCH_HEIGHT_MM]));
    }

    /// The mask slides off over the eye, so the room for it runs back to the plane.
    fn add_room_for_eye(&mut self, eye: &Eyeball) {
        let behind = eye.centre.xy().push(eye.centre.z.min(0.0) + BEHIND_MM);
        self.removed.push(swept_sphere(eye.centre, behind, eye.clearance_radius()));
        self.taken.push(Disc::around_eye(eye));
    }

    /// The letters go on a level plaque in the hollow's ceiling, or on a thin mask in the back itself.
    fn add_label(&mut self, label: &Label) {
        let mut face_mm = label.thinnest_mm - self.settings.wall_mm - GROOVE_DEPTH_MM;
        if face_mm < GROOVE_DEPTH_MM {
            face_mm = 0.0;
            self.kept_solid.push(label.plaque([FAR_BEHIND_MM, self.ahead_of_skin_mm]));
        } else {
            self.kept_solid.push(label.plaque([face_mm - PLAQUE_SPARE_MM, self.ahead_of_skin_mm]));
            self.removed.push(label.recess([BEHIND_MM, face_mm]));
        }
        self.removed.push(prism(&label.mirrored_letters(), [face_mm - GROOVE_DEPTH_MM, face_mm + GROOVE_DEPTH_MM]));
    }
}
