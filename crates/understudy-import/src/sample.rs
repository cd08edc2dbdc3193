//! Turns a scene's shapes and clips into coordinates in the character's basis.

use anyhow::{Context, Result, ensure};
use nalgebra::{Isometry3, Point3};
use rayon::prelude::*;
use understudy_model::{
    Clip, HeadPose, Motion, Performance, Point, Pose, Progress, Rig, RigShape, Transform, flat,
    numeric::{
        Matrix,
        vector::{add_scaled, linspace},
    },
    points,
};

use super::{
    ImportedClip,
    compress::{TOLERANCE_MM, absorb},
    deform::{Deformer, joint_transforms, rigid_part},
    place,
    rigid_fit::RigidFit,
};

/// Frames are made this many at a time, or as many as fit in the bytes.
const BLOCK_FRAMES: usize = 128;
const BLOCK_BYTES: usize = 128 << 20;
/// Farther than this from the face at rest, a vertex's numbers are damaged.
const FARTHEST_MM: f32 = 1e6;

pub struct Sampler<'a> {
    deformer: &'a Deformer<'a>,
    /// The scene's vertex for each of the character's.
    kept: &'a [u32],
    head_from_source: Transform,
    origin: &'a [Point],
}

pub struct Sampled {
    pub rig: Rig,
    pub clips: Vec<ImportedClip>,
    pub error_mm: f32,
}

impl<'a> Sampler<'a> {
    pub fn new(deformer: &'a Deformer, kept: &'a [u32], head_from_source: Transform, origin: &'a [Point]) -> Self {
        Self { deformer, kept, head_from_source, origin }
    }

    /// Roughly how far each vertex moves along each axis, from the shapes and a few frames.
    pub fn motion(&self, progress: &Progress) -> Result<Vec<Point>> {
        let mut motion = vec![Point::zeros(); self.kept.len()];
        let mut note =
            |row: &[f32]| motion.iter_mut().zip(points(row)).for_each(|(most, offset)| *most = most.sup(&offset.abs()));
        let stops = self.stops();
        for index in linspace(stops.len(), 64) {
            note(&self.stop_offsets(stops[index])?);
        }
        if let Some(clip) = self.deformer.scene.clips.first() {
            let fit = self.rigid_fit(clip)?;
            for frame in linspace(clip.frame_count, 16) {
                progress.check()?;
                note(&self.frame(clip, fit.as_ref(), frame)?.0);
            }
        }
        Ok(motion)
    }

    pub fn sample(&self, basis: &mut Matrix, progress: &Progress) -> Result<Sampled> {
        let scene = self.deformer.scene;
        progress.stage("Reading the shapes")?;
        let (stops, mut error_mm) = (self.stops(), 0.0);
        let rest = self.offsets(&self.deformer.positions(&scene.rest_pose()), None)?;
        let is_posed = scene.clips.iter().all(|clip| matches!(clip.motion, Motion::Posed(_)));
        // The rest pose comes last. It differs from the origin only if the character came from another file.
        let row = |index: usize| {
            let Some(&stop) = stops.get(index) else { return Ok((rest.clone(), ())) };
            let mut offsets = self.stop_offsets(stop)?;
            add_scaled(&mut offsets, -1.0, &rest);
            Ok((offsets, ()))
        };
        let rows = self.compress(basis, if is_posed { stops.len() + 1 } else { 0 }, row, &mut error_mm, progress)?.0;
        let mut rig = Rig {
            shapes: scene.channels.iter().map(|name| RigShape { name: name.clone(), stops: Vec::new() }).collect(),
        };
        stops
            .iter()
            .zip(rows.iter())
            .for_each(|(&(channel, weight), row)| rig.shapes[channel].stops.push((weight, row.to_vec())));

        let mut clips = Vec::new();
        for clip in &scene.clips {
            progress.stage(format!("Reading {}", clip.name))?;
            let by_shapes = is_posed.then(|| self.by_shapes(clip, &rig, &rows[stops.len()])).flatten();
            let (coordinates, head) = match by_shapes {
                Some(found) => found,
                None => {
                    let fit = self.rigid_fit(clip)?;
                    let frame = |frame| self.frame(clip, fit.as_ref(), frame);
                    self.compress(basis, clip.frame_count, frame, &mut error_mm, progress)?
                }
            };
            let moves = |pose: &HeadPose| pose.translation.vector.norm() > 0.01 || pose.rotation.angle() > 1e-3;
            let head = if head.iter().any(moves) { head } else { Vec::new() };
            clips.push(ImportedClip { name: clip.name.clone(), performance: Performance { coordinates, head } });
        }
        rig.shapes.retain(|shape| shape.stops.iter().any(|stop| stop.1.iter().any(|value| value.abs() > TOLERANCE_MM)));
        Ok(Sampled { rig, clips, error_mm })
    }

