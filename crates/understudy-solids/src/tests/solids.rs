//! Builds the demo's head as masks and as shells, and measures the solids with mesh booleans and rays.
//! In the default cut, part 0 is the top, part 1 the bottom and part 2 the core.

use manifold_rust::manifold::Manifold;
use nalgebra::Isometry3;
use understudy_model::{ConstructionKind, Point, Progress, corners, numeric::KdTree};
use understudy_plan::parts::{self, Eyes, fix_seams, shapes_on_cut_mesh};

use crate::{primitives::to_vec3, *};

/// Frames with the mouth shut and open.
const FRAMES: [usize; 2] = [0, 77];

/// The demo's head, cut into parts and ready to be made solid in draft detail.
struct Puppet {
    builder: GenerationBuilder,
    /// The vertices of two pieces of each swapped part, and of the core if there is one.
    pieces: Vec<Vec<Vec<Point>>>,
    layout: understudy_model::Layout,
}

fn built_as(build: ConstructionKind) -> parts::CutSettings {
    parts::CutSettings { build: Some(build), ..parts::CutSettings::default() }
}

impl Puppet {
    fn new(cut: &parts::CutSettings, settings: SolidSettings, fittings: Option<Fittings>) -> Self {
        let progress = Progress::default();
        let (character, film) = understudy_import::demo::film(0.5).unwrap();
        let head = parts::Head::new(&character, &film, cut).unwrap();
        let division = match cut.build {
            Some(ConstructionKind::Shells) => parts::divide_into_shells(&head, cut, &Progress::default()),
            _ => parts::divide_into_masks(&head, cut, parts::HardwareRoom::DEFAULT, &Progress::default()),
        };
        let layout = division.unwrap().layout;
        let source = shapes_on_cut_mesh(&character.space, &layout);
        let fixed = fix_seams(&source, &layout).unwrap();
        let pieces_of = |part: usize| -> Vec<Vec<Point>> {
            let space = fixed.on_vertices(&layout.part(part).vertex_ids);
            if part < layout.swapped_part_count() {
                FRAMES.map(|frame| space.shape(&film.coordinates[frame])).to_vec()
            } else {
                vec![space.shape(&layout.anchor)]
            }
        };
        let pieces: Vec<_> = (0..layout.parts.len()).map(pieces_of).collect();
        let anchor = source.shape(&layout.anchor);
        let surfaces =
            GenerationSurfaces { layout: &layout, anchor, first_pieces: pieces.clone(), fittings, socket_at: None };
        Self { builder: GenerationBuilder::new(surfaces, settings, Detail::Draft, &progress).unwrap(), pieces, layout }
    }

    fn solid(&self, part: usize, piece: usize) -> Solid {
        self.builder.build_piece(part, &self.pieces[part][piece], "T01", &Progress::default()).unwrap()
    }

    fn solids(&self) -> Vec<Vec<Solid>> {
        let of_part = |part: usize| (0..self.pieces[part].len()).map(|piece| self.solid(part, piece)).collect();
        (0..self.pieces.len()).map(of_part).collect()
    }
}

/// Whether a solid fills more than three quarters of a small cube around a point.
fn is_solid_at(solid: &Manifold, point: Point) -> bool {
    const PROBE_SIDE_MM: f32 = 0.2;
    const MIN_FILLED_MM3: f64 = 0.006;
    let probe = Manifold::cube(to_vec3(Point::repeat(PROBE_SIDE_MM)), true).translate(to_vec3(point));
    solid.intersection(&probe).volume() > MIN_FILLED_MM3
}

#[test]
fn neither_the_fit_nor_the_socket_nor_a_new_search_moves_a_mount() {
    for build in [ConstructionKind::Shells, ConstructionKind::Masks] {
        let placed = |settings, stored| Puppet::new(&built_as(build), settings, stored).builder.fittings();
        let usual = Puppet::new(&built_as(build), SolidSettings::default(), None);
        let first = usual.builder.fittings();
        let larger = SolidSettings { wall_mm: 3.0, magnet_mm: [4.0, 2.0], ..SolidSettings::default() };
        assert_eq!(
            placed(SolidSettings { fit_mm: SolidSettings::MAX_FIT_MM, socket: None, ..SolidSettings::default() }, None),
            first
        );
        assert_ne!(placed(larger, None), first);
        assert_eq!(placed(larger, serde_json::from_str(&serde_json::to_string(&first).unwrap()).unwrap()), first);
        assert!(
            first.is_valid_for(&usual.layout.construction, 3) && !first.is_valid_for(&usual.layout.construction, 2)
        );
    }
}

