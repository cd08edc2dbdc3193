//! Shortens a path through combinations of pieces by randomised local search, with a fixed seed.
//!
//! The path's *nodes* are a fixed start, the combinations (each one piece for every part of the head) and a fixed end.
//! Its cost is the seconds spent on swapping pieces. Link `p` joins positions `p` and `p + 1` of the path. A *costly*
//! link takes longer than the quickest single swap, or is at an end of the path. The search picks one, and tries to
//! join one of its ends to a *partner*, which is usually a similar combination, by reversing a stretch (2-opt) or by
//! relocating that end. Moves that cost nothing are accepted, which walks the costly link about until it can be removed
//! (Pósa's rotations).

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{
    bound::min_swaps_within,
    tour::{EPSILON_SECONDS, SimilarityGroups, Tour},
};

/// These bound the time: the attempts in all, and the positions that are rewritten or scanned.
const MAX_ATTEMPTS: usize = 1_500_000;
const MAX_WORK: usize = 250_000_000;
/// Scanning one link is counted as this much work, since it costs more than rewriting a position.
const WORK_PER_SCANNED_LINK: usize = 8;
/// A short path gets fewer attempts: this many, and some more for each combination.
const BASE_ATTEMPTS: usize = 4000;
const ATTEMPTS_PER_COMBINATION: usize = 1000;
/// The lower bound cannot always be reached, so the search also ends after a run of attempts without a gain. That run
/// is this many for each combination, or [`BASE_ATTEMPTS`] if that is more.
const PATIENCE_PER_COMBINATION: usize = 50;
/// How long one costly link is followed before another is picked.
const ATTEMPTS_PER_LINK: usize = 32;
/// One attempt in this many takes any partner, so that the search can cross between unlike combinations.
const ANY_PARTNER_PERIOD: usize = 4;
/// A move that adds cost is allowed about once in this many attempts for each combination, to leave a local minimum.
const UPHILL_PERIOD_PER_COMBINATION: usize = 40;
/// Going uphill needs a copy of the best path, which is too slow with this many combinations.
const TOO_MANY_FOR_UPHILL: usize = 2000;

enum Move {
    /// Reverses the stretch between two links.
    Reverse { first_link: usize, last_link: usize },
    /// Takes the node at a position out, and puts it into a link.
    Relocate { position: usize, link: usize },
}

pub fn improve(tour: &mut Tour, groups: &SimilarityGroups) {
    let count = tour.combinations.len();
    let epsilon = f64::from(EPSILON_SECONDS);
    let lower_bound = lower_bound_seconds(tour);
    let patience = (PATIENCE_PER_COMBINATION * count).max(BASE_ATTEMPTS);
    let mut cost = tour.total_cost();
    // The best path to fall back on: the first one, or a better one from which the search went uphill.
    let mut saved_cost = cost;
    let mut saved_order = tour.order();
    let mut lowest_cost = cost;
    let mut last_gain_attempt = 0;
    let random = ChaCha8Rng::seed_from_u64(0);
    let mut search = Search { tour, groups, random, link: 0, untried_link_starts: Vec::new(), work: 0 };
    for attempt in 0..MAX_ATTEMPTS.min(BASE_ATTEMPTS + ATTEMPTS_PER_COMBINATION * count) {
        if cost < lowest_cost - epsilon {
            lowest_cost = cost;
            last_gain_attempt = attempt;
        }
        if cost <= lower_bound + epsilon || search.work > MAX_WORK || attempt - last_gain_attempt > patience {
            break;
        }
        if attempt % ATTEMPTS_PER_LINK == 0 {
            search.pick_costly_link();
        }
        let Some((proposal, added_cost)) = search.propose(attempt % ANY_PARTNER_PERIOD == 0) else { continue };
        if added_cost > EPSILON_SECONDS && cost < saved_cost {
            saved_cost = cost;
            saved_order = search.tour.order();
        }
        cost += f64::from(added_cost);
        search.apply(proposal);
    }
    if saved_cost <= cost + epsilon {
        tour.set_order(saved_order);
    }
}

fn minimum(costs: &[f32]) -> f32 {
    costs.iter().copied().fold(f32::INFINITY, f32::min)
}

/// The fewest swaps, all at the quickest part's time, with the cheapest start and end.
fn lower_bound_seconds(tour: &Tour) -> f64 {
    let swapping = f64::from(minimum(tour.swap_seconds)) * min_swaps_within(tour.combinations) as f64;
    swapping + f64::from(minimum(&tour.entry_costs)) + f64::from(minimum(&tour.exit_costs))
}

