//! What a plan promises before it is stored: its preview, its curve of errors, and its warnings.

mod in_window;
mod random;

use understudy::internals::{
    CapturePurpose, Project,
    plan::{Draft, FrameChange, FrameEdit, Orphans, Proposal, Study, Tradeoff},
    takes,
};
use understudy_model::{Exposure, Frame, PieceId, Progress, Remedy};
use understudy_solids::PrintersAndPrices;

use crate::support::{Studio, store_shots};

/// The position of `bottom` among the parts of [`Studio::planned`].
const BOTTOM: usize = 1;

fn stored_draft(project: &Project) -> Draft {
    Draft::of_stored_plan(project, &project.character_named(None).unwrap()).unwrap()
}

/// Studies a draft as the window does.
fn analyse(project: &Project, draft: &Draft) -> (Study, Tradeoff) {
    let progress = Progress::default();
    let request = draft.to_request(project, &project.character_named(None).unwrap()).unwrap();
    let study = Study::new(project, &request, &progress).unwrap();
    let tradeoff = study.tradeoff(study.default_max_new_pieces(), None, &progress).unwrap();
    (study, tradeoff)
}

fn propose_at(study: &Study, tradeoff: &Tradeoff, point: usize) -> Proposal {
    study.propose(&tradeoff.solutions(point).unwrap()).unwrap()
}

fn preview(project: &Project, draft: &Draft) -> (Study, Proposal) {
    let (study, tradeoff) = analyse(project, draft);
    let proposal = propose_at(&study, &tradeoff, tradeoff.point_for(draft.piece_count));
    (study, proposal)
}

/// The piece that each frame of every shot has in one part of the current generation.
fn stored_pieces(project: &Project, position: usize) -> Vec<PieceId> {
    let generation = project.require_current_generation(&project.character_named(None).unwrap()).unwrap();
    let column = |shot| project.assignment(shot, generation.parts[position].id).unwrap();
    project.shots().unwrap().iter().flat_map(|shot| column(shot.id)).map(|assigned| assigned.piece).collect()
}

/// Gives the pose of a frame a picture, with no camera.
fn photograph(project: &Project, shot: &str, frame: Frame) {
    let take = takes::current_or_first(project, &project.shot_named(shot).unwrap()).unwrap();
    let sheet = project.xsheet(&project.shot_named(shot).unwrap()).unwrap();
    let name = format!("{}/{}", take.folder, project.captures(take.id, None).unwrap().len());
    let file = project.store_file(&name, "jpg", b"picture").unwrap();
    let purpose = CapturePurpose::Frames(vec![sheet.pose_of(frame).first]);
    project.add_capture(take.id, &sheet, &purpose, &[file.into()], &Exposure::default()).unwrap();
}

fn pin(project: &Project, frame: u32, piece: PieceId) -> FrameEdit {
    let frame = project.frame_id(project.shot_named("hello").unwrap().id, Frame(frame)).unwrap();
    FrameEdit { frame, change: FrameChange::Pin(piece.number) }
}

#[test]
fn after_a_substitution_a_pin_changes_one_frame_and_nothing_shows_the_broken_piece() {
    let studio = Studio::planned();
    let project = studio.project();
    let broken = stored_pieces(&project, BOTTOM)[4];
    studio.run_all(&[&format!("inventory film mark {broken} damaged"), &format!("inventory film substitute {broken}")]);
    let mut expected = stored_pieces(&project, BOTTOM);
    let other = *expected.iter().find(|&&piece| piece != expected[4]).unwrap();
    expected[4] = other;

    let mut draft = Draft { frame_edits: vec![pin(&project, 5, other)], ..stored_draft(&project) };
    let (study, proposal) = preview(&project, &draft);
    let shown = |proposal: &Proposal| -> Vec<PieceId> {
        let labels = &proposal.solutions[BOTTOM].labels;
        labels.iter().map(|&label| study.parts[BOTTOM].existing_pieces[label as usize]).collect()
    };
    assert_eq!(shown(&proposal), expected);
    draft.reassigns_frames = true;
    let (_, reassigned) = preview(&project, &draft);
    assert!(!shown(&reassigned).contains(&broken));

    study.store(&project, &proposal, &Progress::default()).unwrap();
    assert_eq!(stored_pieces(&project, BOTTOM), expected);
}

#[test]
fn a_preview_is_refused_once_a_frame_is_shot_or_a_piece_is_broken() {
    let changes: [fn(&Studio); 3] = [
        |studio| photograph(&studio.project(), "hello", Frame(3)),
        |studio| drop(studio.run("inventory film mark B04 lost")),
        |studio| drop(studio.run("sheet film --shot bye insert 2")),
    ];
    for change in changes {
        let studio = Studio::planned();
        let project = studio.project();
        let (study, proposal) = preview(&project, &Draft { piece_count: Some(10), ..stored_draft(&project) });
        change(&studio);
        let before = stored_pieces(&project, BOTTOM);
        let error = study.store(&project, &proposal, &Progress::default()).unwrap_err();
        assert!(error.to_string().contains("nothing was stored"), "{error}");
        assert_eq!(stored_pieces(&project, BOTTOM), before);
    }
}

