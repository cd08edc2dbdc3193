//! Evaluates a scene's blend shapes and clips, and reduces them to coordinates in the character's basis.
//!
//! Each frame is split into the rigid pose of the head and the offsets of the vertices from the face at rest. Both are
//! in head space, the character's own space in millimetres. The basis grows as the offsets need.
//!
//! A clip is *posed* if the file gives joint transforms and blend-shape weights, and *baked* if it gives only vertex
//! positions. A *channel* is a named weight that drives blend shapes. A *stop* is one target of a blend shape, reached
//! at a given weight: the full shape, or an in-between.

use anyhow::{Context, Result, ensure};
use nalgebra::{Isometry3, Point3};
use rayon::prelude::*;
use understudy_model::{
    Clip, HeadPose, Motion, Performance, Point, Pose, Progress, Rig, RigShape, Transform, as_coordinates, as_points,
    numeric::{
        Matrix,
        vector::{add_scaled, linspace, max_or_zero},
    },
};

use crate::{
    compress::{TOLERANCE_MM, extend_basis},
    deform::Deformer,
    rigid_fit::RigidFit,
    skinning::joint_transforms,
    transforms::{rigid_part, transform_points},
};

/// Frames are evaluated and compressed this many at a time. The cost of analysing a block grows with the square of its
/// number of frames.
const MAX_BLOCK_FRAMES: usize = 128;
/// Bounds the memory of a dense mesh's block, by giving it fewer frames.
const MAX_BLOCK_BYTES: usize = 128 << 20;
/// However dense the mesh, a block may hold this many frames.
const MIN_BLOCK_FRAMES: usize = 4;
/// A vertex that is a kilometre from its place at rest has damaged numbers.
const MAX_OFFSET_MM: f32 = 1e6;

/// How many stops and frames are evaluated to see where the mesh moves. A rough answer will do, so these save time.
const TRAVEL_STOPS: usize = 64;
const TRAVEL_FRAMES: usize = 16;
/// How many frames of a baked clip are read to learn which vertices are rigid. Each is read a second time later.
const RIGID_FIT_FRAMES: usize = 48;
/// In a baked clip, a head that moves by less than this share of its size counts as still. So slight a drift may come
/// from the shapes themselves, and is too small for an animator to follow.
const IGNORED_HEAD_DRIFT: f64 = 0.003;
/// A head that never moves or turns by more than these is still but for rounding, and no poses are stored for it.
const STILL_HEAD_MM: f32 = 0.01;
const STILL_HEAD_RADIANS: f32 = 1e-3;

/// One animation of a file, in the character's basis.
pub struct ImportedClip {
    pub name: String,
    pub performance: Performance,
}

/// A scene's blend shapes and clips, in the character's basis.
pub struct SampledScene {
    pub rig: Rig,
    pub clips: Vec<ImportedClip>,
    /// The farthest that reducing them to the basis moved any vertex.
    pub error_mm: f32,
}

/// A blend-shape channel, and a weight at which it reaches a target.
#[derive(Clone, Copy, PartialEq)]
struct Stop {
    channel: usize,
    weight: f32,
}

pub struct Sampler<'a> {
    deformer: &'a Deformer<'a>,
    /// For each of the character's vertices, its number among the scene's.
    scene_vertices: &'a [u32],
    head_from_source: Transform,
    /// The character's vertices at rest, in head space. Offsets are measured from these.
    origin: &'a [Point],
}

impl<'a> Sampler<'a> {
    pub fn new(
        deformer: &'a Deformer,
        scene_vertices: &'a [u32],
        head_from_source: Transform,
        origin: &'a [Point],
    ) -> Self {
        Self { deformer, scene_vertices, head_from_source, origin }
    }

    /// Roughly how far each vertex moves along each axis, from some of the stops and a few frames of the first clip.
    pub fn estimate_travel(&self, progress: &Progress) -> Result<Vec<Point>> {
        let mut travel = vec![Point::zeros(); self.scene_vertices.len()];
        let mut include = |offsets: &[f32]| {
            for (farthest, offset) in travel.iter_mut().zip(as_points(offsets)) {
                *farthest = farthest.sup(&offset.abs());
            }
        };
        let stops = self.stops();
        for index in linspace(stops.len(), TRAVEL_STOPS) {
            include(&self.stop_offsets(stops[index])?);
        }
        if let Some(clip) = self.deformer.scene.clips.first() {
            let fit = self.learn_rigid_fit(clip)?;
            for frame in linspace(clip.frame_count, TRAVEL_FRAMES) {
                progress.check_cancelled()?;
                let (offsets, _) = self.evaluate_frame(clip, fit.as_ref(), frame)?;
                include(&offsets);
            }
        }
        Ok(travel)
    }

