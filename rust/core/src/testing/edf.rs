//! The Anderson–Darling and Cramér–von Mises statistics of a generalised Pareto fit.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::distribution::Family;
use crate::distribution::functions::{Function, evaluate};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::numeric::arrays::nearest;
use crate::numeric::kernel::{Point, ln_1m_exp};
use crate::numeric::sorted::sort;

/// How many cells a grouped statistic pools to, and how many nodes a limit law uses.
pub(crate) const CELLS: usize = 64;

/// A weighted squared distance between the empirical and the fitted distribution functions.
///
/// With rounded data it is taken at cell edges only, where both are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edf {
    /// Weighted toward both tails.
    AndersonDarling,
    /// Unweighted.
    CramerVonMises,
}

/// A point at which the two distribution functions are compared.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Node {
    pub x: f64,
    pub cdf: f64,
    /// The probability that it stands for.
    pub mass: f64,
}

/// A probability on a grid that is denser in both tails, for `position` from 0 to [`CELLS`].
pub(crate) fn cosine_grid(position: f64) -> f64 {
    (1.0 - (PI * position / CELLS as f64).cos()) / 2.0
}

/// The reduced variates of that grid, between its ends.
static GRID_REDUCED: LazyLock<[f64; CELLS - 1]> =
    LazyLock::new(|| std::array::from_fn(|j| -(-cosine_grid((j + 1) as f64)).ln_1p()));

/// A function of a GPD at each of `arguments`.
pub(super) fn of_excesses<const N: usize>(
    function: Function,
    point: &Point<f64>,
    arguments: &[f64; N],
) -> [f64; N] {
    let mut out = [f64::NAN; N];
    evaluate(Family::Gpd, function, [arguments, &[0.0], &[point.scale], &[point.shape]], &mut out).ok();
    out
}

/// The edges between pooled cells of width `step`, and how many there are.
pub(crate) fn cell_edges(point: &Point<f64>, step: f64) -> ([Node; CELLS], usize) {
    let (mut nodes, mut count) = ([Node::default(); CELLS], 0);
    let edges = of_excesses(Function::Level, point, &GRID_REDUCED).map(|x| nearest(x / step).max(1.0) * step);
    for (x, cdf) in edges.into_iter().zip(of_excesses(Function::Cdf, point, &edges)) {
        if cdf < 1.0 - 1e-9 && (count == 0 || x > nodes[count - 1].x) {
            nodes[count] = Node { x, cdf, mass: 0.0 };
            count += 1;
        }
    }
    for j in 0..count {
        let (below, above) =
            (if j > 0 { nodes[j - 1].cdf } else { 0.0 }, if j + 1 < count { nodes[j + 1].cdf } else { 1.0 });
        nodes[j].mass = (above - below) / 2.0;
    }
    (nodes, count)
}

impl Edf {
    pub(crate) fn weight(self, cdf: f64) -> f64 {
        if self == Self::AndersonDarling { 1.0 / (cdf * (1.0 - cdf)) } else { 1.0 }
    }

    fn continuous(self, reduced: &[f64]) -> f64 {
        let n = reduced.len() as f64;
        let ranked = paced(reduced).enumerate().map(|(index, &y)| (2.0 * index as f64 + 1.0, y));
        match self {
            Self::AndersonDarling => {
                -n - ranked.map(|(odd, y)| odd * ln_1m_exp(y) - (2.0 * n - odd) * y).sum::<f64>() / n
            }
            Self::CramerVonMises => {
                1.0 / (12.0 * n)
                    + ranked.map(|(odd, y)| ((-y).exp_m1() + odd / (2.0 * n)).powi(2)).sum::<f64>()
            }
        }
    }
}

/// Sorts each value's reduced variate into `buffer`.
fn sorted_reduced(fit: &Fit, buffer: &mut Vec<f64>) {
    buffer.clear();
    buffer.extend(
        fit.model.blocks.maxima().enumerate().map(|(block, x)| fit.model.points.get(block).reduce(x)),
    );
    sort(buffer);
}

impl Statistic for Edf {
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let Some(grid) = fit.model.gauge.grid.filter(|_| fit.model.design.is_stationary()) else {
            sorted_reduced(fit, &mut scratch.buffer);
            if fit.family() == Family::Gev {
                // From the Gumbel scale to the exponential.
                paced(&mut scratch.buffer).for_each(|y| *y = -ln_1m_exp((-*y).exp()));
            }
            return out.fill(self.continuous(&scratch.buffer));
        };
        let (nodes, count) = cell_edges(&fit.model.points.get(0), grid.step);
        let (nodes, n) = (&nodes[..count], fit.n() as f64);
        let mut counts = [0.0; CELLS + 1];
        // The data are in order, so most values lie in the cell of the one before.
        let mut cell = 0;
        for x in fit.model.blocks.maxima() {
            if nodes.get(cell).is_some_and(|node| node.x < x) || (cell > 0 && nodes[cell - 1].x >= x) {
                cell = nodes.partition_point(|node| node.x < x);
            }
            counts[cell] += 1.0;
        }
        let mut below = 0.0;
        let term = |(node, inside): (&Node, f64)| {
            below += inside;
            n * node.mass * self.weight(node.cdf) * (below / n - node.cdf).powi(2)
        };
        out[0] = nodes.iter().zip(counts).map(term).sum();
    }
}
