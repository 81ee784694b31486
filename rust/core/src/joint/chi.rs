//! Measures of tail dependence that need only ranks.

use super::sample::Resample;
use crate::numeric::sorted::ascending;

/// The evidence rests on this share as many joint extremes as each margin has exceedances.
const JOINT_SHARE: f64 = 0.5;
/// A resample's joint extremes are sought among this many times as many of the record's.
const CANDIDATES: usize = 4;
/// A rank that is a quantile's, but for rounding, lies on neither side of it.
const SAME_RANK: f64 = 1e-7;

/// Whether dependence lasts into the far tail, by the coefficient of Ledford and Tawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Persistence {
    /// 1 if dependence lasts, 1/2 under independence.
    pub eta: f64,
    /// Akaike's weight of η = 1, against a free η below it.
    pub weight: f64,
}

impl Resample<'_> {
    /// χ and χ̄ at a quantile.
    pub fn chi(&self, quantile: f64) -> [f64; 2] {
        let rank = (1.0 - quantile) * (self.trials + 1.0);
        let edges_at = |rank: f64| self.peaks.each_ref().map(|peaks| peaks.last_below(|own| own < rank));
        let both_above = |[x, y]: [f64; 2]| self.count_where(|pair| (pair[0] > x) & (pair[1] > y));
        let strict = edges_at(rank - SAME_RANK);
        let loose = edges_at(rank + SAME_RANK);
        let both = both_above(strict);
        let overlap = if loose == strict { both } else { both_above(loose) };
        let either = self.peaks[0].above(loose[0]) + self.peaks[1].above(loose[1]) - overlap;
        [
            2.0 - (-either / self.trials).ln_1p() / quantile.ln(),
            2.0 * (1.0 - quantile).ln() / (both / self.trials).ln() - 1.0,
        ]
    }

    /// On exponential margins, the excesses of the smaller of a pair are exponential with mean η.
    pub fn persistence(&self) -> Persistence {
        let events = &self.sample.events;
        let exceedances = [0, 1].map(|side| self.peaks[side].above(events.dependence_thresholds[side]));
        let wanted = (JOINT_SHARE * exceedances[0].min(exceedances[1])) as usize;
        let log_rank =
            |&event: &usize| std::iter::repeat_n(self.joint_rank(event).ln(), self.count(event) as usize);
        let log_ranks = ascending(self.sample.distinct.iter().take(CANDIDATES * wanted).flat_map(log_rank));
        let edge = log_ranks.get(wanted).or(log_ranks.last()).copied().unwrap_or(0.0);
        let beyond = &log_ranks[..log_ranks.partition_point(|&log_rank| log_rank < edge)];
        if beyond.is_empty() {
            return Persistence { eta: f64::NAN, weight: 0.0 };
        }
        let count = beyond.len() as f64;
        let eta = (edge - beyond.iter().sum::<f64>() / count).min(1.0);
        let log_ratio = count * (eta - 1.0 - eta.ln());
        Persistence { eta, weight: 1.0 / (1.0 + (log_ratio - 1.0).exp()) }
    }
}