    /// Reduces the blend shapes and then every clip, appending to `basis` the directions that they need.
    pub fn sample(&self, basis: &mut Matrix, progress: &Progress) -> Result<SampledScene> {
        let mut compressor = Compressor { basis, error_mm: 0.0, progress };
        progress.begin_stage("Reading the shapes")?;
        let (mut rig, rest_coordinates) = self.sample_rig(&mut compressor)?;

        let mut clips = Vec::new();
        for clip in &self.deformer.scene.clips {
            progress.begin_stage(format!("Reading {}", clip.name))?;
            let from_weights = rest_coordinates.as_ref().and_then(|rest| self.sample_from_weights(clip, &rig, rest));
            let mut performance = match from_weights {
                Some(performance) => performance,
                None => self.sample_from_vertices(clip, &mut compressor)?,
            };
            if !performance.head_poses.iter().any(is_off_rest) {
                performance.head_poses = Vec::new();
            }
            clips.push(ImportedClip { name: clip.name.clone(), performance });
        }
        // A channel with no stops is a name for the face at rest.
        rig.shapes.retain(|shape| moves_anything(shape) || (shape.stops.is_empty() && clips.is_empty()));
        Ok(SampledScene { rig, clips, error_mm: compressor.error_mm })
    }

    /// The rig, with one shape for each channel, and the coordinates of the scene's rest pose. Those are zero unless
    /// the character came from another file.
    ///
    /// If any clip is baked, the rig's shapes are left empty and there are no such coordinates.
    fn sample_rig(&self, compressor: &mut Compressor) -> Result<(Rig, Option<Vec<f32>>)> {
        let scene = self.deformer.scene;
        let rest_offsets = self.offsets(&self.deformer.positions(&scene.rest_pose()), None)?;
        let empty_shape = |name: &String| RigShape { name: name.clone(), stops: Vec::new() };
        let mut rig = Rig { shapes: scene.channels.iter().map(empty_shape).collect() };
        if scene.clips.iter().any(|clip| matches!(clip.motion, Motion::Baked(_))) {
            return Ok((rig, None));
        }

        // There is a row for each stop, relative to the rest pose, and a last row for the rest pose itself.
        let stops = self.stops();
        let (rows, _) = compressor.compress(stops.len() + 1, |index| {
            let Some(&stop) = stops.get(index) else { return Ok((rest_offsets.clone(), ())) };
            let mut offsets = self.stop_offsets(stop)?;
            add_scaled(&mut offsets, -1.0, &rest_offsets);
            Ok((offsets, ()))
        })?;
        for (stop, coordinates) in stops.iter().zip(rows.iter()) {
            rig.shapes[stop.channel].stops.push((stop.weight, coordinates.to_vec()));
        }
        Ok((rig, Some(rows[stops.len()].to_vec())))
    }

    /// The distinct stops of all objects, by channel and then by weight.
    fn stops(&self) -> Vec<Stop> {
        let mut stops = Vec::new();
        for shape in self.deformer.scene.objects.iter().flat_map(|object| &object.shapes) {
            stops.extend(shape.stops.iter().map(|&(weight, _)| Stop { channel: shape.channel, weight }));
        }
        stops.sort_by(|a, b| a.channel.cmp(&b.channel).then(a.weight.total_cmp(&b.weight)));
        stops.dedup();
        stops
    }

    /// The offsets of the face with one channel at a stop and all else at rest.
    fn stop_offsets(&self, stop: Stop) -> Result<Vec<f32>> {
        let scene = self.deformer.scene;
        let mut pose = scene.rest_pose();
        pose.weights[stop.channel] = stop.weight;
        let offsets = self.offsets(&self.deformer.positions(&pose), None);
        offsets.with_context(|| format!("shape {}", scene.channels[stop.channel]))
    }

    /// The general way to sample a clip: evaluates every vertex of every frame.
    fn sample_from_vertices(&self, clip: &Clip, compressor: &mut Compressor) -> Result<Performance> {
        let fit = self.learn_rigid_fit(clip)?;
        let evaluate = |frame| self.evaluate_frame(clip, fit.as_ref(), frame);
        let (coordinates, head) = compressor.compress(clip.frame_count, evaluate)?;
        Ok(Performance { coordinates, head_poses: head })
    }

