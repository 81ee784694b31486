//! A grid over the stretch of θ = ξ/σ that holds a posterior, and nodes drawn from it.
//!
//! The values run from 0 to 1, and the grid's coordinate is ln(1 + θ), which has no edge.

/// The grid has this many cells where the density is not negligible,
const CELLS: usize = 40;
/// which is where its logarithm is within this of its highest.
const NEGLIGIBLE: f64 = 9.0;
/// The search for that stretch begins between these coordinates.
/// They reach a shape of −1 with ten thousand excesses, and one of 3.
const WIDEST: [f64; 2] = [-14.0, 30.0];
/// Each pass of the search narrows it, with this many cells.
const SEARCH_CELLS: usize = 12;
const MOST_PASSES: usize = 8;

/// What is known at one coordinate.
pub(super) struct Knot<T> {
    pub at: f64,
    /// Of the coordinate, up to a constant. −∞, and not NaN, where there is none.
    pub log_density: f64,
    pub conditional: T,
}

pub(super) struct Grid<T> {
    pub knots: Vec<Knot<T>>,
    heights: Vec<f64>,
    cumulative: Vec<f64>,
}

/// A place between two knots.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub cell: usize,
    /// How far it lies through the cell.
    pub share: f64,
}

impl Place {
    /// Interpolates a function of the knot's index.
    pub fn between(self, value: impl Fn(usize) -> f64) -> f64 {
        let first = value(self.cell);
        first + self.share * (value(self.cell + 1) - first)
    }
}

fn highest<T>(knots: &[Knot<T>]) -> f64 {
    knots.iter().map(|knot| knot.log_density).fold(f64::NEG_INFINITY, f64::max)
}

impl<T> Grid<T> {
    pub fn focused(mut knot_at: impl FnMut(f64) -> Knot<T>) -> Self {
        let mut spread = |[low, high]: [f64; 2], cells: usize| -> Vec<Knot<T>> {
            (0..=cells).map(|index| knot_at(low + (high - low) * index as f64 / cells as f64)).collect()
        };
        let mut range = WIDEST;
        for _ in 0..MOST_PASSES {
            let knots = spread(range, SEARCH_CELLS);
            let least = highest(&knots) - NEGLIGIBLE;
            let counts = |knot: &Knot<T>| knot.log_density > least;
            let first = knots.iter().position(counts).unwrap_or(0).saturating_sub(1);
            let last = (knots.iter().rposition(counts).unwrap_or(SEARCH_CELLS) + 1).min(SEARCH_CELLS);
            range = [knots[first].at, knots[last].at];
            if 2 * (last - first) > SEARCH_CELLS {
                break;
            }
        }
        let knots = spread(range, CELLS);
        let top = highest(&knots);
        let heights: Vec<f64> = knots.iter().map(|knot| (knot.log_density - top).exp()).collect();
        let mut cumulative = vec![0.0];
        for pair in heights.windows(2) {
            cumulative.push(cumulative[cumulative.len() - 1] + (pair[0] + pair[1]) / 2.0);
        }
        Self { knots, heights, cumulative }
    }

    /// The place below which lies this share of the posterior.
    pub fn quantile(&self, probability: f64) -> Place {
        let mass = probability * self.cumulative[CELLS];
        let cell = self.cumulative.partition_point(|&below| below <= mass).clamp(1, CELLS) - 1;
        // The density is linear within a cell, so its integral is a quadratic.
        let rest = mass - self.cumulative[cell];
        let height = self.heights[cell];
        let slope = self.heights[cell + 1] - height;
        Place { cell, share: 2.0 * rest / (height + (height * height + 2.0 * slope * rest).max(0.0).sqrt()) }
    }
}
