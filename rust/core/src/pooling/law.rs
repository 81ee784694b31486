//! A site's law, by its pooled L-moments and their errors, and what it says of levels and periods.

use std::f64::consts::FRAC_PI_2;

use crate::distribution::Params;
use crate::engine::driver::{Runner, Stop, Task};
use crate::error::{Result, require};
use crate::law::table::Law;
use crate::sample::tail::Tail;

/// Fifty times the variance of the L-skewness of 50 GEV values, at a true one of −0.3, −0.2 and so on to 0.7.
/// Each is from 8,000 simulated samples. It serves every law, since it only adjusts errors that the data give.
const SKEWNESS_VARIANCES: [f64; 11] =
    [0.240, 0.207, 0.186, 0.183, 0.210, 0.279, 0.405, 0.576, 0.751, 0.888, 0.972];
/// The search for a limit turns toward the steepest direction this many times.
const TURNS: usize = 2;
/// In standard deviations, for the differences that give that direction.
const STEP: f64 = 0.01;
/// A reduced variate beyond this is as good as infinite, and has no direction.
const FARTHEST: f64 = 700.0;

/// Standard normal errors of the three statistics, of the slope and of the share of dry years.
type Errors = [f64; 5];

/// What the laws of one network have in common.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// Which end is extreme.
    pub tail: Tail,
    /// Whether the values have a true zero, so that spread and mean are relative.
    pub is_ratio: bool,
    /// If so, no level of a lower tail is negative either.
    pub is_never_negative: bool,
    /// Whether a trend multiplies the values.
    pub scales: bool,
    /// The law of every site. The statistics are of the values on the scale of its location.
    pub law: Law,
    /// Its shape, if that is not estimated.
    pub shape: Option<f64>,
}

impl Form {
    /// Whether a member of the law has this L-skewness. An interval may pass beyond those, but no estimate.
    pub fn holds(&self, skewness: f64) -> bool {
        let member = || self.law.match_quickly([0.0, 1.0, skewness], self.shape);
        self.law.is_limit() || member().is_some_and(|member| self.law.holds(member.shape))
    }
}

/// One site's law, of oriented values.
#[derive(Clone, Copy, Debug, Default)]
pub struct SiteLaw {
    /// The L-skewness; the log of the L-CV or of the second L-moment; and the mean or its log.
    pub centre: [f64; 3],
    /// The rows of the Cholesky factor of their covariance.
    pub root: [[f64; 3]; 3],
    /// The share of years at zero. The rest of the law is that of the other years.
    pub dry: f64,
    /// The standard error of the arcsine of its root.
    pub dry_error: f64,
    /// The covariate's mean over the site's years, where the slope's error does not move the law.
    pub middle: f64,
    /// On the covariate.
    pub slope: f64,
    /// Its standard error.
    pub slope_error: f64,
}

/// The years times the variance of a sample's L-skewness.
pub(super) fn skewness_variance(skewness: f64) -> f64 {
    let last = SKEWNESS_VARIANCES.len() - 1;
    let place = (10.0 * skewness + 3.0).clamp(0.0, last as f64);
    let below = (place as usize).min(last - 1);
    SKEWNESS_VARIANCES[below]
        + (place - below as f64) * (SKEWNESS_VARIANCES[below + 1] - SKEWNESS_VARIANCES[below])
}

impl SiteLaw {
    /// How many numbers one is, in a table.
    pub const WIDTH: usize = 17;

    /// As a row of such a table.
    pub fn to_row(&self) -> impl Iterator<Item = f64> {
        self.centre.into_iter().chain(self.root.into_iter().flatten()).chain([
            self.dry,
            self.dry_error,
            self.middle,
            self.slope,
            self.slope_error,
        ])
    }

    fn from_row(row: &[f64]) -> Self {
        let three = |start: usize| [row[start], row[start + 1], row[start + 2]];
        Self {
            centre: three(0),
            root: [3, 6, 9].map(three),
            dry: row[12],
            dry_error: row[13],
            middle: row[14],
            slope: row[15],
            slope_error: row[16],
        }
    }

    /// The share of dry years, if it errs by this much toward more extreme levels.
    fn dry_share(&self, tail: Tail, normal: f64) -> f64 {
        (self.dry.sqrt().asin() - tail.orient(normal) * self.dry_error).clamp(0.0, FRAC_PI_2).sin().powi(2)
    }

    /// Location, scale and shape, if the statistics and the slope err by these standard normal amounts.
    fn parameters(&self, form: Form, covariate: f64, normal: Errors) -> Option<Params> {
        let errors = self.root.map(|row| (0..3).map(|k| row[k] * normal[k]).sum::<f64>());
        // A heavier tail is harder to estimate, so an error is scaled to that of the law which it proposes.
        let stretch_at = |stretch: f64| {
            (skewness_variance(self.centre[0] + stretch * errors[0]) / skewness_variance(self.centre[0]))
                .sqrt()
        };
        let stretch = if form.shape.is_some() { 1.0 } else { stretch_at(stretch_at(1.0)) };
        let [skewness, spread, middle] = std::array::from_fn(|k| self.centre[k] + stretch * errors[k]);
        let mean = if form.is_ratio { form.tail.orient(middle.exp()) } else { middle };
        let l2 = spread.exp() * if form.is_ratio { mean.abs() } else { 1.0 };
        let Params { loc, scale, shape } = form.law.match_quickly([mean, l2, skewness], form.shape)?;
        let change = covariate * self.slope + (covariate - self.middle) * self.slope_error * normal[3];
        Some(if !form.scales {
            Params { loc: loc + change, scale, shape }
        } else if form.law.is_logarithmic() {
            // A factor on the values shifts their logarithms.
            Params { loc: loc + form.law.linearize(form.tail.orient(change.exp())), scale, shape }
        } else {
            Params { loc: loc * change.exp(), scale: scale * change.exp(), shape }
        })
    }
}