struct Search<'a, 'b> {
    tour: &'a mut Tour<'b>,
    groups: &'a SimilarityGroups,
    random: ChaCha8Rng,
    /// The link that is being worked on.
    link: usize,
    /// The first node of each link that was costly at the last scan and has not been picked since.
    untried_link_starts: Vec<usize>,
    /// The work so far, which [`MAX_WORK`] bounds.
    work: usize,
}

impl Search<'_, '_> {
    fn is_costly(&self, link: usize) -> bool {
        let tour = &*self.tour;
        link == 0
            || link == tour.combinations.len()
            || tour.cost(tour.path[link], tour.path[link + 1]) > minimum(tour.swap_seconds) + EPSILON_SECONDS
    }

    fn pick_costly_link(&mut self) {
        let count = self.tour.combinations.len();
        if self.untried_link_starts.is_empty() {
            let costly = (0..=count).filter(|&link| self.is_costly(link));
            self.untried_link_starts = costly.map(|link| self.tour.path[link]).collect();
            self.work += WORK_PER_SCANNED_LINK * count;
        }
        let pick = self.random.random_range(0..self.untried_link_starts.len());
        self.link = self.tour.positions[self.untried_link_starts.swap_remove(pick)];
    }

    /// The cheaper move that joins an end of the link to a random partner, and what it adds to the cost. `None` if the
    /// move is rejected.
    fn propose(&mut self, take_any_partner: bool) -> Option<(Move, f32)> {
        let count = self.tour.combinations.len();
        let end = (self.link + self.random.random_range(0..2)).clamp(1, count);
        let own_groups = &self.groups.groups_of[self.tour.path[end]];
        let similar = &self.groups.members[own_groups[self.random.random_range(0..own_groups.len())]];
        let partner = if take_any_partner {
            self.random.random_range(1..=count)
        } else {
            self.tour.positions[similar[self.random.random_range(0..similar.len())]]
        };
        let may_go_uphill =
            count < TOO_MANY_FOR_UPHILL && self.random.random_range(0..UPHILL_PERIOD_PER_COMBINATION * count) == 0;

        // A reversal joins the starts of its two links, and their ends.
        let partner_link = if end == self.link { partner } else { partner - 1 };
        let first_link = self.link.min(partner_link);
        let last_link = self.link.max(partner_link);
        let reversal_cost =
            if last_link > first_link + 1 { self.tour.reversal_cost(first_link, last_link) } else { f32::INFINITY };
        let target_link = partner - self.random.random_range(0..2);
        let relocation_cost = self.relocation_cost(end, target_link);

        let added_cost = reversal_cost.min(relocation_cost);
        let limit = if may_go_uphill { f32::INFINITY } else { EPSILON_SECONDS };
        if added_cost >= limit {
            None
        } else if reversal_cost <= relocation_cost {
            Some((Move::Reverse { first_link, last_link }, added_cost))
        } else {
            Some((Move::Relocate { position: end, link: target_link }, added_cost))
        }
    }

    /// What moving the node at a position into a link would add to the cost; infinite if the link is the node's own.
    fn relocation_cost(&self, position: usize, link: usize) -> f32 {
        let tour = &*self.tour;
        let [before, node, after] = [position - 1, position, position + 1].map(|position| tour.path[position]);
        let link_start = tour.path[link];
        let link_end = tour.path[link + 1];
        if node == link_start || node == link_end {
            return f32::INFINITY;
        }
        tour.cost(before, after) + tour.cost(link_start, node) + tour.cost(node, link_end)
            - tour.cost(before, node)
            - tour.cost(node, after)
            - tour.cost(link_start, link_end)
    }

    /// Makes a move. If a link at either end of the changed stretch is costly, the search goes on to that link.
    fn apply(&mut self, proposal: Move) {
        let new_links = match proposal {
            Move::Reverse { first_link, last_link } => {
                self.work += self.tour.permute(first_link + 1, last_link, <[usize]>::reverse);
                [first_link, last_link]
            }
            Move::Relocate { position, link } if link > position => {
                self.work += self.tour.permute(position, link, |stretch| stretch.rotate_left(1));
                [position - 1, link]
            }
            Move::Relocate { position, link } => {
                self.work += self.tour.permute(link + 1, position, |stretch| stretch.rotate_right(1));
                [position, link]
            }
        };
        self.link = new_links.into_iter().find(|&link| self.is_costly(link)).unwrap_or(self.link);
    }
}
