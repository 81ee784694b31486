//! The Anderson–Darling and Cramér–von Mises statistics of a fit.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::estimate::fit::Fit;
use crate::interrupt::paced;
use crate::model::points::Points;
use crate::model::scheme::Scheme;
use crate::numeric::arrays::nearest;
use crate::numeric::kernel::{Point, ln_1m_exp};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};
use crate::numeric::nodes::golden_share;
use crate::numeric::sorted::{ascending, is_ascending, sort};

/// How many cells a grouped statistic pools to, and how many nodes a limit law uses.
pub(crate) const CELLS: usize = 64;

/// A weighted squared distance between the empirical and the fitted distribution functions.
///
/// With rounded excesses it is taken at cell edges only, where both are known.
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

/// The reduced variates of that grid, between its ends. The last is repeated, to fill a vector.
static GRID_REDUCED: LazyLock<[f64; CELLS]> =
    LazyLock::new(|| std::array::from_fn(|j| -(-cosine_grid((j + 1).min(CELLS - 1) as f64)).ln_1p()));

/// A GPD's level at each reduced variate, moved to the nearest edge between cells of width `step`.
#[inline(always)]
pub(super) fn edges_near<T: Real, const N: usize>(
    zero: T,
    point: &Point<f64>,
    step: f64,
    reduced: &[f64; N],
) -> [f64; N] {
    let point = point.splat(zero);
    let mut edges = [0.0; N];
    for at in (0..N).step_by(T::LANES) {
        (point.level(zero.load(&reduced[at..])) / zero.splat(step)).store(&mut edges[at..]);
    }
    for edge in &mut edges {
        *edge = nearest(*edge).max(1.0) * step;
    }
    edges
}

#[inline(always)]
fn edges_and_cdfs<T: Real>(zero: T, point: &Point<f64>, step: f64) -> [[f64; CELLS]; 2] {
    let edges = edges_near(zero, point, step, &GRID_REDUCED);
    let point = point.splat(zero);
    let mut cdfs = [0.0; CELLS];
    for at in (0..CELLS).step_by(T::LANES) {
        point.reduce(zero.load(&edges[at..])).store(&mut cdfs[at..]);
    }
    for slot in cdfs.chunks_exact_mut(T::LANES) {
        (-(-zero.load(slot)).expo_m1()).store(slot);
    }
    [edges, cdfs]
}

/// How many of `values` are at most each node. Comparing all with all, in vectors, beats a search or a sort.
#[inline(always)]
fn count_below(values: &[f64], nodes: &[Node], counts: &mut [usize]) {
    /// Each value that is loaded is compared with this many nodes.
    const AT_ONCE: usize = 4;
    for (nodes, counts) in nodes.chunks_exact(AT_ONCE).zip(counts.chunks_exact_mut(AT_ONCE)) {
        let mut found = [0; AT_ONCE];
        for &x in values {
            for k in 0..AT_ONCE {
                found[k] += usize::from(x <= nodes[k].x);
            }
        }
        counts.copy_from_slice(&found);
    }
}

