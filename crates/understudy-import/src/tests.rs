use std::path::PathBuf;

use understudy_model::{Motion, numeric::KdTree};

use super::*;

/// The samples come with poses that the program which wrote them evaluated, in the file's own space and frames.
#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn fbx_poses_match_their_references() {
    let folder = PathBuf::from(std::env::var_os("UNDERSTUDY_SAMPLES").unwrap()).join("formats/fbx");
    let read = |name: String| {
        Source::group(&[folder.join(name)]).unwrap()[0].read(Rates { fps: 24.0, source_fps: None }).unwrap()
    };
    for (name, frames) in [("maya_blend_inbetween", &[30, 65, 120][..]), ("maya_dq_weights", &[10, 18])] {
        let scene = read(format!("{name}_7500_binary.fbx"));
        let Motion::Posed(pose) = &scene.clips[0].motion else { panic!("{name} is not posed") };
        for frame in frames {
            let (ours, theirs) = (
                Deformer::new(&scene, None).positions(&pose(frame - 1)),
                read(format!("{name}_{frame}.obj")).objects.remove(0).positions,
            );
            let (tree, size) =
                (KdTree::new(ours.into_iter().enumerate()), Bounds::of(theirs.iter().copied()).size().max());
            assert!(theirs.iter().all(|&point| tree.nearest(point).unwrap().1 < 1e-3 * size), "{name} at {frame}");
        }
    }
}
