//! The posterior of a GEV or a GPD, reduced to two dimensions.
//!
//! Let σ be the scale at an origin: the lowest of n values, or their threshold. Let θ = ξ/σ, a = 1/σ, and
//! y = ln(1 + θx)/θ for a level x above the origin. A block passes x at the rate c·exp(−ay). With S = Σ exp(−ay)
//! over the exposures, such as each block below its own lowest value, cS is Gamma(n). Then (θ, ln a) has a density
//! proportional to a^p exp(−(a + θ) Σy) S^(−n) π(ξ). For maxima, p is n − 2. For excesses it is n − 1, and their
//! one exposure is the threshold's.
//!
//! The values are scaled to run from 0 to 1, and the coordinate of θ is ln(1 + θ), which has no edge. That of a is
//! z, with a = a₀(1 + zd/3)³, in which its law given θ is nearly standard normal.

use super::grid::Knot;
use crate::model::prior::Density;
use crate::model::scheme::Scheme;
use crate::numeric::arrays::{self, map, padded};
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::{Real, dispatch};
use crate::numeric::normal;
use crate::numeric::sorted::{kept_if, sort_by};
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;

/// With fewer values, the cube roots of the gamma variables are too far from normal.
const FEWEST_VALUES: f64 = 10.0;
/// Given θ, the integrand is found at 0 and at ± these values of z, and is a quartic between them.
const TABLED: [f64; 2] = [2.0, 3.6];
/// The search for a₀ ends with a step of fewer standard deviations than this. It need only be near the mode.
const SETTLED: f64 = 0.3;
const MOST_STEPS: usize = 30;
/// So many factors 1 + θx share one logarithm. Their product is a float for any θ below e⁴⁰.
const FACTORS: usize = 16;
/// A θ nearer to 0 than this counts as this, since the logarithms of such products would have too few digits.
const LEAST_THETA: f64 = 1e-7;
/// Stands for the infinite y of a level beyond the support, so that products with zero stay zero.
const BEYOND: f64 = 1e9;
/// A shape this many standard deviations above −1 loses nothing to that edge.
const CLEAR_OF_EDGE: f64 = 4.0;

/// The numbers of a [`Slice`] that nodes interpolate: ln a₀, d/3, and then the coefficients in z of the
/// log density without the prior, and of ln S.
pub(super) const CHANNELS: usize = 12;

pub(super) struct Integrand {
    /// This list and the next three are padded with zeros.
    values: Vec<f64>,
    /// The distinct levels of the exposures.
    levels: Vec<f64>,
    /// How many blocks stayed below each, apart from the values.
    blocks: Vec<f64>,
    /// Each level's y at the θ in hand.
    reduced: Vec<f64>,
    /// The exposure of a threshold, whose y is always 0.
    at_threshold: f64,
    power: f64,
    /// A smooth stand-in for the prior, which only guides where the nodes go.
    guide: Density,
    pub total: f64,
    pub origin: f64,
    pub range: f64,
}

/// The integrand at one θ.
pub(super) struct Slice {
    log_density: f64,
    /// How far ln a₀ lies from its first guess. A neighbour starts from that.
    correction: f64,
    pub channels: [f64; CHANNELS],
}

impl Knot for Slice {
    fn log_density(&self) -> f64 {
        self.log_density
    }
}

impl Integrand {
    /// `None` if the sample is too small, or if any of the observations is no exposure.
    pub fn of(
        sample: &Sample,
        scheme: Scheme,
        observations: &[Observation],
        prior: &Density,
    ) -> Option<Self> {
        let is_of_blocks = scheme == Scheme::Blocks;
        let values = kept_if(&sample.rows, |x| !x.is_nan());
        let total = values.len() as f64;
        let lowest = if is_of_blocks { arrays::lowest(&values) } else { 0.0 };
        let range = arrays::highest(&values) - lowest;
        let mut exposures = Vec::new();
        if is_of_blocks {
            let last = |block: &[f64]| Some([*block.iter().rfind(|x| !x.is_nan())?, 1.0]);
            exposures.extend(sample.rows.chunks(sample.r).filter_map(last));
        }
        for observation in observations {
            exposures.push(match *observation {
                Observation::Exposure { above, blocks } => [above, blocks],
                Observation::Unobserved { above, blocks } => [above, -blocks],
                _ => return None,
            });
        }
        sort_by(&mut exposures, |a, b| a[0].total_cmp(&b[0]));
        let merged = |tied: &[[f64; 2]]| (tied[0][0], tied.iter().map(|exposure| exposure[1]).sum::<f64>());
        let (levels, blocks): (Vec<f64>, Vec<f64>) =
            exposures.chunk_by(|a, b| a[0] == b[0]).map(merged).unzip();
        let scaled = |levels: &[f64]| padded(map!(x = levels => (x - lowest) / x.splat(range)));
        (total >= FEWEST_VALUES && range > 0.0 && range.is_finite()).then(|| Self {
            values: scaled(&values),
            levels: scaled(&levels),
            reduced: padded(levels),
            blocks: padded(blocks),
            at_threshold: if is_of_blocks { 0.0 } else { total },
            power: total - if is_of_blocks { 2.0 } else { 1.0 },
            guide: prior.smoothed(),
            total,
            origin: lowest + sample.thresholds.first().unwrap_or(&0.0),
            range,
        })
    }

