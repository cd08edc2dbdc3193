//! Orders distinct combinations of pieces (one piece for each part) so that little time goes on swapping.
//!
//! A nearest-neighbour path is built, improved by local search, and then brought nearer to story order by reversals
//! that cost nothing. Combinations are given in order of first use in the story, and are known by their indices.

use understudy_model::numeric::vector::argmin;

use super::{
    combination::Combination,
    local_search::improve,
    tour::{EPSILON_SECONDS, SimilarityGroups, Tour},
};

/// The candidates looked at in each group for one greedy step, which bounds the time.
const MAX_CANDIDATES: usize = 200;
/// These bound the time of the last stage: its passes, and about how many reversals it tries in each.
const STORY_ORDER_PASSES: usize = 4;
const REVERSALS_PER_PASS: usize = 4_000_000;
/// However long the path, that stage tries reversals of up to this length.
const MIN_REVERSAL_REACH: usize = 8;

/// Returns the indices of the combinations in shooting order. The path starts from `mounted`, the pieces on the puppet,
/// if those are known. It ends near one of `following`, the combinations that are shot next, if there are any. The
/// given order is kept unless another is quicker. There must be at least one combination.
pub fn order_combinations(
    combinations: &[Combination],
    swap_seconds: &[f32],
    mounted: Option<Combination>,
    following: &[Combination],
) -> Vec<usize> {
    if combinations.len() == 1 {
        return vec![0];
    }
    let groups = SimilarityGroups::of(combinations);
    let mut tour = Tour::new(combinations, swap_seconds, mounted, following);
    let story_cost = tour.total_cost();
    tour.set_order(nearest_neighbour_order(&tour, &groups));
    improve(&mut tour, &groups);
    if story_cost <= tour.total_cost() + f64::from(EPSILON_SECONDS) {
        return (0..combinations.len()).collect();
    }
    approach_story_order(&mut tour);
    tour.order()
}

/// Starts with the combination that is cheapest to mount. Then it goes on to the cheapest that is one swap away;
/// failing that, to the cheapest that shares a piece; and failing that, to the first that is unvisited. Of equals it
/// takes the one with the fewest unvisited neighbours (Warnsdorff's rule), which would be the hardest to reach later.
fn nearest_neighbour_order(tour: &Tour, groups: &SimilarityGroups) -> Vec<usize> {
    let count = tour.combinations.len();
    let part_count = tour.swap_seconds.len();
    let start_node = count;
    let mut unvisited_members = groups.members.clone();
    let mut is_visited = vec![false; count];
    let mut first_unvisited = 0;
    let mut order: Vec<usize> = Vec::with_capacity(count);
    while order.len() < count {
        let current = order.last().copied().unwrap_or(start_node);
        let score = |&node: &usize| {
            let one_swap_groups = groups.groups_of[node][..part_count].iter();
            let neighbours: usize = one_swap_groups.map(|&group| unvisited_members[group].len()).sum();
            tour.cost(current, node) + EPSILON_SECONDS * (neighbours as f32).ln()
        };
        let best_in = |groups: &[usize]| {
            argmin(
                groups.iter().flat_map(|&group| unvisited_members[group].iter().take(MAX_CANDIDATES).copied()),
                score,
            )
        };
        let best = if current == start_node {
            argmin(0..count, score)
        } else {
            let (one_swap_away, sharing_a_piece) = groups.groups_of[current].split_at(part_count);
            best_in(one_swap_away).or_else(|| best_in(sharing_a_piece))
        };
        first_unvisited += is_visited[first_unvisited..].iter().take_while(|&&visited| visited).count();
        let next = best.unwrap_or(first_unvisited);

        is_visited[next] = true;
        for &group in &groups.groups_of[next] {
            if let Ok(index) = unvisited_members[group].binary_search(&next) {
                unvisited_members[group].remove(index);
            }
        }
        order.push(next);
    }
    order
}

/// Makes the reversals that cost nothing and shorten the jumps through the story.
fn approach_story_order(tour: &mut Tour) {
    let count = tour.combinations.len();
    let reach = (REVERSALS_PER_PASS / count).clamp(MIN_REVERSAL_REACH, count.max(MIN_REVERSAL_REACH));
    // The start node, numbered `count`, comes before the whole story, and the end node after it.
    let story_position = |node: usize| if node == count { 0 } else { (node + 1).min(count + 1) };
    for _ in 0..STORY_ORDER_PASSES {
        let mut changed = false;
        for first in 0..count {
            for last in first + 2..=count.min(first + reach) {
                let [a, b, c, d] =
                    [first, first + 1, last, last + 1].map(|position| story_position(tour.path[position]));
                let shortens_jumps = a.abs_diff(c) + b.abs_diff(d) < a.abs_diff(b) + c.abs_diff(d);
                if shortens_jumps && tour.reversal_cost(first, last) < EPSILON_SECONDS {
                    tour.permute(first + 1, last, <[usize]>::reverse);
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
}
