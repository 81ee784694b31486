//! Two margins and their dependence, and the rates of storms that follow.
//!
//! Each side describes the storms in which it lies farther above its dependence threshold than the other does.
//! Together they cover every storm outside the box under both thresholds, once. Inside it the record speaks.

use super::conditional::Conditional;
use super::logistic::{Logistic, LogisticFit};
use super::margin::{Margin, laplace_of, survival_of};
use super::sample::{Resample, place_in_tie};
use crate::error::{Result, require};

/// A rate is integrated over this much of the Laplace scale, beyond which lies 4e-11 of it,
const INTEGRATED_SPAN: f64 = 24.0;
/// in this many cells, which widen outward.
const CELLS: usize = 300;
/// A value beyond a resample's endpoint is put where a record would reach it with this chance.
const LEAST_EXPECTED: f64 = 1e-6;

/// Which model of dependence gives an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointModel {
    /// The conditional model with a tail on its residuals, or the lasting one, by the evidence.
    Weighted,
    /// The conditional model as published.
    Conditional,
    /// The conditional model with a = 1 and b = 0.
    Lasting,
    /// The logistic model.
    Logistic,
}

enum Dependence {
    Conditional([Conditional; 2]),
    Logistic(Logistic),
}

pub(super) struct Fitted<'a> {
    pub storms: &'a Resample<'a>,
    margins: [Margin<'a>; 2],
    /// The dependence thresholds on the Laplace scale.
    pub starts: [f64; 2],
    dependence: Dependence,
    /// Whether this is the conditional model with a = 1 and b = 0.
    pub is_lasting: bool,
}

impl<'a> Resample<'a> {
    pub fn margins(&'a self) -> Result<[Margin<'a>; 2]> {
        Ok([Margin::fit(self, 0)?, Margin::fit(self, 1)?])
    }

    /// The storms above one side's dependence threshold on Laplace margins, with that side first.
    pub fn laplace_pairs(&self, margins: &[Margin; 2], side: usize) -> Result<Vec<[f64; 2]>> {
        let highest = laplace_of(LEAST_EXPECTED / self.trials);
        let convert = |pair: [f64; 2]| [side, 1 - side].map(|k| margins[k].laplace(pair[k]).min(highest));
        let threshold = self.sample.events.dependence_thresholds[side];
        require(
            margins[side].survival(threshold) < 0.5,
            "more than half of the storms pass a threshold, so it marks no tail; \
             choose a more extreme threshold, quantile or dependence_quantile",
        )?;
        Ok(self.peaks_over(side, threshold).map(convert).collect())
    }

    /// The same with dry days spread out. At the top of their range, as published, they would pass for high values.
    fn spread_pairs(&self, margins: &[Margin; 2], side: usize) -> Result<Vec<[f64; 2]>> {
        let other = 1 - side;
        let mut pairs = self.laplace_pairs(margins, side)?;
        let storms = self.peaks_over(side, self.sample.events.dependence_thresholds[side]);
        for (index, (pair, storm)) in pairs.iter_mut().zip(storms).enumerate() {
            pair[1] = pair[1].min(margins[other].spread_laplace(storm[other], place_in_tie(index, 0)));
        }
        Ok(pairs)
    }

    /// `lot` lies between 0 and 1. The weighted model is the lasting one if that has more weight than this.
    pub fn fit(&'a self, model: JointModel, lot: f64) -> Result<Fitted<'a>> {
        let mut margins = self.margins()?;
        let both_ways = |fit: &dyn Fn(&[[f64; 2]]) -> Result<Conditional>| -> Result<Dependence> {
            let given = |side: usize| match model {
                JointModel::Conditional => fit(&self.laplace_pairs(&margins, side)?),
                _ => fit(&self.spread_pairs(&margins, side)?),
            };
            Ok(Dependence::Conditional([given(0)?, given(1)?]))
        };
        let is_lasting = model == JointModel::Lasting
            || (model == JointModel::Weighted && self.persistence().weight > lot);
        let dependence = match model {
            JointModel::Weighted if !is_lasting => {
                both_ways(&|pairs| Conditional::fit(pairs).map(Conditional::with_residual_tail))?
            }
            JointModel::Weighted | JointModel::Lasting => both_ways(&Conditional::lasting)?,
            JointModel::Conditional => both_ways(&Conditional::fit)?,
            JointModel::Logistic => {
                let fit = LogisticFit::new(self, margins)?;
                margins = fit.margins;
                Dependence::Logistic(fit.model)
            }
        };
        let thresholds = self.sample.events.dependence_thresholds;
        let starts = [0, 1].map(|side| laplace_of(margins[side].survival(thresholds[side])));
        Ok(Fitted { storms: self, margins, starts, dependence, is_lasting })
    }
}

impl Fitted<'_> {
    fn trials_a_year(&self) -> f64 {
        self.storms.trials / self.storms.years
    }

