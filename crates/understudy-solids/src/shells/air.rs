//! Decides which grid nodes around one shell are air, by space carving: a node is air if it can be seen from outside
//! the head, past the piece and past the other parts, or if it lies just round a corner from one that can.

use anyhow::Result;
use rayon::prelude::*;
use understudy_model::{Point, Progress, Triangle};

use super::envelope::Envelope;
use crate::space_carving::{AIR_SPREAD_MM, PendingBlocks, Visibility, carve};

/// Away from the piece's own surface, nothing says on which side of a neighbour's skin a node lies. After its first
/// layer of nodes, the air spreads no nearer than this to such skin, so that it does not creep under it.
const NEIGHBOUR_MARGIN_MM: f32 = 1.0;

/// The visibility of each node of the grid of the *envelope*, the space that the part's pieces may fill. `distances`
/// are the nodes' signed distances to the piece, and are infinite away from it. A node that lies just behind the
/// piece's surface is never air.
pub fn find_air(
    envelope: &Envelope,
    positions: &[Point],
    triangles: &[Triangle],
    distances: &[f32],
    progress: &Progress,
) -> Result<Vec<Visibility>> {
    let grid = &envelope.grid;
    let mut visibility = vec![Visibility::Unseen; grid.node_count()];
    let mut pending = PendingBlocks::new(grid, |node| distances[node] >= 0.0);
    for view_without_piece in &envelope.views {
        progress.check_cancelled()?;
        let mut view = view_without_piece.clone();
        view.draw(positions, triangles);
        carve(grid, &view, &mut pending, &mut visibility);
    }
    spread_round_corners(envelope, distances, &mut visibility);
    Ok(visibility)
}

/// Dilates the air, one layer of nodes at a time. A new node is open air if it touches open air, and otherwise cavity.
fn spread_round_corners(envelope: &Envelope, distances: &[f32], visibility: &mut [Visibility]) {
    let grid = &envelope.grid;
    let could_be_air =
        |visibility: &[Visibility], node: usize| visibility[node] == Visibility::Unseen && distances[node] >= 0.0;
    let is_safe_to_enter =
        |node: usize| distances[node].is_finite() || envelope.to_other_parts[node] > NEIGHBOUR_MARGIN_MM;
    let touches_air = |node: usize| grid.neighbours(node).any(|other| visibility[other] != Visibility::Unseen);
    let mut frontier: Vec<usize> = (0..grid.node_count())
        .into_par_iter()
        .filter(|&node| could_be_air(visibility, node) && touches_air(node))
        .collect();
    for _ in 0..(AIR_SPREAD_MM / grid.step).ceil() as usize {
        // The whole layer is classified before any of it is marked, so that the order of its nodes does not matter.
        let classify = |&node: &usize| {
            let touches_open_air = grid.neighbours(node).any(|other| visibility[other] == Visibility::Open);
            if touches_open_air { Visibility::Open } else { Visibility::Cavity }
        };
        let kinds: Vec<Visibility> = frontier.iter().map(classify).collect();
        for (&node, kind) in frontier.iter().zip(kinds) {
            visibility[node] = kind;
        }
        frontier = frontier
            .iter()
            .flat_map(|&node| grid.neighbours(node))
            .filter(|&node| could_be_air(visibility, node) && is_safe_to_enter(node))
            .collect();
        frontier.sort_unstable();
        frontier.dedup();
    }
}