#[test]
fn a_drafts_pin_stays_with_its_frame_and_is_left_out_once_that_is_shot() {
    let studio = Studio::planned();
    let project = studio.project();
    let pieces = stored_pieces(&project, BOTTOM);
    let other = *pieces.iter().find(|&&piece| piece != pieces[4]).unwrap();
    let draft = Draft { frame_edits: vec![pin(&project, 5, other)], ..stored_draft(&project) };
    let pinned_rows = || {
        let (study, proposal) = preview(&project, &draft);
        (0..study.frame_count()).filter(|&row| proposal.is_pinned(BOTTOM, row)).collect::<Vec<_>>()
    };
    studio.run("sheet film --shot hello insert 1 --count 2");
    assert_eq!(pinned_rows(), [6]);
    photograph(&project, "hello", Frame(7));
    assert!(pinned_rows().is_empty());
}

#[test]
fn more_pieces_never_have_a_larger_error() {
    let studio = Studio::empty();
    store_shots(&studio.film(), "Pip", &[("hello", "amoe aom eoma moa emo aeom oe maeo oam ")]);
    let project = studio.project();
    let mut draft = stored_draft(&project);
    // The more the solver cares for timing, the less its libraries' mean errors follow their sizes.
    draft.recipe.lambda = 200.0;
    let (study, tradeoff) = analyse(&project, &draft);
    let error_at = |point| study.mean_error_mm(&propose_at(&study, &tradeoff, point).solutions);
    let errors_mm: Vec<f64> = (0..tradeoff.sizes.len()).map(error_at).collect();
    assert!(errors_mm.len() > 30 && errors_mm[errors_mm.len() - 1] < errors_mm[0] / 2.0, "{errors_mm:?}");
    assert!(errors_mm.is_sorted_by(|fewer, more| fewer >= more), "{errors_mm:?}");
    assert!(tradeoff.errors_mm.is_sorted_by(|fewer, more| fewer >= more), "{:?}", tradeoff.errors_mm);
}

#[test]
fn kept_pieces_have_the_saliency_that_they_were_made_with() {
    let studio = Studio::planned();
    let project = studio.project();
    let (kept, _) = analyse(&project, &stored_draft(&project));
    let largest = kept.saliency.iter().copied().fold(0.0, f32::max);
    let least = kept.saliency.iter().copied().fold(f32::MAX, f32::min);
    assert!(least > 0.0 && least <= 1.0 && largest > 10.0, "{least} to {largest}");
}

#[test]
fn prints_and_pictures_that_would_be_left_behind_are_counted() {
    let studio = Studio::planned();
    let project = studio.project();
    let pieces = stored_pieces(&project, BOTTOM);
    let (_, unchanged) = preview(&project, &stored_draft(&project));
    assert_eq!(unchanged.orphans, None);
    let other = *pieces.iter().find(|&&piece| piece != pieces[0]).unwrap();
    let pins = format!("--pin hello:1-24={other} --pin bye:1-12={other}");
    assert!(studio.json(&format!("plan film {pins}"))["warnings"].to_string().contains("away from 4 printed pieces"));

    // Pictures count even if no piece is marked as printed.
    photograph(&project, "hello", Frame(1));
    photograph(&project, "bye", Frame(2));
    studio.execute_sql("UPDATE copy SET state = 'planned'");
    let counts = "0 printed pieces and 2 photographed frames";
    let orphans = Orphans::of_current_generation(&project, &project.character_named(None).unwrap()).unwrap();
    assert!(orphans.unwrap().to_string().contains(counts));
    assert!(studio.json("plan film --pieces 2")["warnings"].to_string().contains(counts));
}

#[test]
fn shells_with_no_room_and_pieces_too_large_for_the_printer_are_warned_of() {
    let studio = Studio::planned();
    let warnings = |options: &str| studio.json(&format!("plan film --pieces 1 {options}"))["warnings"].to_string();
    let shells = warnings("--build shells --magnet 20x10");
    assert!(shells.contains("cannot be printed") && shells.contains("magnet"), "{shells}");

    let project = studio.project();
    let fresh = Draft { starts_afresh: true, ..Draft::default() };
    let mut request = fresh.to_request(&project, &project.character_named(None).unwrap()).unwrap();
    let mut printer = PrintersAndPrices::parse(None).unwrap().find_printer(None).unwrap().clone();
    printer.plate_mm = [30.0, 30.0, 30.0];
    request.printer = Some(printer);
    let study = Study::new(&project, &request, &Progress::default()).unwrap();
    let fault = study.print_fault(&Progress::default()).unwrap().unwrap();
    assert_eq!(fault.remedy, Some(Remedy::LargerPrinter), "{fault}");
}
