//! The posterior of a GEV or a GPD, reduced to one dimension.
//!
//! Let σ be the scale at an origin: the lowest of n values, or their threshold. Let θ = ξ/σ, a = 1/σ, and
//! y = ln(1 + θx)/θ for a level x above the origin. A block passes x at the rate c·exp(−ay). With S = Σ exp(−ay)
//! over the exposures, such as each block below its own lowest value, cS is Gamma(n). Then (θ, ln a) has a density
//! proportional to a^p exp(−(a + θ) Σy) S^(−n) π(ξ). For maxima, p is n − 2. For excesses it is n − 1, and their
//! one exposure is the threshold's.
//!
//! The values are scaled to run from 0 to 1, and the coordinate of θ is ln(1 + θ), which has no edge. That of a is
//! z, with a = a₀(1 + zd), in which its law given θ is roughly standard normal. A sum over z leaves the density
//! of θ and a few moments. Each lane of a vector works at a θ of its own.

use std::f64::consts::LN_2;

use crate::interrupt::checkpoint;
use crate::model::prior::Density;
use crate::model::scheme::Scheme;
use crate::numeric::arrays;
use crate::numeric::kernel::reduce;
use crate::numeric::lanes::Real;
use crate::numeric::sorted::sort_by;
use crate::sample::drawn::Sample;
use crate::sample::observation::Observation;

/// With fewer values, the cube roots of the gamma variables are too far from normal.
const FEWEST_VALUES: f64 = 10.0;
/// The search for a₀ ends with a step of fewer standard deviations than this. It need only be near the mode.
const SETTLED: f64 = 0.3;
const MOST_STEPS: usize = 30;
/// The product of so many factors 1 + θx is a float for any coordinate within ±40.
const FACTORS: usize = 16;
/// So many products are formed side by side, since each multiplication must wait for the one before.
const STRANDS: usize = 4;
/// A θ nearer to 0 than this counts as this, since the logarithms of such products would have too few digits.
const LEAST_THETA: f64 = 1e-7;
/// Stands for the infinite y of a level beyond the support, so that products with zero stay zero.
const BEYOND: f64 = 1e9;
/// Keeps the moments defined where a prior's edge leaves only one z.
const LEAST_VARIANCE: f64 = 1e-12;

/// How many numbers [`moments`] gives.
pub(super) const MOMENTS: usize = 8;

pub(super) struct Integrand<'a> {
    /// Padded with zeros.
    values: Vec<f64>,
    /// The distinct levels of the exposures, each with how many blocks stayed below it, apart from the values.
    exposures: Vec<[f64; 2]>,
    /// The exposure of a threshold, whose y is always 0.
    at_threshold: f64,
    power: f64,
    prior: &'a Density,
    /// A smooth stand-in for the prior, which only guides where the nodes go.
    guide: Density,
    pub total: f64,
    pub origin: f64,
    pub range: f64,
}

/// The integrand at one θ.
struct Slice<T> {
    theta: T,
    /// Σy over the values.
    reduced_sum: T,
    /// Each exposure's y.
    reduced: Vec<T>,
    /// a₀,
    mode: T,
    /// and the standard deviation d of ln a there.
    deviation: T,
    /// The part of the log density that does not depend on z.
    constant: T,
}

impl<'a> Integrand<'a> {
    /// `None` if the sample is too small, or if any of the observations is no exposure.
    pub fn of(
        sample: &Sample,
        scheme: Scheme,
        observations: &[Observation],
        prior: &'a Density,
    ) -> Option<Self> {
        let is_of_blocks = scheme == Scheme::Blocks;
        let mut values = sample.rows.clone();
        values.retain(|x| !x.is_nan());
        let total = values.len() as f64;
        let lowest = if is_of_blocks { arrays::lowest(&values) } else { 0.0 };
        let range = arrays::highest(&values) - lowest;
        values.iter_mut().for_each(|x| *x = (*x - lowest) / range);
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
        let merged = |tied: &[[f64; 2]]| [(tied[0][0] - lowest) / range, tied.iter().map(|own| own[1]).sum()];
        (total >= FEWEST_VALUES && range > 0.0 && range.is_finite()).then(|| Self {
            values: arrays::padded(values),
            exposures: exposures.chunk_by(|a, b| a[0] == b[0]).map(merged).collect(),
            at_threshold: if is_of_blocks { 0.0 } else { total },
            power: total - if is_of_blocks { 2.0 } else { 1.0 },
            prior,
            guide: prior.smoothed(),
            total,
            origin: lowest + sample.thresholds.first().unwrap_or(&0.0),
            range,
        })
    }

