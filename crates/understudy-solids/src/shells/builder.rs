//! Holds what all the shells of one cut of a head share, and runs the stages that make a piece solid.
//!
//! Once for the head: set up the parts, find their visible surfaces, place the mounts and struts or take the stored
//! ones, and place the labels. Once for each part: work out its *envelope*, the space that its pieces may fill. For
//! each piece: build its field, mesh it, simplify the mesh, and cut the pockets. All is in head space. A *mount* is
//! where a piece's magnet and key meet the *base*, the part that carries the others. *Struts* tie the base's half of
//! each mount to its wall, and a *label* is the place for a piece's ID.

use std::sync::OnceLock;

use anyhow::{Context, Result};
use rayon::prelude::*;
use understudy_model::{CORE, ConstructionKind, Point, Progress, numeric::vector::argmin};

use super::{
    body::{PieceInputs, piece_field},
    envelope::{Envelope, SLACK_MM},
    fittings::ShellFittings,
    head::ShellHead,
    label::Label,
    meshing::mesh_field,
    mount::{Mount, MountLayout},
    part::ShellPart,
    placement::place_mounts,
    pockets::finish_mounts,
    struts::place_struts,
};
use crate::{
    assembly::{Assembly, Pocket},
    no_room::NoRoom,
    settings::{Detail, SolidSettings},
    solid::Solid,
    surfaces::PlannedSurfaces,
};

/// How many of a part's first pieces stand for all that it can look like. Each adds to the time of every depth map.
const PRINT_EXTREME_COUNT: usize = 6;
const DRAFT_EXTREME_COUNT: usize = 3;
/// How far the surface may move when its triangles are merged.
const PRINT_TOLERANCE_MM: f32 = 0.012;
const DRAFT_TOLERANCE_MM: f32 = 3.0 * PRINT_TOLERANCE_MM;
/// The number of steps in which setting up reports its progress.
const SETUP_STEPS: usize = 4;

pub struct ShellBuilder {
    settings: SolidSettings,
    head: ShellHead,
    mounts: MountLayout,
    /// How far a piece's surface may move when it is simplified.
    tolerance_mm: f32,
    /// For each part, where its IDs are engraved.
    labels: Vec<Label>,
    /// For each part, how fine its grid is.
    grid_details: Vec<Detail>,
    /// For each part, its envelope, once that has been needed.
    envelopes: Vec<OnceLock<Envelope>>,
}

impl ShellBuilder {
    /// Fails with [`NoRoom`] if the head is too small for its wall or its magnets.
    pub fn new(
        surfaces: PlannedSurfaces,
        stored: Option<ShellFittings>,
        settings: SolidSettings,
        detail: Detail,
        progress: &Progress,
    ) -> Result<Self> {
        let extreme_count = if detail == Detail::Print { PRINT_EXTREME_COUNT } else { DRAFT_EXTREME_COUNT };
        let mut head = ShellHead::new(surfaces, stored.as_ref().map(ShellFittings::pulls), extreme_count);
        let smallest_part_mm = head.parts.iter().map(|part| part.bounds.size().max()).fold(f32::INFINITY, f32::min);
        NoRoom::check_wall(settings.wall_mm, smallest_part_mm)?;
        progress.set_done(1, SETUP_STEPS)?;

        head.find_visible_points();
        progress.set_done(2, SETUP_STEPS)?;

        let mounts = match stored {
            Some(stored) => stored.mount_layout(),
            None => place_mounts_and_struts(&head, &settings)?,
        };
        progress.set_done(3, SETUP_STEPS)?;

        let part_count = head.parts.len();
        let place_label = |part: usize| Label::place(&head, part, &mounts, settings.wall_mm);
        let labels = (0..part_count).into_par_iter().map(place_label).collect();
        Ok(Self {
            settings,
            head,
            mounts,
            tolerance_mm: if detail == Detail::Print { PRINT_TOLERANCE_MM } else { DRAFT_TOLERANCE_MM },
            labels,
            grid_details: vec![detail; part_count],
            envelopes: (0..part_count).map(|_| OnceLock::new()).collect(),
        })
    }

    /// The solid of the piece that has these vertices, with `name` engraved on its back.
    pub fn build_piece(&self, part: usize, positions: &[Point], name: &str, progress: &Progress) -> Result<Solid> {
        // A piece that was added later may reach beyond the first ones, and then needs an envelope of its own.
        let shared_bounds = self.head.parts[part].bounds.grown(SLACK_MM);
        let envelope = if positions.iter().all(|&point| shared_bounds.contains(point)) {
            self.shared_envelope(part)?
        } else {
            &self.new_envelope(part, positions)?
        };
        let inputs = PieceInputs {
            head: &self.head,
            part,
            positions,
            envelope,
            mounts: &self.mounts,
            engraving: &self.labels[part].engraving(name),
            wall_mm: self.settings.wall_mm,
        };
        let field = piece_field(&inputs, progress)?;
        progress.check_cancelled()?;
        let body = mesh_field(envelope, field)?.simplified(self.tolerance_mm);
        progress.check_cancelled()?;
        finish_mounts(&body, part, &self.mounts, &self.settings)
    }

    /// Switches one part to the grid that prints are made on.
    pub fn use_print_detail(&mut self, part: usize) {
        self.grid_details[part] = Detail::Print;
        self.envelopes[part] = OnceLock::new();
    }

    /// Works out a part's envelope now, so that pieces that are made in parallel do not each do so.
    pub fn prepare(&self, part: usize) -> Result<()> {
        self.shared_envelope(part)?;
        Ok(())
    }

    /// What must be stored for later prints to fit these.
    pub fn fittings(&self) -> ShellFittings {
        ShellFittings::new(self.head.parts.iter().map(|part| part.pull).collect(), &self.mounts)
    }

    pub fn assembly(&self) -> Assembly {
        let pocket = |mount: &Mount| Pocket { part: mount.part, mouth: mount.magnet.centre };
        Assembly {
            build: ConstructionKind::Shells,
            settings: self.settings,
            pulls: self.head.parts.iter().map(|part| part.pull.direction).collect(),
            base: self.mounts.base,
            pockets: self.mounts.mounts.iter().map(pocket).collect(),
            socket: None,
            eyes: Vec::new(),
        }
    }

    fn shared_envelope(&self, part: usize) -> Result<&Envelope> {
        if let Some(envelope) = self.envelopes[part].get() {
            return Ok(envelope);
        }
        // It is made outside the lock, because making it can fail and itself uses the thread pool.
        let envelope = self.new_envelope(part, &[])?;
        Ok(self.envelopes[part].get_or_init(|| envelope))
    }

    fn new_envelope(&self, part: usize, extra_points: &[Point]) -> Result<Envelope> {
        Envelope::new(&self.head, part, &self.mounts, self.settings.wall_mm, self.grid_details[part], extra_points)
    }
}

/// The other parts mount on the core, or if there is none on the part with the most visible surface.
fn place_mounts_and_struts(head: &ShellHead, settings: &SolidSettings) -> Result<MountLayout> {
    let size = |part: &ShellPart| {
        if part.name == CORE { f32::INFINITY } else { part.visible_points.len() as f32 / part.extremes.len() as f32 }
    };
    let base = argmin(0..head.parts.len(), |&part| -size(&head.parts[part])).context("the head has no parts")?;
    let mounts = place_mounts(head, base, settings)?;
    let struts = place_struts(head, base, &mounts, settings.wall_mm);
    Ok(MountLayout { base, mounts, struts })
}
