//! Evaluates a scene's shapes and skins, with the head's own motion taken out.

use anyhow::{Result, ensure};
use nalgebra::{Isometry3, Matrix3, Point3, Rotation3, UnitDualQuaternion, UnitQuaternion};
use understudy_model::{Motion, Object, Point, Pose, Scene, Transform, stop_shares};

pub struct Deformer<'a> {
    pub scene: &'a Scene,
    head: Option<usize>,
    /// Bones outside the head, such as the neck's. A printed face cannot follow them.
    frozen: Vec<bool>,
}

impl<'a> Deformer<'a> {
    /// With no `head`, poses are evaluated just as the file has them.
    pub fn new(scene: &'a Scene, head: Option<usize>) -> Self {
        let mut frozen = vec![false; scene.nodes.len()];
        for object in scene.objects.iter().filter(|object| !object.influences.weights.is_empty()) {
            for joint in &object.joints {
                frozen[joint.node] = head.is_some_and(|head| !scene.lineage(joint.node).any(|node| node == head));
            }
        }
        Self { scene, head, frozen }
    }

    /// Every vertex at rest. A baked scene has no rest pose, so its first frame stands in.
    pub fn rest(&self) -> Result<Vec<Point>> {
        let rest = match self.scene.clips.first().map(|clip| &clip.motion) {
            Some(Motion::Baked(read)) => read(0)?,
            _ => self.positions(&self.scene.rest_pose()),
        };
        ensure!(!rest.is_empty(), "it holds no meshes");
        if let Some(vertex) = rest.iter().position(|point| !point.norm_squared().is_finite()) {
            anyhow::bail!("vertex {} is not a finite number", vertex + 1);
        }
        Ok(rest)
    }

    /// Puts the head back where it rests, and returns the motion that was taken out.
    pub fn steady(&self, pose: &mut Pose) -> Transform {
        let Some(head) = self.head else { return Transform::identity() };
        let (rest, now) = (self.scene.nodes[head].world_from_rest, pose.world_from_node[head]);
        let (Some(from_rest), Some(from_now)) = (rest.try_inverse(), now.try_inverse()) else {
            return Transform::identity();
        };
        for ((transform, node), &frozen) in pose.world_from_node.iter_mut().zip(&self.scene.nodes).zip(&self.frozen) {
            *transform = if frozen { node.world_from_rest } else { rest * from_now * *transform };
        }
        now * from_rest
    }

    pub fn positions(&self, pose: &Pose) -> Vec<Point> {
        self.scene.objects.iter().flat_map(|object| skin(object, pose, shaped(object, &pose.weights))).collect()
    }
}

fn shaped(object: &Object, weights: &[f32]) -> Vec<Point> {
    let mut positions = object.positions.clone();
    for shape in object.shapes.iter().filter(|shape| weights[shape.channel] != 0.0) {
        for (offsets, share) in stop_shares(&shape.stops, weights[shape.channel]) {
            offsets.iter().for_each(|&(vertex, offset)| positions[vertex as usize] += share * offset);
        }
    }
    positions
}

pub fn joint_transforms(object: &Object, pose: &Pose) -> Vec<Transform> {
    object.joints.iter().map(|joint| pose.world_from_node[joint.node] * joint.node_from_mesh).collect()
}

fn skin(object: &Object, pose: &Pose, mut positions: Vec<Point>) -> Vec<Point> {
    let joints = joint_transforms(object, pose);
    let dual = &object.influences.dual_quaternion;
    let screws: Vec<Screw> = joints.iter().filter(|_| dual.iter().any(|&share| share > 0.0)).map(Screw::of).collect();
    for (vertex, position) in positions.iter_mut().enumerate().filter(|_| !joints.is_empty()) {
        let (weights, point) = (object.influences_on(vertex), position.cast::<f64>());
        let moved =
            |&(joint, weight): &(u32, f32)| (joints[joint as usize] * point.push(1.0)).xyz() * f64::from(weight);
        let mut skinned: nalgebra::Vector3<f64> = weights.iter().map(moved).sum();
        if let Some(&share) = dual.get(vertex).filter(|&&share| share > 0.0 && !weights.is_empty()) {
            skinned = skinned.lerp(&Screw::blend(&screws, weights, point.into()), share.into());
        }
        *position = skinned.cast();
    }
    positions
}

/// A joint as a stretch followed by a rigid motion (Kavan et al. 2008, "Geometric skinning with
/// approximate dual quaternion blending").
struct Screw {
    rigid: UnitDualQuaternion<f64>,
    stretch: Matrix3<f64>,
}

impl Screw {
    fn of(transform: &Transform) -> Self {
        let rigid = rigid_part(transform);
        let stretch = rigid.rotation.inverse().to_rotation_matrix() * transform.fixed_view::<3, 3>(0, 0);
        Self { rigid: UnitDualQuaternion::from_isometry(&rigid), stretch }
    }

    fn blend(screws: &[Self], weights: &[(u32, f32)], point: Point3<f64>) -> nalgebra::Vector3<f64> {
        let first = screws[weights[0].0 as usize].rigid.into_inner();
        let (mut sum, mut stretch) = (first * 0.0, Matrix3::zeros());
        for &(joint, weight) in weights {
            let screw = &screws[joint as usize];
            sum += screw.rigid.into_inner() * f64::from(weight).copysign(screw.rigid.real.dot(&first.real));
            stretch += screw.stretch * f64::from(weight);
        }
        (UnitDualQuaternion::new_normalize(sum) * (stretch * point)).coords
    }
}

/// The rotation nearest to a matrix.
pub fn nearest_rotation(matrix: Matrix3<f64>) -> UnitQuaternion<f64> {
    let svd = matrix.iter().all(|value| value.is_finite()).then(|| matrix.try_svd(true, true, 1e-14, 200)).flatten();
    let Some((mut u, v_t)) = svd.and_then(|svd| svd.u.zip(svd.v_t)) else { return UnitQuaternion::identity() };
    if (u * v_t).determinant() < 0.0 {
        u.column_mut(2).neg_mut();
    }
    Rotation3::from_matrix_unchecked(u * v_t).into()
}

pub fn rigid_part(transform: &Transform) -> Isometry3<f64> {
    Isometry3::from_parts(transform.column(3).xyz().into(), nearest_rotation(transform.fixed_view::<3, 3>(0, 0).into()))
}
