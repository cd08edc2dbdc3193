//! Moves an object's vertices with its joints, from the object's own space to the scene's world space.
//!
//! Each vertex gets linear blend skinning, dual quaternion skinning, or a mix of the two, as its file asks. The latter
//! follows Kavan et al. 2008, "Geometric skinning with approximate dual quaternion blending".

use nalgebra::{Matrix3, Point3, UnitDualQuaternion, Vector3};
use understudy_model::{Point, Pose, SceneObject, Transform};

use crate::transforms::rigid_part;

/// For each of an object's joints, the transform from the object's own space to the world in a pose.
pub fn joint_transforms(object: &SceneObject, pose: &Pose) -> Vec<Transform> {
    object.joints.iter().map(|joint| pose.world_from_node[joint.node] * joint.node_from_mesh).collect()
}

/// An object without joints is in world space already, and its positions are returned as they are.
pub fn apply_skin(object: &SceneObject, pose: &Pose, mut positions: Vec<Point>) -> Vec<Point> {
    let joints = joint_transforms(object, pose);
    if joints.is_empty() {
        return positions;
    }
    let dual_shares = &object.skin_weights.dual_quaternion;
    let uses_dual = dual_shares.iter().any(|&share| share > 0.0);
    let dual_joints: Vec<DualJoint> = if uses_dual { joints.iter().map(DualJoint::of).collect() } else { Vec::new() };

    for (vertex, position) in positions.iter_mut().enumerate() {
        let influences = object.joint_weights(vertex);
        let point = position.cast::<f64>();
        let mut skinned = blend_linearly(&joints, influences, point);
        if let Some(&dual_share) = dual_shares.get(vertex)
            && dual_share > 0.0
            && !influences.is_empty()
        {
            let dual = blend_dual_quaternions(&dual_joints, influences, point.into());
            skinned = skinned.lerp(&dual, dual_share.into());
        }
        *position = skinned.cast();
    }
    positions
}

/// `influences` lists the joints that carry the point, each with its weight.
#[inline]
fn blend_linearly(joints: &[Transform], influences: &[(u32, f32)], point: Vector3<f64>) -> Vector3<f64> {
    let weighted = |&(joint, weight): &(u32, f32)| (joints[joint as usize] * point.push(1.0)).xyz() * f64::from(weight);
    influences.iter().map(weighted).sum()
}

/// A joint's transform as a stretch followed by a rigid motion, because a dual quaternion cannot scale.
struct DualJoint {
    rigid: UnitDualQuaternion<f64>,
    stretch: Matrix3<f64>,
}

impl DualJoint {
    fn of(transform: &Transform) -> Self {
        let rigid = rigid_part(transform);
        let stretch = rigid.rotation.inverse().to_rotation_matrix() * transform.fixed_view::<3, 3>(0, 0);
        Self { rigid: UnitDualQuaternion::from_isometry(&rigid), stretch }
    }
}

/// `influences` lists the joints that carry the point, each with its weight. It must not be empty.
fn blend_dual_quaternions(joints: &[DualJoint], influences: &[(u32, f32)], point: Point3<f64>) -> Vector3<f64> {
    let (first_joint, _) = influences[0];
    let first = joints[first_joint as usize].rigid.into_inner();
    let mut rigid = first * 0.0;
    let mut stretch = Matrix3::zeros();
    for &(joint, weight) in influences {
        let joint = &joints[joint as usize];
        // A quaternion and its negative are the same rotation. Each is taken on the first one's side.
        let signed_weight = f64::from(weight).copysign(joint.rigid.real.dot(&first.real));
        rigid += joint.rigid.into_inner() * signed_weight;
        stretch += joint.stretch * f64::from(weight);
    }
    (UnitDualQuaternion::new_normalize(rigid) * (stretch * point)).coords
}
