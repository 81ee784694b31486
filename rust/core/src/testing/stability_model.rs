//! The likelihood of rows of maxima whose largest may follow a law of its own
//! (Belzile and Davison, 2026).
//!
//! Each law is described at an *anchor* inside the data: by the anchor's reduced variate, the log
//! of the local scale there, and `ln(2 + ξ)`. Max-stability then shifts the first by `ln m` and
//! leaves the others alone, and the ridge on which ξ runs to infinity is a straight line.

use crate::interrupt::{checkpoint, paced};
use crate::law::table::Law;
use crate::model::censored::Distribution;
use crate::model::scheme::Scheme;
use crate::numeric::jet::{Jet, PAIRS, SHAPE};
use crate::numeric::kernel::Point;
use crate::numeric::newton::Objective;
use crate::numeric::quadratic::Quadratic;
use crate::sample::recording::Gauge;

/// The coordinates are the three of the lower values' law, then those that the row maxima's
/// law does not share with it.
pub struct Rows<'a> {
    /// Ascending.
    pub lower: &'a [f64],
    /// Ascending.
    pub maxima: &'a [f64],
    pub gauge: Gauge,
    /// The censoring level as given, if the likelihood is the published one.
    pub published: Option<f64>,
    pub anchor: f64,
    /// How many coordinates the row maxima have to themselves: 0 under the null hypothesis.
    pub own: usize,
}

impl Rows<'_> {
    fn others(&self) -> f64 {
        (self.lower.len() / self.maxima.len()) as f64
    }

    /// The coordinates of the row maxima's law.
    pub fn of_maxima(&self, x: &[f64]) -> [f64; 3] {
        let stable = [x[0] - self.others().ln_1p(), x[1], x[2]];
        [0, 1, 2].map(|k| if k < self.own { x[3 + k] } else { stable[k] })
    }

    fn law(&self, [reduced, log_scale, stretched]: [f64; 3]) -> Distribution {
        Distribution {
            scheme: Scheme::Blocks,
            law: Law::GEV,
            point: Point::new(self.anchor, log_scale, stretched.exp() - 2.0),
            anchored: Some(reduced),
        }
    }

    /// Whether either law's lower endpoint has closed in on its smallest value.
    pub fn is_on_spike(&self, x: &[f64]) -> bool {
        [([x[0], x[1], x[2]], self.lower[0]), (self.of_maxima(x), self.maxima[0])].into_iter().any(
            |(at, smallest)| {
                let point = self.law(at).point;
                let height = (smallest + self.gauge.half).max(self.gauge.limit) - point.loc;
                point.shape > 0.0 && 1.0 + point.shape * height * point.inv_scale < 1e-4
            },
        )
    }

    fn value(&self, law: &Distribution, x: f64) -> Jet<f64> {
        let (low, high) = (x - self.gauge.half, x + self.gauge.half);
        match self.published {
            Some(level) if high <= level => -law.mass_above(level),
            Some(level) if low < level => {
                let (kept, censored) = (law.log_probability(level, high), -law.mass_above(level));
                (kept - law.log_probability(low, high)).exp().times(kept - censored) + censored
            }
            Some(_) => law.log_probability(low, high),
            None => law.recorded(x, &self.gauge),
        }
    }

    /// The log of what the lower values are divided by, given the row's maximum `y`.
    fn truncation(&self, law: &Distribution, y: f64) -> Jet<f64> {
        let (half, others) = (self.gauge.half, self.others());
        if let Some(level) = self.published {
            return law.mass_above(level.max(y + half)) * -others;
        }
        if y < self.gauge.limit || half == 0.0 {
            return law.mass_above(y.max(self.gauge.limit)) * -others;
        }
        // Any number of the others may share the maximum's cell.
        let above = law.mass_above(y + half);
        let (ratio, one) = ((above - law.mass_above(y - half)).exp(), Jet::constant(1.0));
        (0..others as usize).fold(one, |sum, _| sum.times(ratio) + one).ln() - above * others
    }
}

fn sum_over(ascending: &[f64], term: impl Fn(f64) -> Jet<f64>) -> Jet<f64> {
    paced(ascending.chunk_by(|a, b| a == b))
        .fold(Jet::constant(0.0), |sum, tied| sum + term(tied[0]) * tied.len() as f64)
}

fn accumulate(jet: Jet<f64>, law: &Distribution, places: [usize; 3], out: &mut Quadratic) {
    let stretch = [1.0, 1.0, 2.0 + law.point.shape];
    out.value += jet.value;
    (0..3).for_each(|k| out.gradient[places[k]] += jet.gradient[k] * stretch[k]);
    for (i, j) in PAIRS {
        *out.second_mut(places[i].min(places[j]), places[i].max(places[j])) +=
            jet.second(i, j) * stretch[i] * stretch[j];
    }
    *out.second_mut(places[SHAPE], places[SHAPE]) += jet.gradient[SHAPE] * stretch[SHAPE];
}

impl Objective for Rows<'_> {
    fn expand(&mut self, x: &[f64], out: &mut Quadratic) -> bool {
        let (lower, upper) = (self.law([x[0], x[1], x[2]]), self.law(self.of_maxima(x)));
        checkpoint();
        out.clear();
        let given_maxima = sum_over(self.lower, |x| self.value(&lower, x))
            - sum_over(self.maxima, |y| self.truncation(&lower, y));
        accumulate(given_maxima, &lower, [0, 1, 2], out);
        let places = [0, 1, 2].map(|k| if k < self.own { 3 + k } else { k });
        accumulate(sum_over(self.maxima, |y| self.value(&upper, y)), &upper, places, out);
        out.value.is_finite()
    }
}