    /// Σ ln(1 + θx) over the values, with one logarithm in all.
    #[inline(always)]
    fn log_product<T: Real>(&self, theta: T) -> T {
        let one = theta.splat(1.0);
        let mut products = [one; STRANDS];
        let mut doublings = theta.splat(0.0);
        for group in self.values.chunks(FACTORS * STRANDS) {
            for values in group.as_chunks::<STRANDS>().0 {
                for (product, &x) in products.iter_mut().zip(values) {
                    *product = theta.fma(one.splat(x), one) * *product;
                }
            }
            for product in &mut products {
                let (exponent, mantissa) = product.split();
                doublings = doublings + exponent;
                *product = mantissa;
            }
        }
        ((products[0] * products[1]) * (products[2] * products[3])).loge() + doublings * LN_2
    }

    /// S, and the same sum weighted by y and by its square.
    #[inline(always)]
    fn exposure_sums<T: Real>(&self, reduced: &[T], a: T) -> [T; 3] {
        let mut sums = [a.splat(self.at_threshold), a.splat(0.0), a.splat(0.0)];
        for (&y, &[_, blocks]) in reduced.iter().zip(&self.exposures) {
            let term = (y * -a).expo() * blocks;
            sums = [sums[0] + term, term.fma(y, sums[1]), (term * y).fma(y, sums[2])];
        }
        sums
    }

    /// Newton's method for the mode of ln a, and the standard deviation d there.
    #[inline(always)]
    fn conditional_mode<T: Real>(&self, theta: T, reduced_sum: T, reduced: &[T]) -> [T; 2] {
        let n = self.total;
        let zero = theta.splat(0.0);
        // Maxima lie about two scales above the lowest on average, and excesses one above their threshold.
        let mut a = theta.splat(if reduced.is_empty() { n } else { 2.0 * n }) / reduced_sum;
        let mut deviation = zero;
        // A lane that has settled stays as it is, so that no result depends on the width of the vectors.
        let mut is_moving = theta.splat(1.0);
        for _ in 0..MOST_STEPS {
            let shape = theta / a;
            let [sum, first, second] = self.exposure_sums(reduced, a);
            let mean = first / sum;
            let [prior_slope, prior_curvature] = self.guide.smooth_derivatives(shape);
            let of_values = a * (reduced_sum - mean * n);
            let slope = -of_values - shape * prior_slope + self.power;
            // Each part is kept from the sign that would send the step the wrong way.
            let information = of_values.at_least(n / 2.0)
                + a * a * (second / sum - mean * mean).at_least(0.0) * n
                + (-shape * shape.fma(prior_curvature, prior_slope)).at_least(0.0);
            deviation = (a.splat(1.0) / information.root()).when(is_moving.above(0.0), deviation);
            a = a * (is_moving * slope * deviation * deviation).at_least(-1.0).at_most(1.0).expo();
            is_moving = is_moving.when((slope * deviation).magnitude().above(SETTLED), zero);
            if is_moving.total() == 0.0 {
                break;
            }
        }
        [a, deviation]
    }

    /// At the coordinate `at` of θ.
    #[inline(always)]
    fn slice<T: Real>(&self, at: T) -> Slice<T> {
        checkpoint();
        let one = at.splat(1.0);
        let theta = at.expo_m1().when(at.magnitude().above(LEAST_THETA), at.splat(LEAST_THETA));
        let inverse = one / theta;
        let mut reduced = vec![one; self.exposures.len()];
        for (y, &[level, _]) in reduced.iter_mut().zip(&self.exposures) {
            *y = reduce(at.splat(level), theta, inverse).at_least(-BEYOND).at_most(BEYOND);
        }
        let log_product = self.log_product(theta);
        let reduced_sum = log_product * inverse;
        let [mode, deviation] = self.conditional_mode(theta, reduced_sum, &reduced);
        // The first two terms are the Jacobians of the coordinates.
        let constant = at + (mode * deviation).loge() - log_product;
        Slice { theta, reduced_sum, reduced, mode, deviation, constant }
    }