    /// The quick way to sample a clip: mixes the rig's coordinates by the weights, and evaluates no vertex.
    ///
    /// `None` if the clip is baked, if a joint moves within the head, or if its numbers are damaged.
    fn sample_from_weights(&self, clip: &Clip, rig: &Rig, rest_coordinates: &[f32]) -> Option<Performance> {
        let Motion::Posed(pose_at) = &clip.motion else { return None };
        let scene = self.deformer.scene;
        let rank = rest_coordinates.len();
        let rest_joints = self.joints_in_head_space(&scene.rest_pose());
        let mesh_radius = max_or_zero(scene.objects.iter().flat_map(|object| &object.positions).map(Point::norm));
        let is_at_rest = |(joint, rest_joint)| max_shift(joint, rest_joint, mesh_radius) < f64::from(TOLERANCE_MM);

        let sample_frame = |frame: usize| {
            let mut pose = pose_at(frame);
            let head = self.remove_head_motion(&mut pose);
            let joints = self.joints_in_head_space(&pose);
            let joints_are_still = joints.into_iter().zip(rest_joints.iter().copied()).all(is_at_rest);
            let mut coordinates = rig.coordinates(&pose.weights, rank);
            add_scaled(&mut coordinates, 1.0, rest_coordinates);
            let is_plausible = coordinates.iter().all(|value| value.abs() < MAX_OFFSET_MM);
            (joints_are_still && is_plausible).then_some((coordinates, head))
        };
        let frames: Vec<_> = (0..clip.frame_count).into_par_iter().map(sample_frame).collect::<Option<_>>()?;
        Some(Performance {
            coordinates: Matrix::from_rows(rank, frames.iter().map(|(coordinates, _)| coordinates)),
            head_poses: frames.iter().map(|&(_, head)| head).collect(),
        })
    }

    /// For every joint of every object, the transform from the object's own space to head space.
    fn joints_in_head_space(&self, pose: &Pose) -> Vec<Transform> {
        let joints = self.deformer.scene.objects.iter().flat_map(|object| joint_transforms(object, pose));
        joints.map(|world_from_mesh| self.head_from_source * world_from_mesh).collect()
    }

    /// Prepares to find the head's pose in a baked clip. `None` if the clip is posed, or if its head does not move.
    fn learn_rigid_fit(&self, clip: &Clip) -> Result<Option<RigidFit>> {
        let Motion::Baked(read_frame) = &clip.motion else { return Ok(None) };
        let read_probes = |frame: usize| -> Result<Vec<Point>> {
            let positions = read_frame(frame)?;
            // The offsets are not needed, but finding them refuses damaged vertices before they reach the fit.
            self.offsets(&positions, None)?;
            let probes: Vec<Point> = RigidFit::probe_vertices(self.scene_vertices.len())
                .map(|vertex| positions[self.scene_vertices[vertex] as usize])
                .collect();
            Ok(transform_points(&self.head_from_source, &probes))
        };
        let frames: Vec<usize> = linspace(clip.frame_count, RIGID_FIT_FRAMES).collect();
        // All results are gathered first, so that the error is that of the earliest bad frame whatever the threads do.
        let results: Vec<Result<_>> = frames
            .into_par_iter()
            .map(|frame| read_probes(frame).with_context(|| format!("frame {}", frame + 1)))
            .collect();
        let probes_by_frame = results.into_iter().collect::<Result<Vec<_>>>()?;
        Ok(RigidFit::learn(self.origin, &probes_by_frame, IGNORED_HEAD_DRIFT))
    }

    /// A frame's vertex offsets without the head's motion, and the head's pose.
    fn evaluate_frame(&self, clip: &Clip, fit: Option<&RigidFit>, frame: usize) -> Result<(Vec<f32>, HeadPose)> {
        let evaluated = match &clip.motion {
            Motion::Posed(pose_at) => {
                let mut pose = pose_at(frame);
                let head = self.remove_head_motion(&mut pose);
                self.offsets(&self.deformer.positions(&pose), None).map(|offsets| (offsets, head))
            }
            Motion::Baked(read_frame) => read_frame(frame).and_then(|positions| {
                let head = fit.map(|fit| fit.pose(&self.in_head_space(&positions)));
                let offsets = self.offsets(&positions, head)?;
                Ok((offsets, head.unwrap_or_default().cast()))
            }),
        };
        evaluated.with_context(|| format!("frame {} of {}", frame + 1, clip.name))
    }

    /// Moves a pose so that the head is at rest, and returns the motion that was taken out, in head space.
    fn remove_head_motion(&self, pose: &mut Pose) -> HeadPose {
        // The transform is a rigid motion and a scaling to the head's height, so it has an inverse.
        let source_from_head = self.head_from_source.try_inverse().unwrap_or_default();
        let motion_in_source = self.deformer.remove_head_motion(pose);
        rigid_part(&(self.head_from_source * motion_in_source * source_from_head)).cast()
    }