/// A function at no error, and its least and greatest on the sphere of this radius. They are its quantiles, as far as it is monotone.
fn with_limits(
    function: impl Fn(Errors) -> f64,
    radius: f64,
    dimensions: usize,
    from_plateau: Errors,
) -> [f64; 3] {
    let direction = |at: Errors, value: f64| {
        let mut slopes = [0.0; 5];
        for k in 0..dimensions {
            let mut moved = at;
            moved[k] += STEP;
            slopes[k] = function(moved) - value;
        }
        let length = slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        (length > 0.0).then(|| slopes.map(|slope| slope / length))
    };
    let estimate = function([0.0; 5]);
    // At zero, or beyond an endpoint, nothing changes nearby.
    let first = direction([0.0; 5], estimate).unwrap_or(from_plateau);
    let limit = |radius: f64| {
        let mut at = first.map(|x| x * radius);
        let mut value = function(at);
        for _ in 1..TURNS {
            at = direction(at, value).map_or(at, |turned| turned.map(|x| x * radius));
            let turned = function(at);
            value = if (turned - value) * radius > 0.0 { turned } else { value };
        }
        value
    };
    [estimate, limit(-radius).min(estimate), limit(radius).max(estimate)]
}

/// What to ask of every site.
#[derive(Clone, Copy, Debug)]
pub struct PooledQuery<'a> {
    /// The table of the sites' laws.
    pub laws: &'a [f64],
    /// How to read them.
    pub form: Form,
    /// A row for each site, of periods or else of levels.
    pub arguments: &'a [f64],
    /// Whether they are periods, whose levels are wanted.
    pub are_periods: bool,
    /// Where the covariate stands.
    pub covariate: f64,
    /// The normal quantile of the upper limit.
    pub critical: f64,
}

impl PooledQuery<'_> {
    /// The estimate and its two limits for each argument.
    pub fn answer(&self, runner: &mut Runner) -> Result<Vec<f64>> {
        let sites = self.laws.len() / SiteLaw::WIDTH;
        require(
            sites > 0 && self.arguments.len().is_multiple_of(sites),
            "each site needs a row of arguments",
        )?;
        runner.run(self, self.arguments.len())
    }
}

impl Task for PooledQuery<'_> {
    type Workspace = ();

    fn width(&self) -> usize {
        3
    }

    fn workspace(&self) {}

    fn fill(&self, (): &mut (), index: usize, row: &mut [f64], _: &Stop) {
        let site = index / (self.arguments.len() / (self.laws.len() / SiteLaw::WIDTH));
        let law = SiteLaw::from_row(&self.laws[site * SiteLaw::WIDTH..]);
        let Form { tail, is_never_negative, .. } = self.form;
        let argument = self.arguments[index];
        if law.centre[0].is_nan() || argument.is_nan() || !self.form.holds(law.centre[0]) {
            return;
        }
        let dimensions = if law.dry_error > 0.0 { 5 } else { 3 + usize::from(law.slope_error > 0.0) };
        // Dry years are the most extreme of a lower tail, and the mildest of an upper one.
        let dry_beyond = |dry: f64| if tail == Tail::Lower { dry } else { 0.0 };
        let parameters = |normal| law.parameters(self.form, self.covariate, normal);
        let has_true_zero = self.form.is_ratio || self.form.law.is_logarithmic();
        let ends_at_zero = is_never_negative && (tail == Tail::Lower || has_true_zero);
        let answer = if self.are_periods {
            let level = |normal: Errors| {
                let dry = law.dry_share(tail, normal[4]);
                let chance = (argument.recip() - dry_beyond(dry)) / (1.0 - dry);
                if !(chance > 0.0 && chance < 1.0) {
                    return 0.0;
                }
                let reduced = -(-(-chance).ln_1p()).ln();
                parameters(normal).map_or(f64::NAN, |member| self.form.law.level_under(reduced, member))
            };
            with_limits(level, self.critical, dimensions, [0.0, 0.0, 0.0, 0.0, 1.0])
                .map(|level| tail.orient(level))
                .map(|level| if ends_at_zero { level.max(0.0) } else { level })
        } else if ends_at_zero && argument < 0.0 {
            [if tail == Tail::Lower { f64::INFINITY } else { 1.0 }; 3]
        } else {
            let reduced = |normal: Errors| {
                let y = parameters(normal)
                    .map_or(f64::NAN, |member| self.form.law.reduce_under(tail.orient(argument), member));
                let dry = law.dry_share(tail, normal[4]);
                let of_others = if argument == 0.0 && dry > 0.0 {
                    f64::from(tail == Tail::Upper)
                } else {
                    -(-(-y).exp()).exp_m1()
                };
                let chance = dry_beyond(dry) + (1.0 - dry) * of_others;
                (-(-(-chance).ln_1p()).ln()).clamp(-FARTHEST, FARTHEST)
            };
            let period = |y: f64| if y < FARTHEST { -(-(-y).exp()).exp_m1().recip() } else { f64::INFINITY };
            with_limits(reduced, self.critical, dimensions, [-1.0, 0.0, 0.0, 0.0, 0.0]).map(period)
        };
        row.copy_from_slice(&answer);
    }
}
