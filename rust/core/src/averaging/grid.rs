//! Evenly spaced knots over the stretch of one coordinate that holds a posterior.

use std::collections::VecDeque;

/// The stretch ends where the log density has fallen this far from its highest.
const NEGLIGIBLE: f64 = 9.0;
/// The first march is this coarse. It only has to pass over the mode.
const FIRST_SPACING: f64 = 1.2;
/// Cubics through knots this many standard deviations apart are good to about 0.3% in the density,
const SPACING_IN_DEVIATIONS: f64 = 0.7;
/// as long as they are no farther apart than this.
const WIDEST_SPACING: f64 = 0.6;
/// A normal law needs 14 knots. With fewer than this, the spacing was too wide.
const FEWEST_KNOTS: usize = 12;
/// A posterior that needs more knots, or more marches, is left to another method.
const MOST_KNOTS: usize = 200;
const MOST_MARCHES: usize = 6;

/// What is known at one value of the coordinate.
pub(super) trait Knot {
    /// Of the coordinate, up to a constant.
    fn log_density(&self) -> f64;
}

pub(super) struct Grid<K> {
    /// The coordinate of the first knot.
    pub start: f64,
    pub spacing: f64,
    pub knots: VecDeque<K>,
}

impl<K: Knot> Grid<K> {
    /// `knot_at` gets a coordinate, and a neighbouring knot to start from, and whether only its density will be read.
    /// `None` if any knot has no density.
    pub fn focused(start: f64, mut knot_at: impl FnMut(f64, Option<&K>, bool) -> K) -> Option<Self> {
        let mut grid = Self::march(start, FIRST_SPACING, &mut |at, neighbour| knot_at(at, neighbour, true))?;
        for _ in 0..MOST_MARCHES {
            let (mode, deviation) = grid.peak()?;
            let spacing = WIDEST_SPACING.min(SPACING_IN_DEVIATIONS * deviation);
            grid = Self::march(mode, spacing, &mut |at, neighbour| knot_at(at, neighbour, false))?;
            if grid.knots.len() >= FEWEST_KNOTS {
                return Some(grid);
            }
        }
        None
    }

    /// Steps away from `start` on each side, until the density is negligible.
    fn march(start: f64, spacing: f64, knot_at: &mut impl FnMut(f64, Option<&K>) -> K) -> Option<Self> {
        let mut grid = Self { start, spacing, knots: VecDeque::with_capacity(2 * FEWEST_KNOTS) };
        grid.knots.push_back(knot_at(start, None));
        let mut highest = grid.knots[0].log_density();
        while grid.knots.len() < MOST_KNOTS {
            let first = grid.knots.front()?;
            let last = grid.knots.back()?;
            if !(first.log_density() + last.log_density()).is_finite() {
                return None;
            }
            highest = highest.max(first.log_density()).max(last.log_density());
            // The higher end goes first, so that the mode is found before the lower end has gone far.
            if first.log_density().max(last.log_density()) < highest - NEGLIGIBLE {
                return Some(grid);
            } else if first.log_density() > last.log_density() {
                grid.start -= spacing;
                grid.knots.push_front(knot_at(grid.start, Some(first)));
            } else {
                grid.knots.push_back(knot_at(grid.start + spacing * grid.knots.len() as f64, Some(last)));
            }
        }
        None
    }

    /// The mode and the standard deviation of the parabola through the highest knot and its neighbours.
    fn peak(&self) -> Option<(f64, f64)> {
        let height = |index: usize| self.knots[index].log_density();
        let top = (1..self.knots.len() - 1).max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
        let bend = 2.0 * height(top) - height(top - 1) - height(top + 1);
        let shift = (height(top + 1) - height(top - 1)) / (2.0 * bend);
        Some((self.start + self.spacing * (top as f64 + shift), self.spacing / bend.sqrt()))
    }
}
