//! A point mass at one end of the block extremes, such as the dry years of a river.

use special::Beta;

use super::drawn::Sample;
use super::observation::Observation;
use crate::error::{Result, require, require_count};
use crate::notes::{Flag, Note};

/// A location and a scale, and two values to spare. The shape can have a prior.
const FEWEST_OTHERS: usize = 4;

/// The blocks whose extreme lies at a bound. A law is fitted to the others, and never passes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Atom {
    /// The bound, oriented.
    pub level: f64,
    /// How many blocks lie at it.
    pub count: usize,
    /// How many there are in all.
    pub total: usize,
    /// Whether it is the extreme end, as no flow is for low flows, and not the mild one.
    pub is_extreme: bool,
    /// How many blocks' worth of evidence speak for the atom, and against it. Historical years add to
    /// these, and a year that was observed only in part may count for less than one.
    pub evidence: [f64; 2],
}

impl Atom {
    /// `ties` holds the share that was observed of each block at `level`, and `shares` that of each of the `others`.
    pub(crate) fn of(
        level: f64,
        ties: &[f64],
        others: &[f64],
        shares: &[f64],
        history: &[Observation],
    ) -> Result<Self> {
        let is_extreme = others.iter().all(|&x| x < level);
        let what = match is_extreme {
            true => {
                "values away from the atom to fit (with so many at it, every rare level is the atom itself)"
            }
            false => "values away from the atom",
        };
        require_count(what, others.len(), FEWEST_OTHERS)?;
        require(
            others.iter().all(|&x| (x < level) == is_extreme),
            "an atom must be a bound of the data, but there are values on both sides of it",
        )?;
        // The part of a block that was not observed can only have made its extreme more extreme.
        let evidence = match is_extreme {
            true => [ties.len() as f64, shares.iter().sum()],
            false => [ties.iter().sum(), others.len() as f64],
        };
        Self { level, count: ties.len(), total: ties.len() + others.len(), is_extreme, evidence }
            .with_history(history)
    }

    /// The estimated chance that a block lies at the atom.
    pub fn share(&self) -> f64 {
        self.evidence[0] / (self.evidence[0] + self.evidence[1])
    }

    /// The two shapes of the beta posterior of that chance, under Jeffreys' prior.
    ///
    /// An atom that was never seen has none, and is only a bound: that prior alone would dry up any river.
    pub(crate) fn posterior(&self) -> Option<[f64; 2]> {
        (self.evidence[0] > 0.0).then(|| self.evidence.map(|blocks| blocks + 0.5))
    }

    /// Evenly spread quantiles of that posterior.
    pub(crate) fn posterior_shares(&self) -> Vec<f64> {
        /// A prime that is no base of the nodes, so that the shares do not fall in step with the laws.
        const QUANTILES: usize = 199;
        /// This is the golden section of that, so any run of them is evenly spread too.
        const STRIDE: usize = 123;
        let Some([at_atom, away]) = self.posterior() else { return vec![0.0] };
        let quantile = |k: usize| {
            ((k as f64 + 0.5) / QUANTILES as f64).inv_inc_beta(at_atom, away, at_atom.ln_beta(away))
        };
        (0..QUANTILES).map(|k| quantile(k * STRIDE % QUANTILES)).collect()
    }

    /// Whether a historical year is known to have lain at the atom.
    pub(crate) fn holds(&self, year: Observation) -> bool {
        match year {
            Observation::Exact(x) => x == self.level,
            Observation::Between(low, _) => self.is_extreme && low == self.level,
            Observation::Below(high) => !self.is_extreme && high == self.level,
            _ => false,
        }
    }

    /// With what historical years say of its share. A year short of its threshold was not at an extreme atom,
    /// but may have been at a mild one.
    fn with_history(mut self, years: &[Observation]) -> Result<Self> {
        for &year in years {
            let [low, high] = year.range();
            let is_beyond = if self.is_extreme { low > self.level } else { high < self.level };
            require(
                !is_beyond,
                "an atom must be a bound of the data, but the history has a value beyond it",
            )?;
            if self.is_extreme && (self.holds(year) || high < self.level) {
                self.evidence[usize::from(!self.holds(year))] += 1.0;
            }
        }
        Ok(self)
    }

