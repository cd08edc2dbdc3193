//! Tests of meshing, of packing plates, and of the tray. `solids.rs` tests whole heads.

mod solids;

use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};
use understudy_model::{Bounds, Message, Point, Remedy};

use super::{grid::Grid, marching_cubes::isosurface, *};

/// Whether there is a gap between two boxes along X or along Y.
fn are_apart_on_plate(a: &Bounds, b: &Bounds) -> bool {
    (0..2).any(|axis| a.low[axis] > b.high[axis] || b.low[axis] > a.high[axis])
}

proptest! {
    #![proptest_config(Config {
        cases: 60,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_field_gives_a_closed_surface(field in vec(-1.0_f32..0.8, 7 * 7 * 7)) {
        let surface = isosurface(&Grid { origin: Point::zeros(), step: 1.0, size: [7; 3] }, &field);
        prop_assert!(Solid::new(&surface.vertices, &surface.triangles).is_ok());
    }

    #[test]
    fn packed_pieces_stay_on_the_plate_and_apart(sizes in vec([8.0_f32..70.0, 8.0_f32..70.0, 5.0_f32..50.0], 1..40)) {
        let workshop = PrintersAndPrices::parse(None).unwrap();
        let printer = workshop.find_printer(None).unwrap();
        let mut placed: Vec<(usize, Bounds)> = Vec::new();
        let mut packing = PlatePacker::new(printer);
        for size in sizes {
            let (plate, motion) = packing.add("", size).unwrap();
            let corners = [-0.5, 0.5].map(|half| nalgebra::Point3::from(Point::from(size) * half));
            let bounds = Bounds::of(corners.map(|corner| (motion * corner).coords));
            prop_assert!((0..2).all(|axis| bounds.low[axis] > 0.0 && bounds.high[axis] < printer.plate_mm[axis]));
            for (other_plate, other) in &placed {
                prop_assert!(*other_plate < plate || are_apart_on_plate(&bounds, other));
            }
            placed.push((plate, bounds));
        }
    }
}

#[test]
fn a_piece_too_large_for_the_printer_is_named() {
    let workshop = PrintersAndPrices::parse(None).unwrap();
    let error =
        PlatePacker::new(workshop.find_printer(Some("sl1s")).unwrap()).add("T01", [140.0, 90.0, 20.0]).unwrap_err();
    let error: Message = error.downcast().unwrap();
    assert!(error.contains("T01") && error.remedy == Some(Remedy::LargerPrinter));
}

#[test]
fn the_tray_and_the_fit_test_are_hollowed_solids() {
    for solid in [
        tray_solid(&[(1, [0, 0]), (28, [1, 0])], [30.0, 25.0]).unwrap(),
        fit_test_solid(SolidSettings::default()).unwrap(),
    ] {
        let filled_share = 1000.0 * solid.volume_ml() / f64::from(solid.bounds().size().product());
        assert!((0.2..0.95).contains(&filled_share), "{filled_share}");
    }
}