    /// The log density without the prior, and a and ln S, at so many values of z, a `step` apart from the `first` on.
    #[inline(always)]
    fn along<T: Real>(&self, slice: &Slice<T>, first: T, step: f64, count: usize) -> Vec<[T; 3]> {
        let lowest = slice.mode * (first * slice.deviation + 1.0);
        let stride = slice.mode * slice.deviation * step;
        let mut points = vec![[first.splat(self.at_threshold); 3]; count];
        // At even steps of a, each exposure's terms of S are a geometric series.
        for (&y, &[_, blocks]) in slice.reduced.iter().zip(&self.exposures) {
            let ratio = (y * -stride).expo();
            let mut term = (y * -lowest).expo() * blocks;
            for [_, _, sum] in &mut points {
                *sum = *sum + term;
                term = term * ratio;
            }
        }
        for (index, point) in points.iter_mut().enumerate() {
            let a = stride * index as f64 + lowest;
            let log_sum = point[2].loge();
            let of_values = a.loge() * (self.power - 1.0) - a * slice.reduced_sum;
            *point = [slice.constant + of_values - log_sum * self.total, a, log_sum];
        }
        points
    }

    /// Laplace's approximation to the log density of the coordinate `at`.
    #[inline(always)]
    pub fn rough_log_density<T: Real>(&self, at: T) -> T {
        let slice = self.slice(at);
        let shape = slice.theta / slice.mode;
        // The shape must be above −1, which may hold only some standard deviations from the mode.
        let shortfall = (-shape).at_least(1.0).loge() / slice.deviation;
        self.along(&slice, at.splat(0.0), 0.0, 1)[0][0] + self.guide.log_in_lanes(shape)
            - shortfall * shortfall * 0.5
    }

    /// The [`moments`] at the coordinate `at`, with the prior and without it. They are sums over so many values
    /// of z, a `step` apart from the `first` on.
    #[inline(always)]
    pub fn moments<T: Real>(&self, at: T, first: T, step: f64, count: usize) -> [[T; MOMENTS]; 2] {
        let slice = self.slice(at);
        let mut with_prior = self.along(&slice, first, step, count);
        let mut without = with_prior.clone();
        let excluded = at.splat(f64::NEG_INFINITY);
        for ([log, a, _], [flat, ..]) in with_prior.iter_mut().zip(&mut without) {
            let shape = slice.theta / *a;
            let log_prior = self.prior.log_in_lanes(shape).when(shape.above(-1.0), excluded);
            let is_allowed = log_prior.when(a.above(0.0), excluded).above(f64::NEG_INFINITY);
            *flat = flat.when(is_allowed, excluded);
            *log = (*log + log_prior).when(is_allowed, excluded);
        }
        [moments(slice.theta, with_prior), moments(slice.theta, without)]
    }
}

/// From points with their log weights, their a and their ln S. In order: the log of the whole weight; the shape and
/// the scale at the mean of a; the mean of ln S; the coefficient of variation and the skewness of a; and the two
/// coefficients of ln S as a parabola in a over its mean.
#[inline(always)]
fn moments<T: Real>(theta: T, mut points: Vec<[T; 3]>) -> [T; MOMENTS] {
    let zero = theta.splat(0.0);
    let mut top = zero.splat(f64::MIN);
    for &[log, ..] in &points {
        top = log.when((log - top).above(0.0), top);
    }
    let mut sums = [zero; 3];
    for [weight, a, log_sum] in &mut points {
        *weight = (*weight - top).expo();
        sums = [sums[0] + *weight, weight.fma(*a, sums[1]), weight.fma(*log_sum, sums[2])];
    }
    let share = zero.splat(1.0) / sums[0];
    let scale = sums[0] / sums[1];
    let mean_log_sum = sums[2] * share;
    let mut variance = zero.splat(LEAST_VARIANCE);
    let mut third = zero;
    let mut covariance = zero;
    let mut curved = zero;
    for &[weight, a, log_sum] in &points {
        let distance = a * scale - 1.0;
        let first = weight * share * distance;
        let second = first * distance;
        variance = variance + second;
        third = second.fma(distance, third);
        covariance = first.fma(log_sum - mean_log_sum, covariance);
        curved = second.fma(log_sum - mean_log_sum, curved);
    }
    let stretch = variance.root();
    let slope = covariance / variance;
    let bend = (curved - slope * third) / (variance * variance * 2.0);
    [
        top + sums[0].loge(),
        theta * scale,
        scale,
        mean_log_sum,
        stretch,
        third / (variance * stretch),
        slope,
        bend,
    ]
}
