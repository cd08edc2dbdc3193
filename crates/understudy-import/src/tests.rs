//! Checks the evaluation of FBX rigs against poses that Maya evaluated and saved as OBJ files.

use std::path::PathBuf;

use understudy_model::{Bounds, Motion, Scene, numeric::KdTree};

use crate::{FrameRates, Source, deform::Deformer};

/// How far a vertex may be from the reference, as a share of the mesh's size.
const TOLERANCE_SHARE: f32 = 1e-3;

fn read_sample(file_name: &str) -> Scene {
    let folder = PathBuf::from(std::env::var_os("UNDERSTUDY_SAMPLES").unwrap()).join("formats/fbx");
    let sources = Source::group(&[folder.join(file_name)]).unwrap();
    sources[0].read(FrameRates { fps: 24.0, source_fps: None }).unwrap()
}

/// The references are in the file's own space, and their frames count from 1.
#[test]
#[ignore = "needs UNDERSTUDY_SAMPLES"]
fn fbx_poses_match_their_references() {
    for (name, frames) in [("maya_blend_inbetween", &[30, 65, 120][..]), ("maya_dq_weights", &[10, 18])] {
        let scene = read_sample(&format!("{name}_7500_binary.fbx"));
        let Motion::Posed(pose_at) = &scene.clips[0].motion else { panic!("{name} is not posed") };
        for frame in frames {
            let evaluated = Deformer::new(&scene, None).positions(&pose_at(frame - 1));
            let reference = read_sample(&format!("{name}_{frame}.obj")).objects.remove(0).positions;
            let tree = KdTree::new(evaluated.into_iter().enumerate());
            let size = Bounds::of(reference.iter().copied()).size().max();
            for point in reference {
                let (_, distance) = tree.nearest(point).unwrap();
                assert!(distance < TOLERANCE_SHARE * size, "{name} at {frame}");
            }
        }
    }
}