/// The edges between pooled cells of width `step`, and how many there are.
pub(crate) fn cell_edges(point: &Point<f64>, step: f64) -> ([Node; CELLS], usize) {
    let mut nodes = [Node::default(); CELLS];
    let mut count = 0;
    let [edges, cdfs] = dispatch!(zero => edges_and_cdfs(zero, point, step));
    for (x, cdf) in edges.into_iter().zip(cdfs) {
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

    /// Of excesses that each have their own GPD. Rounded ones are spread evenly over their cells, since ties would pass for a misfit.
    pub(super) fn of_spread_excesses(self, fit: &Fit) -> f64 {
        let model = &fit.model;
        let reduced = |(block, x): (usize, f64)| {
            let offset = 2.0 * golden_share(block) - 1.0;
            let point = model.points.get(block);
            // The highest cell may reach past the endpoint.
            Some(point.reduce(x + offset * model.gauge.half))
                .filter(|y| y.is_finite())
                .unwrap_or_else(|| point.reduce(x))
        };
        self.continuous(&mut ascending(model.blocks.maxima().enumerate().map(reduced)))
    }

    /// From ascending reduced variates, which it pads to whole vectors.
    fn continuous(self, reduced: &mut Vec<f64>) -> f64 {
        let count = reduced.len();
        let n = count as f64;
        reduced.resize(count.next_multiple_of(MAX_LANES), f64::NAN);
        let sum = dispatch!(zero => self.sum_by_rank(zero, reduced, n));
        match self {
            Self::AndersonDarling => -n - sum / n,
            Self::CramerVonMises => 1.0 / (12.0 * n) + sum,
        }
    }

    #[inline(always)]
    fn sum_by_rank<T: Real>(self, zero: T, reduced: &[f64], n: f64) -> f64 {
        let mut odd = zero.load(&[1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0]);
        let mut total = zero;
        for slot in reduced.chunks_exact(T::LANES) {
            let y = zero.load(slot);
            let cdf = -(-y).expo_m1();
            let term = if self == Self::AndersonDarling {
                odd * cdf.loge() + (odd - 2.0 * n) * y
            } else {
                let gap = odd * (0.5 / n) - cdf;
                gap * gap
            };
            total = total + term.when(odd.below(2.0 * n), zero);
            odd = odd + 2.0 * T::LANES as f64;
        }
        total.total()
    }
}

#[inline(always)]
fn reduce_each<T: Real>(zero: T, points: &Points, values: &mut [f64]) {
    for at in (0..values.len()).step_by(T::LANES) {
        points.load(zero, at).reduce(zero.load(&values[at..])).store(&mut values[at..]);
    }
}

/// Sorts each value's reduced variate into `buffer`.
fn sorted_reduced(fit: &Fit, buffer: &mut Vec<f64>) {
    buffer.clear();
    buffer.extend(fit.model.blocks.maxima());
    let model = &fit.model;
    if model.law.is_limit() {
        buffer.resize(model.blocks.stride, f64::NAN);
        dispatch!(zero => reduce_each(zero, &model.points, buffer));
        buffer.truncate(fit.n());
    } else {
        paced(&mut *buffer)
            .enumerate()
            .for_each(|(block, x)| *x = model.law.reduce(*x, &model.points.get(block)));
    }
    sort(buffer);
}

impl Statistic for Edf {
    fn is_by_rank(&self) -> bool {
        true
    }

    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let has_cells = fit.model.design.is_stationary() && fit.scheme() == Scheme::Excesses;
        let Some(grid) = fit.model.gauge.grid.filter(|_| has_cells) else {
            sorted_reduced(fit, &mut scratch.buffer);
            if fit.scheme() == Scheme::Blocks {
                // From the Gumbel scale to the exponential.
                paced(&mut scratch.buffer).for_each(|y| *y = -ln_1m_exp((-*y).exp()));
            }
            return out.fill(self.continuous(&mut scratch.buffer));
        };
        let (nodes, count) = cell_edges(&fit.model.points.get(0), grid.step);
        let values = &fit.model.blocks.values[..fit.n()];
        let n = values.len() as f64;
        let mut below = [0; CELLS];
        // The data are in order, and so is a replicate that is drawn for this statistic alone.
        if is_ascending(values) {
            below
                .iter_mut()
                .zip(&nodes[..count])
                .for_each(|(below, node)| *below = values.partition_point(|&x| x <= node.x));
        } else {
            dispatch!(_zero => count_below(values, &nodes, &mut below));
        }
        let term = |(node, below): (&Node, usize)| {
            node.mass * self.weight(node.cdf) * (below as f64 - n * node.cdf).powi(2)
        };
        out[0] = nodes[..count].iter().zip(below).map(term).sum::<f64>() / n;
    }
}