    /// The storms a year that pass a Laplace value on either one side.
    pub fn rate_beyond(&self, laplace: f64) -> f64 {
        self.trials_a_year() * survival_of(laplace)
    }

    /// The storms a year whose peak on one side passes a level.
    pub fn marginal_rate(&self, side: usize, level: f64) -> f64 {
        match level >= self.margins[side].tail.loc {
            true => self.trials_a_year() * self.margins[side].survival(level),
            false => self.storms.peaks[side].above(level) / self.storms.years,
        }
    }

    /// The chance that the other side passes `y`, when `side` is at `x`.
    fn survival(&self, side: usize, x: f64, y: f64) -> f64 {
        match &self.dependence {
            Dependence::Conditional(models) => models[side].survival(x, y),
            Dependence::Logistic(model) => model.survival(x, y),
        }
    }

    /// The chance that a storm with `side` at `x` is the other side's to describe.
    fn ceded(&self, side: usize, x: f64) -> f64 {
        self.survival(side, x, x - self.starts[side] + self.starts[1 - side])
    }

    /// The storm with `side` at `x` and the other at the quantile `p` of those that `side` describes, and their share.
    pub fn storm(&self, side: usize, x: f64, p: f64) -> ([f64; 2], f64) {
        let kept = 1.0 - self.ceded(side, x);
        let survival = (1.0 - p * kept).max(f64::EPSILON);
        let y = match &self.dependence {
            Dependence::Conditional(models) => models[side].level(x, survival),
            Dependence::Logistic(model) => model.level(x, survival),
        };
        let y = y.min(x - self.starts[side] + self.starts[1 - side]);
        let laplace = if side == 0 { [x, y] } else { [y, x] };
        ([0, 1].map(|k| self.margins[k].level(laplace[k])), kept)
    }

    /// The storms a year in which both pass their levels.
    pub fn rate_of_both(&self, levels: [f64; 2]) -> f64 {
        let thresholds = self.storms.sample.events.dependence_thresholds;
        let is_in_box = levels[0] < thresholds[0] && levels[1] < thresholds[1];
        let rate = match self.dependence {
            Dependence::Logistic(model) if !is_in_box => {
                self.trials_a_year()
                    * model.both([0, 1].map(|side| self.margins[side].survival(levels[side])))
            }
            _ => {
                let laplace = [0, 1].map(|side| self.margins[side].laplace(levels[side]));
                let passes = |pair: [f64; 2]| (0..2).all(|k| pair[k] > levels[k] && pair[k] <= thresholds[k]);
                let observed = if is_in_box { self.storms.count_where(passes) } else { 0.0 };
                self.side_rate(0, laplace) + self.side_rate(1, laplace) + observed / self.storms.years
            }
        };
        // The two sides are fitted apart, and their sum may pass a margin's rate by chance.
        rate.min(self.marginal_rate(0, levels[0])).min(self.marginal_rate(1, levels[1]))
    }

    /// One side's part of the rate at which both pass these Laplace values.
    fn side_rate(&self, side: usize, laplace: [f64; 2]) -> f64 {
        let other = 1 - side;
        let start = self.starts[side];
        let lowest = start.max(laplace[side]).max(laplace[other] - self.starts[other] + start);
        if lowest.is_infinite() {
            return 0.0;
        }
        let depth = |cell: f64| INTEGRATED_SPAN * (cell / CELLS as f64).powi(2);
        let in_cell = |cell: f64| {
            let x = lowest + depth(cell + 0.5);
            let chance = (self.survival(side, x, laplace[other]) - self.ceded(side, x)).max(0.0);
            chance * ((-depth(cell)).exp() - (-depth(cell + 1.0)).exp())
        };
        self.rate_beyond(lowest) * (0..CELLS).map(|cell| in_cell(cell as f64)).sum::<f64>()
    }
}