#[test]
fn any_pieces_sit_together_come_off_and_meet_at_their_pockets() {
    let cases = [
        (built_as(ConstructionKind::Shells), Mounting::Magnets),
        (parts::CutSettings { core: false, ..built_as(ConstructionKind::Shells) }, Mounting::Plugs),
        (built_as(ConstructionKind::Masks), Mounting::Plugs),
        (parts::CutSettings { parts: Some(4), ..built_as(ConstructionKind::Masks) }, Mounting::Magnets),
    ];
    for (cut, mounting) in cases {
        let puppet = Puppet::new(&cut, SolidSettings { mounting, ..SolidSettings::default() }, None);
        let assembly = puppet.builder.assembly();
        let solids: Vec<Vec<Manifold>> =
            puppet.solids().iter().map(|own| own.iter().map(Solid::to_manifold).collect()).collect();
        for (part, own) in solids.iter().enumerate().filter(|(part, _)| *part != assembly.base) {
            let others = solids.iter().enumerate().filter(|(other, _)| *other != part).flat_map(|(_, pieces)| pieces);
            for (piece, other) in others.flat_map(|other| own.iter().map(move |piece| (piece, other))) {
                let max_mm3 = if assembly.build == ConstructionKind::Masks { 0.05 } else { 0.004 * piece.volume() };
                for pulled_mm in [0.0, 1.0, 6.0] {
                    let overlap =
                        piece.translate(to_vec3(assembly.pulls[part] * pulled_mm)).intersection(other).volume();
                    assert!(overlap < max_mm3, "{cut:?}, part {part}, {pulled_mm} mm out: {overlap} mm³");
                }
            }
            assert!(assembly.pockets_of(part).count() > 0);
        }
        // The magnets are 2 mm thick, so a pocket is empty 1.8 mm in and has its floor by 2.4 mm.
        for pocket in &assembly.pockets {
            let at = |along_mm: f32| pocket.mouth + assembly.pulls[pocket.part] * along_mm;
            let base = &solids[assembly.base][0];
            assert!(
                solids[pocket.part].iter().all(|piece| !is_solid_at(piece, at(1.8)) && is_solid_at(piece, at(2.4)))
            );
            assert!(
                is_solid_at(base, at(-2.4)) || assembly.build == ConstructionKind::Masks && mounting == Mounting::Plugs
            );
            assert_eq!([is_solid_at(base, at(1.0)), is_solid_at(base, at(-1.0))], [mounting == Mounting::Plugs; 2]);
        }
    }
}

#[test]
fn the_fit_check_passes_good_masks_and_names_each_fault() {
    let puppet = Puppet::new(&built_as(ConstructionKind::Masks), SolidSettings::default(), None);
    let assembly = puppet.builder.assembly();
    let solids = [0, 1, 2].map(|part| puppet.solid(part, 0));
    let faults = |assembly: &Assembly, part: usize, solid: &Solid| -> Vec<FlawKind> {
        let check = FitCheck::new(assembly.clone(), &solids.each_ref());
        check.measure(part, solid).flaws.into_iter().map(|flaw| flaw.kind).collect()
    };
    for (part, solid) in solids.iter().enumerate() {
        assert_eq!(faults(&assembly, part, solid), []);
    }

    let sunk = faults(&assembly, 0, &solids[0].transformed(Isometry3::translation(0.0, -0.5, 0.0)));
    assert!(
        sunk.iter().any(|fault| matches!(fault, FlawKind::Overlaps { other_part: 1, mm3 } if *mm3 > 10.0)),
        "{sunk:?}"
    );
    assert!(sunk.contains(&FlawKind::BadPocket));
    let downward = Assembly { pulls: vec![Point::new(0.0, -0.6, 0.8); 3], ..assembly.clone() };
    assert!(faults(&downward, 0, &solids[0]).iter().any(|fault| matches!(fault, FlawKind::Trapped { .. })));
    let with_socket = |change: fn(&mut assembly::Socket)| {
        let mut changed = assembly.clone();
        change(changed.socket.as_mut().unwrap());
        faults(&changed, 2, &solids[2])
    };
    assert!(with_socket(|socket| socket.mouth.x += 1.0).contains(&FlawKind::BlocksNeck));
    assert_eq!(with_socket(|socket| socket.tube.width_mm = 3.0), [FlawKind::BadSocket]);
}