    /// The character's vertices in head space, given the positions of all the scene's.
    fn in_head_space(&self, scene_positions: &[Point]) -> Vec<Point> {
        let own: Vec<Point> = self.scene_vertices.iter().map(|&vertex| scene_positions[vertex as usize]).collect();
        transform_points(&self.head_from_source, &own)
    }

    /// The offsets `x y z x y z …` of the character's vertices from the origin, after undoing `head_pose`.
    fn offsets(&self, scene_positions: &[Point], head_pose: Option<Isometry3<f64>>) -> Result<Vec<f32>> {
        let mut offsets = self.in_head_space(scene_positions);
        let undo_pose = head_pose.map(|pose| pose.inverse());
        for (vertex, (offset, origin)) in offsets.iter_mut().zip(self.origin).enumerate() {
            if let Some(undo_pose) = undo_pose {
                *offset = (undo_pose * Point3::from(offset.cast())).coords.cast();
            }
            *offset -= origin;
            let is_plausible = offset.norm() < MAX_OFFSET_MM;
            ensure!(
                is_plausible,
                "vertex {} is not a finite number, or is absurdly far off",
                self.scene_vertices[vertex] + 1
            );
        }
        Ok(as_coordinates(&offsets).to_vec())
    }
}

fn is_off_rest(pose: &HeadPose) -> bool {
    pose.translation.vector.norm() > STILL_HEAD_MM || pose.rotation.angle() > STILL_HEAD_RADIANS
}

/// False of a shape that moves only meshes that were left out, or nothing at all.
fn moves_anything(shape: &RigShape) -> bool {
    shape.stops.iter().flat_map(|(_, coordinates)| coordinates).any(|value| value.abs() > TOLERANCE_MM)
}

/// An upper bound on how far apart two transforms put any point within `radius` of the origin.
fn max_shift(first: Transform, second: Transform, radius: f32) -> f64 {
    let difference = first - second;
    difference.column(3).norm() + f64::from(radius) * difference.columns(0, 3).norm()
}

/// Feeds rows of vertex offsets to the basis a block at a time, so that they are never all in memory.
struct Compressor<'a> {
    basis: &'a mut Matrix,
    /// The largest error at any vertex so far.
    error_mm: f32,
    progress: &'a Progress,
}

impl Compressor<'_> {
    /// Returns the coordinates of every row. `evaluate_row` gives a row's offsets and one more value, such as the
    /// head's pose; those values are returned in order too.
    ///
    /// Row `r` goes to block `r % block_count`, so the first blocks already span the whole clip.
    fn compress<T: Clone + Default + Send>(
        &mut self,
        row_count: usize,
        evaluate_row: impl Fn(usize) -> Result<(Vec<f32>, T)> + Sync,
    ) -> Result<(Matrix, Vec<T>)> {
        let columns = self.basis.columns();
        let rows_per_block = (MAX_BLOCK_BYTES / (size_of::<f32>() * columns)).clamp(MIN_BLOCK_FRAMES, MAX_BLOCK_FRAMES);
        let block_count = row_count.div_ceil(rows_per_block);
        let mut coordinates_by_block = Vec::new();
        let mut extras = vec![T::default(); row_count];
        for block_index in 0..block_count {
            self.progress.set_done(block_index, block_count)?;
            let row_of = |index_in_block: usize| block_index + index_in_block * block_count;
            let mut block = Matrix::zeros((row_count - block_index).div_ceil(block_count), columns);
            let fill_row = |(index_in_block, target): (usize, &mut [f32])| {
                let (offsets, extra) = evaluate_row(row_of(index_in_block))?;
                target.copy_from_slice(&offsets);
                Ok(extra)
            };
            let results: Vec<Result<T>> =
                block.values_mut().par_chunks_mut(columns).enumerate().map(fill_row).collect();
            for (index_in_block, extra) in results.into_iter().enumerate() {
                extras[row_of(index_in_block)] = extra?;
            }
            let projection = extend_basis(self.basis, block, block_index + 1 == block_count)?;
            self.error_mm = self.error_mm.max(projection.error_mm);
            coordinates_by_block.push(projection.coordinates);
        }
        // An early block has no coordinates along the directions that were added after it, so those are zero.
        let coordinate = |row: usize, column: usize| {
            coordinates_by_block[row % block_count][row / block_count].get(column).copied().unwrap_or(0.0)
        };
        Ok((Matrix::from_fn(row_count, self.basis.rows(), coordinate), extras))
    }
}