    /// Each channel with each weight at which one of its shapes has a stop, ascending.
    fn stops(&self) -> Vec<(usize, f32)> {
        let shapes = self.deformer.scene.objects.iter().flat_map(|object| &object.shapes);
        let mut stops: Vec<_> =
            shapes.flat_map(|shape| shape.stops.iter().map(|stop| (shape.channel, stop.0))).collect();
        stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        stops.dedup();
        stops
    }

    fn stop_offsets(&self, (channel, weight): (usize, f32)) -> Result<Vec<f32>> {
        let mut pose = self.deformer.scene.rest_pose();
        pose.weights[channel] = weight;
        self.offsets(&self.deformer.positions(&pose), None)
            .with_context(|| format!("shape {}", self.deformer.scene.channels[channel]))
    }

    fn in_head_space(&self, positions: &[Point]) -> Vec<Point> {
        place(&self.head_from_source, &self.kept.iter().map(|&vertex| positions[vertex as usize]).collect::<Vec<_>>())
    }

    /// Offsets from the origin, with `head` taken out.
    fn offsets(&self, positions: &[Point], head: Option<Isometry3<f64>>) -> Result<Vec<f32>> {
        let mut offsets = self.in_head_space(positions);
        let back = head.map(|head| head.inverse());
        for (vertex, (offset, origin)) in offsets.iter_mut().zip(self.origin).enumerate() {
            *offset = back.map_or(*offset, |back| (back * Point3::from(offset.cast())).coords.cast()) - origin;
            let is_sound = offset.norm() < FARTHEST_MM;
            ensure!(is_sound, "vertex {} is not a finite number, or is absurdly far off", self.kept[vertex] + 1);
        }
        Ok(flat(&offsets).to_vec())
    }

    fn rigid_fit(&self, clip: &Clip) -> Result<Option<RigidFit>> {
        let Motion::Baked(read) = &clip.motion else { return Ok(None) };
        let probe = |frame: usize| {
            let positions = read(frame).with_context(|| format!("frame {}", frame + 1))?;
            self.offsets(&positions, None).with_context(|| format!("frame {}", frame + 1))?;
            let probes: Vec<Point> =
                RigidFit::probes(self.kept.len()).map(|vertex| positions[self.kept[vertex] as usize]).collect();
            Ok(place(&self.head_from_source, &probes))
        };
        let frames: Vec<Result<_>> =
            linspace(clip.frame_count, 48).collect::<Vec<_>>().into_par_iter().map(probe).collect();
        Ok(RigidFit::learn(self.origin, &frames.into_iter().collect::<Result<Vec<_>>>()?, RigidFit::DRIFT))
    }

    fn steady(&self, pose: &mut Pose) -> HeadPose {
        let back = self.head_from_source.try_inverse().unwrap_or_default();
        rigid_part(&(self.head_from_source * self.deformer.steady(pose) * back)).cast()
    }