#[test]
fn a_mask_is_its_planned_skin_and_the_core_is_hollow_with_seats_for_the_eyes() {
    let round = Tube { shape: TubeShape::Round, width_mm: 3.0 };
    let cut = parts::CutSettings { eyes: Eyes::Separate, ..built_as(ConstructionKind::Masks) };
    let mut puppet = Puppet::new(&cut, SolidSettings { socket: Some(round), ..SolidSettings::default() }, None);
    puppet.builder.use_print_detail(0);
    let assembly = puppet.builder.assembly();
    let [top, core] = [0, 2].map(|part| puppet.solid(part, 0).to_manifold());

    // On the forehead, where the brows do not cover it, the mask's surface is within 0.05 mm of the planned skin.
    let skin = puppet.layout.part(0);
    let eye_top = assembly.eyes.iter().map(|eye| eye.centre.y + 0.8 * eye.diameter_mm).fold(f32::MIN, f32::max);
    let loose = skin.mesh.without_triangles(|triangle| skin.is_skin[triangle]).triangles;
    let features = KdTree::new(loose.iter().flat_map(|&triangle| corners(&puppet.pieces[0][0], triangle)).enumerate());
    let mut tried = 0;
    for (&triangle, _) in skin.mesh.triangles.iter().zip(&skin.is_skin).filter(|(_, is_skin)| **is_skin) {
        let centre = corners(&puppet.pieces[0][0], triangle).iter().sum::<Point>() / 3.0;
        let normal = understudy_model::area_normal(&puppet.pieces[0][0], triangle).normalize();
        let is_bare = features.nearest(centre).is_none_or(|(_, mm)| mm > 3.0);
        if centre.y > eye_top && is_bare && normal.dot(&assembly.pulls[0]) > 0.6 {
            assert_eq!(top.ray_cast(to_vec3(centre + 0.05 * normal), to_vec3(centre - 0.05 * normal)).len(), 1);
            tried += 1;
        }
    }
    assert!(tried > 20);

    assert_eq!(assembly.eyes.len(), 2);
    for eye in &assembly.eyes {
        let radius = eye.diameter_mm / 2.0;
        let ball = Manifold::sphere(radius.into(), 32).translate(to_vec3(eye.centre));
        assert!(ball.intersection(&top).volume() + ball.intersection(&core).volume() < 0.05);
        assert!(is_solid_at(&core, eye.centre - assembly.pulls[0] * (radius + 0.3)));
    }
    let socket = assembly.socket.unwrap();
    // The bore is round, with a radius of 1.5 mm, so it does not reach the corners that a square one would.
    let beside_axis = |x: f32, z: f32| socket.mouth + Point::new(x, 5.0, z);
    assert!(!is_solid_at(&core, beside_axis(1.3, 0.0)) && is_solid_at(&core, beside_axis(1.35, 1.35)));
    // One surface bounds it, so its hollow is open to the air.
    assert!(core.decompose().len() == 1 && core.volume() < 0.5 * core.convex_hull().volume());
}

#[test]
fn every_mask_and_the_core_bear_their_names_where_they_can_be_read() {
    let puppet = Puppet::new(&built_as(ConstructionKind::Masks), SolidSettings::default(), None);
    for (part, pieces) in puppet.pieces.iter().enumerate() {
        // Letters that were sealed inside would be dropped with every other void, and take no volume.
        let volume_ml = |name| {
            puppet.builder.build_piece(part, &pieces[pieces.len() - 1], name, &Progress::default()).unwrap().volume_ml()
        };
        assert!(volume_ml("111") - volume_ml("888") > 0.001, "part {part}");
    }
}

#[test]
fn a_mask_is_posed_to_need_less_support_than_it_would_on_its_back() {
    let puppet = Puppet::new(&built_as(ConstructionKind::Masks), SolidSettings::default(), None);
    let workshop = PrintersAndPrices::parse(None).unwrap();
    let [resin, filament] = ["sl1s", "filament"].map(|name| workshop.find_printer(Some(name)).unwrap());
    let pull = puppet.builder.assembly().pulls[0];
    for part in 0..2 {
        let solid = puppet.solid(part, 0);
        let [leaning, flat] = [resin, filament]
            .map(|printer| resin.supports_ml(&pose_for_printing(&solid, ConstructionKind::Masks, Some(pull), printer)));
        assert!(leaning > 0.5 && leaning < 0.9 * flat, "{leaning} ml against {flat}");
    }
}