    /// Sets each level's y, and returns the sum of y over the values.
    #[inline(always)]
    fn reduce_levels<T: Real>(&mut self, zero: T, theta: f64) -> f64 {
        for (levels, slot) in self.levels.chunks_exact(T::LANES).zip(self.reduced.chunks_exact_mut(T::LANES))
        {
            let y = reduce(zero.load(levels), zero.splat(theta), zero.splat(theta.recip()));
            y.at_least(-BEYOND).at_most(BEYOND).store(slot);
        }
        let one = zero.splat(1.0);
        let mut sum = zero;
        for group in self.values.chunks(FACTORS * T::LANES) {
            let mut product = one;
            for values in group.chunks_exact(T::LANES) {
                product = zero.load(values).fma(zero.splat(theta), one) * product;
            }
            sum = product.loge() + sum;
        }
        sum.total() / theta
    }

    /// S, and the same sum weighted by y and by its square.
    #[inline(always)]
    fn exposure_sums<T: Real>(&self, zero: T, a: f64) -> [f64; 3] {
        let mut sums = [zero; 3];
        for (blocks, y) in self.blocks.chunks_exact(T::LANES).zip(self.reduced.chunks_exact(T::LANES)) {
            let y = zero.load(y);
            let term = zero.load(blocks) * (y * -a).expo();
            sums = [sums[0] + term, term.fma(y, sums[1]), (term * y).fma(y, sums[2])];
        }
        [self.at_threshold + sums[0].total(), sums[1].total(), sums[2].total()]
    }

    /// Newton's method for the mode of ln a, and the standard deviation d there.
    fn conditional_mode(&self, theta: f64, reduced_sum: f64, mut log_a: f64) -> [f64; 2] {
        let n = self.total;
        let mut deviation = f64::NAN;
        for _ in 0..MOST_STEPS {
            let a = log_a.exp();
            let shape = theta / a;
            let [sum, first, second] = dispatch!(zero => self.exposure_sums(zero, a));
            let mean = first / sum;
            let [_, prior_slope, prior_curvature] = self.guide.log(shape);
            let of_values = a * (reduced_sum - n * mean);
            let slope = self.power - of_values - shape * prior_slope;
            // Each part is kept from the sign that would send the step the wrong way.
            let information = of_values.max(n / 2.0)
                + n * a * a * (second / sum - mean * mean).max(0.0)
                + (-shape * prior_slope - shape * shape * prior_curvature).max(0.0);
            deviation = information.sqrt().recip();
            log_a += (slope / information).clamp(-1.0, 1.0);
            if slope.is_nan() || (slope * deviation).abs() < SETTLED {
                break;
            }
        }
        [log_a, deviation]
    }

    /// At the coordinate `at` of θ. A slice that is only scouting has no channels.
    pub fn slice(&mut self, at: f64, neighbour: Option<&Slice>, is_scouting: bool) -> Slice {
        let n = self.total;
        let theta = Some(at.exp_m1()).filter(|theta| theta.abs() > LEAST_THETA).unwrap_or(LEAST_THETA);
        let reduced_sum = dispatch!(zero => self.reduce_levels(zero, theta));
        let guess = (n / reduced_sum).ln();
        let start = guess + neighbour.map_or(0.0, |neighbour| neighbour.correction);
        let [log_mode, deviation] = self.conditional_mode(theta, reduced_sum, start);
        let mode = log_mode.exp();
        // The last two terms are the Jacobians of the coordinates.
        let constant = self.power * log_mode - theta * reduced_sum + at + deviation.ln();
        let tabled = |z: f64| {
            let root = 1.0 + z * deviation / 3.0;
            let a = mode * root * root * root;
            let log_sum = dispatch!(zero => self.exposure_sums(zero, a)[0]).ln();
            [constant + (3.0 * self.power - 1.0) * root.ln() - a * reduced_sum - n * log_sum, log_sum]
        };
        let middle = tabled(0.0);
        let mut channels = [log_mode; CHANNELS];
        if !is_scouting {
            let table =
                [middle, tabled(-TABLED[0]), tabled(TABLED[0]), tabled(-TABLED[1]), tabled(TABLED[1])];
            channels[1] = deviation / 3.0;
            channels[2..7].copy_from_slice(&quartic(table.map(|row| row[0])));
            channels[7..].copy_from_slice(&quartic(table.map(|row| row[1])));
        }
        // The shape is above −1 only where a is above −θ.
        let room = if theta < 0.0 { (log_mode - (-theta).ln()) / deviation } else { f64::INFINITY };
        let allowed = if room < CLEAR_OF_EDGE { normal::log_cdf(room) } else { 0.0 };
        let log_density = middle[0] + self.guide.log(theta / mode)[0] + allowed;
        Slice { log_density, correction: log_mode - guess, channels }
    }
}

/// The coefficients, from the constant up, of the quartic through values at 0 and then at ± each of [`TABLED`].
fn quartic([middle, near_left, near_right, far_left, far_right]: [f64; 5]) -> [f64; 5] {
    let [near, far] = TABLED;
    let split = |at_near: f64, at_far: f64| {
        let higher = (at_far - at_near) / (far * far - near * near);
        [at_near - higher * near * near, higher]
    };
    let [first, third] = split((near_right - near_left) / (2.0 * near), (far_right - far_left) / (2.0 * far));
    let bend = |left: f64, right: f64, z: f64| (left + right - 2.0 * middle) / (2.0 * z * z);
    let [second, fourth] = split(bend(near_left, near_right, near), bend(far_left, far_right, far));
    [middle, first, second, third, fourth]
}
