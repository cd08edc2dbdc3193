use manifold_rust::manifold::Manifold;
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::{contour::contour, grid::Grid, solid::vector, *};
use crate::{
    demo::shots,
    model::{Bounds, Film, Point, Progress},
    parts::{self, cut_space, fix_seams},
    workflow::demo::{act, character},
};

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_field_gives_a_closed_surface(field in vec(-1.0_f32..0.8, 343)) {
        let (vertices, triangles) = contour(&Grid { origin: Point::zeros(), step: 1.0, size: [7; 3] }, &field);
        prop_assert!(Solid::new(&vertices, &triangles).is_ok());
    }

    #[test]
    fn packed_pieces_stay_on_the_plate_and_apart(sizes in vec([8.0_f32..70.0, 8.0_f32..70.0, 5.0_f32..50.0], 1..40)) {
        let workshop = Workshop::parse(None).unwrap();
        let (printer, mut placed) = (workshop.printer(None).unwrap(), Vec::<(usize, Bounds)>::new());
        let mut packing = Packing::new(printer);
        for size in sizes {
            let (plate, place) = packing.add("", size).unwrap();
            let bounds = Bounds::of([-0.5, 0.5].map(|half| (place * nalgebra::Point3::from(Point::from(size) * half)).coords));
            prop_assert!((0..2).all(|axis| bounds.low[axis] > 0.0 && bounds.high[axis] < printer.plate_mm[axis]));
            prop_assert!(placed.iter().all(|(other, box_)| *other < plate || (0..2).any(|axis| bounds.low[axis] > box_.high[axis] || box_.low[axis] > bounds.high[axis])));
            placed.push((plate, bounds));
        }
    }
}

#[test]
fn a_piece_too_large_for_the_printer_is_named() {
    let workshop = Workshop::parse(None).unwrap();
    let error =
        Packing::new(workshop.printer(Some("sl1s")).unwrap()).add("T01", [140.0, 90.0, 20.0]).unwrap_err().to_string();
    assert!(error.contains("T01") && error.contains("--printer"));
}

#[test]
fn the_tray_and_the_fit_test_are_hollowed_solids() {
    for solid in [tray(&[(1, [0, 0]), (28, [1, 0])], [30.0, 25.0]).unwrap(), fit_test(Settings::default()).unwrap()] {
        let share = 1000.0 * solid.volume_ml() / f64::from(solid.bounds().size().product());
        assert!((0.2..0.95).contains(&share), "{share}");
    }
}

/// The demo's jig, and the vertices of two pieces of each swapped part and of the core if there is one.
fn jig(cut: &parts::Settings, settings: Settings, fittings: Option<Fittings>) -> (Jig, Vec<Vec<Vec<Point>>>) {
    let (progress, character) = (Progress::default(), character(0.5, &Progress::default()).unwrap());
    let film = Film::of(character.space.rank(), &shots().map(|shot| act(&character, &shot.1).unwrap()));
    let layout = parts::split(&character, &film, cut, &progress).unwrap().0;
    let source = cut_space(&character.space, &layout);
    let fixed = fix_seams(&source, &layout).unwrap();
    let pieces = |part: usize| -> Vec<Vec<Point>> {
        let frames =
            if part < cut.parts { vec![&film.coordinates[0], &film.coordinates[77]] } else { vec![&layout.anchor[..]] };
        frames.into_iter().map(|frame| fixed.on_vertices(&layout.part(part).vertex_ids).shape(frame)).collect()
    };
    let founders: Vec<_> = (0..layout.parts.len()).map(pieces).collect();
    let blank = Blank { layout: &layout, anchor: source.shape(&layout.anchor), founders: founders.clone(), fittings };
    (Jig::new(blank, settings, Detail::Draft, &progress).unwrap(), founders)
}

fn assembly(cut: &parts::Settings, settings: Settings) -> (Jig, Vec<Vec<Manifold>>) {
    let (jig, pieces) = jig(cut, settings, None);
    let solid = |part, piece: &[Point]| jig.make(part, piece, "T01", &Progress::default()).unwrap().solid.manifold();
    let solids =
        pieces.iter().enumerate().map(|(part, own)| own.iter().map(|piece| solid(part, piece)).collect()).collect();
    (jig, solids)
}

#[test]
fn neither_the_fit_nor_a_new_search_moves_a_mount() {
    let placed = |settings, stored| Fittings::of(&jig(&parts::Settings::default(), settings, stored).0);
    let (first, thicker) = (placed(Settings::default(), None), Settings { wall_mm: 3.0, ..Settings::default() });
    assert_eq!(placed(Settings { fit_mm: Settings::LOOSEST_MM, ..Settings::default() }, None), first);
    assert_ne!(placed(thicker, None), first);
    assert_eq!(placed(thicker, serde_json::from_str(&serde_json::to_string(&first).unwrap()).unwrap()), first);
    assert!(first.suits(3) && !first.suits(2));
}

#[test]
fn any_pieces_sit_together_come_off_and_meet_at_their_pockets() {
    for (core, mounting) in [(true, Mounting::Magnets), (false, Mounting::Plugs)] {
        let (jig, solids) = assembly(
            &parts::Settings { core, ..parts::Settings::default() },
            Settings { mounting, ..Settings::default() },
        );
        for (part, own) in solids.iter().enumerate().filter(|entry| entry.0 != jig.base) {
            let others = solids.iter().enumerate().filter(|entry| entry.0 != part).flat_map(|entry| entry.1);
            for (piece, other) in others.flat_map(|other| own.iter().map(move |piece| (piece, other))) {
                for pulled_mm in [0.0, 1.0, 6.0] {
                    let overlap =
                        piece.translate(vector(jig.pull(part).direction * pulled_mm)).intersection(other).volume();
                    assert!(
                        overlap < 0.004 * piece.volume(),
                        "core {core}, part {part}, {pulled_mm} mm out: {overlap} mm³"
                    );
                }
            }
        }
        assert!(!jig.mounts.is_empty());
        for mount in &jig.mounts {
            let holds = |solid: &Manifold, post: usize, along: f32| {
                solid
                    .intersection(
                        &Manifold::cube(vector(Point::repeat(0.3)), true)
                            .translate(vector(mount.posts[post].0 + mount.pull * along)),
                    )
                    .volume()
                    > 0.02
            };
            let base = &solids[jig.base][0];
            assert!(
                solids[mount.part]
                    .iter()
                    .all(|piece| !holds(piece, 0, 1.8) && holds(piece, 0, 2.4) && !holds(piece, 1, 0.6))
            );
            assert!(holds(base, 1, 0.6) && holds(base, 0, -2.6));
            assert_eq!([holds(base, 0, 1.0), holds(base, 0, -1.0)], [mounting == Mounting::Plugs; 2]);
        }
    }
}