    /// The other blocks' reduced variate of the level whose own is `reduced`, unless that level is the atom.
    pub(crate) fn reduced_of_others(&self, reduced: f64, share: f64) -> Option<f64> {
        let chance = -(-(-reduced).exp()).exp_m1();
        let of_others = (chance - if self.is_extreme { share } else { 0.0 }) / (1.0 - share);
        (of_others > 0.0 && of_others < 1.0).then(|| -(-(-of_others).ln_1p()).ln())
    }

    /// A level of the other blocks' law, kept to its side of the atom.
    pub(crate) fn bound(&self, level: f64) -> f64 {
        let is_beyond = if self.is_extreme { level > self.level } else { level < self.level };
        if is_beyond { self.level } else { level }
    }

    /// The chance that `level` is reached in `count` blocks, from its chance in one of the others.
    pub(crate) fn chance(&self, level: f64, count: f64, of_others: f64, share: f64) -> f64 {
        let in_one = match (self.bound(level) == level, self.is_extreme) {
            (true, true) => share + (1.0 - share) * of_others,
            (true, false) => (1.0 - share) * of_others,
            (false, true) => 0.0,
            (false, false) => 1.0,
        };
        -(count * (-in_one).ln_1p()).exp_m1()
    }
}

impl Sample {
    /// Sets aside the blocks at an oriented `level`. `history` holds any years from before them.
    pub(crate) fn without_atom(self, level: f64, history: &[Observation]) -> Result<Self> {
        require(self.r == 1, "an atom needs one extreme for each block; pass r=1")?;
        let others = self.sources.iter().zip(&self.rows).filter(|&(_, &x)| x != level);
        let (sources, rows): (Vec<usize>, Vec<f64>) = others.unzip();
        let ties = vec![1.0; self.rows.len() - rows.len()];
        let atom = Atom::of(level, &ties, &rows, &vec![1.0; rows.len()], history)?;
        Ok(Self { rows, sources, atom: Some(atom), ..self })
    }

    /// A note if many block extremes tie at an end that is not censored. `sign` orients the user's values.
    pub(crate) fn unmodelled_atom(&self, sign: f64, is_censored: bool) -> Option<Note> {
        /// Rounding alone ties a few values. Zero is a likely bound, so it needs less evidence.
        const FEWEST_TIES: usize = 5;
        const FEWEST_ZEROS: usize = 3;
        const LEAST_SHARE: f64 = 0.05;
        /// Under rounding the next value is about as common, or more so.
        const OVER_NEXT: usize = 3;
        let maxima = || self.rows.iter().step_by(self.r).copied();
        let count = |value: f64| maxima().filter(|&x| x == value).count();
        let total = self.sources.len();
        let at_end = |outer: fn(f64, f64) -> f64| {
            let end = maxima().reduce(outer)?;
            let ties = count(end);
            if ties < if end == 0.0 { FEWEST_ZEROS } else { FEWEST_TIES } {
                return None;
            }
            let next = maxima().filter(|&x| x != end).reduce(outer)?;
            let facts = [("value", sign * end + 0.0), ("count", ties as f64), ("total", total as f64)];
            // A short tail can fill its last cell far more than the one before.
            let is_apart = (end - next).abs() > 1.5 * self.rounding;
            let stands_out =
                if end == 0.0 { ties >= count(next) } else { is_apart && ties >= count(next) * OVER_NEXT };
            (stands_out && ties as f64 >= LEAST_SHARE * total as f64).then(|| Flag::Atom.with(facts))
        };
        at_end(f64::max).or_else(|| at_end(f64::min).filter(|_| !is_censored))
    }
}