    fn frame(&self, clip: &Clip, fit: Option<&RigidFit>, frame: usize) -> Result<(Vec<f32>, HeadPose)> {
        let found = match &clip.motion {
            Motion::Posed(pose) => {
                let mut pose = pose(frame);
                let head = self.steady(&mut pose);
                self.offsets(&self.deformer.positions(&pose), None).map(|offsets| (offsets, head))
            }
            Motion::Baked(read) => read(frame).and_then(|positions| {
                let head = fit.map(|fit| fit.pose(&self.in_head_space(&positions)));
                Ok((self.offsets(&positions, head)?, head.unwrap_or_default().cast()))
            }),
        };
        found.with_context(|| format!("frame {} of {}", frame + 1, clip.name))
    }

    /// Where nothing but the shapes moves within the head, coordinates follow from the weights alone.
    fn by_shapes(&self, clip: &Clip, rig: &Rig, rest: &[f32]) -> Option<(Matrix, Vec<HeadPose>)> {
        let Motion::Posed(pose) = &clip.motion else { return None };
        let scene = self.deformer.scene;
        let joints = |pose: &Pose| -> Vec<Transform> {
            scene
                .objects
                .iter()
                .flat_map(|object| joint_transforms(object, pose))
                .map(|joint| self.head_from_source * joint)
                .collect()
        };
        let at_rest = joints(&scene.rest_pose());
        let reach = f64::from(understudy_model::numeric::vector::max_or_zero(
            scene.objects.iter().flat_map(|object| &object.positions).map(Point::norm),
        ));
        let shift = |a: &Transform, b: &Transform| (a - b).column(3).norm() + reach * (a - b).columns(0, 3).norm();
        let frame = |frame: usize| {
            let mut pose = pose(frame);
            let head = self.steady(&mut pose);
            let still = joints(&pose).iter().zip(&at_rest).all(|(a, b)| shift(a, b) < TOLERANCE_MM.into());
            let mut coordinates = rig.coordinates(&pose.weights, rest.len());
            add_scaled(&mut coordinates, 1.0, rest);
            (still && coordinates.iter().all(|value| value.abs() < FARTHEST_MM)).then_some((coordinates, head))
        };
        let frames: Vec<_> = (0..clip.frame_count).into_par_iter().map(frame).collect::<Option<_>>()?;
        Some((
            Matrix::from_rows(rest.len(), frames.iter().map(|frame| &frame.0)),
            frames.iter().map(|frame| frame.1).collect(),
        ))
    }

    /// Each block takes rows from all over the clip, so that the first few already span it.
    fn compress<T: Clone + Default + Send>(
        &self,
        basis: &mut Matrix,
        row_count: usize,
        row: impl Fn(usize) -> Result<(Vec<f32>, T)> + Sync,
        error_mm: &mut f32,
        progress: &Progress,
    ) -> Result<(Matrix, Vec<T>)> {
        let blocks = row_count.div_ceil((BLOCK_BYTES / (4 * basis.columns())).clamp(4, BLOCK_FRAMES));
        let (mut found, mut extras) = (Vec::new(), vec![T::default(); row_count]);
        for first in 0..blocks {
            progress.advance(first, blocks)?;
            let mut block = Matrix::zeros((row_count - first).div_ceil(blocks), basis.columns());
            let fill = |(index, target): (usize, &mut [f32])| {
                let (values, extra) = row(first + index * blocks)?;
                target.copy_from_slice(&values);
                Ok(extra)
            };
            let made: Vec<Result<T>> =
                block.values_mut().par_chunks_mut(basis.columns()).enumerate().map(fill).collect();
            for (index, extra) in made.into_iter().enumerate() {
                extras[first + index * blocks] = extra?;
            }
            let (coordinates, error) = absorb(basis, block, first + 1 == blocks);
            *error_mm = error_mm.max(error);
            found.push(coordinates);
        }
        let value = |row: usize, column: usize| found[row % blocks][row / blocks].get(column).copied().unwrap_or(0.0);
        Ok((Matrix::from_fn(row_count, basis.rows(), value), extras))
    }
}
