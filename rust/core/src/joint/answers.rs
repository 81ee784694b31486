//! What a user asks of two variables: for the record, and for each resample of its years.

use rand::RngExt;

use super::conditional::Conditional;
use super::logistic::LogisticFit;
use super::model::{Fitted, JointModel};
use super::sample::{JointSample, Resample};
use crate::engine::driver::{Runner, Stop, Task};
use crate::engine::replicates::Replicates;
use crate::error::{Result, require};
use crate::interrupt::paced;
use crate::numeric::sorted::sort_by;

/// The record's own estimate is that of the model with more than this weight.
pub(super) const EVEN_LOT: f64 = 0.5;
/// Weighted storms reach at least this far above a threshold on the Laplace scale,
const LEAST_SPAN: f64 = 12.0;
/// and this far beyond the longest period, past which lies under 1% of its rate.
const SPAN_TO_SPARE: f64 = 5.0;
/// Its multiples spread over the unit interval as evenly as any.
const GOLDEN_SECTION: f64 = 0.618_033_988_749_894_9;

/// The numbers to compute from a sample. One more ends each answer: 1 if it took dependence to last, and else 0.
#[derive(Clone, Debug)]
pub enum JointQuestion {
    /// χ and χ̄ at each of these quantiles.
    Chi(Vec<f64>),
    /// For each pair of levels, the storms a year that pass both, the first, and the second.
    Rates(JointModel, Vec<[f64; 2]>),
    /// Storms outside the box under the thresholds that stand for all such: two values and a rate a year for each.
    WeightedStorms {
        /// The model that they follow.
        model: JointModel,
        /// How many each side gives.
        count: usize,
        /// The longest period that they must resolve.
        period: f64,
    },
}

impl JointQuestion {
    fn width(&self) -> usize {
        let answers = match self {
            Self::Chi(quantiles) => 2 * quantiles.len(),
            Self::Rates(_, levels) => 3 * levels.len(),
            Self::WeightedStorms { count, .. } => count.saturating_mul(6),
        };
        answers.saturating_add(1)
    }

    fn answer(&self, storms: &Resample, lot: f64, row: &mut [f64]) -> Result<()> {
        let Some((mark, row)) = row.split_last_mut() else { return Ok(()) };
        let is_lasting = match *self {
            Self::Chi(ref quantiles) => {
                paced(row.as_chunks_mut().0.iter_mut().zip(quantiles))
                    .for_each(|(out, &p)| *out = storms.chi(p));
                false
            }
            Self::Rates(model, ref levels) => {
                let fitted = storms.fit(model, lot)?;
                for (out, &[x, y]) in paced(row.as_chunks_mut().0.iter_mut().zip(levels)) {
                    *out =
                        [fitted.rate_of_both([x, y]), fitted.marginal_rate(0, x), fitted.marginal_rate(1, y)];
                }
                fitted.is_lasting
            }
            Self::WeightedStorms { model, count, period } => {
                let fitted = storms.fit(model, lot)?;
                for (side, out) in row.as_chunks_mut().0.chunks_mut(count.max(1)).enumerate() {
                    fitted.weighted_storms(side, period, out);
                }
                fitted.is_lasting
            }
        };
        *mark = f64::from(is_lasting);
        Ok(())
    }
}

impl Fitted<'_> {
    /// A lattice, even in this side's Laplace value and dense in both tails of the other, since rare storms matter.
    fn weighted_storms(&self, side: usize, period: f64, out: &mut [[f64; 3]]) {
        let start = self.starts[side];
        let span = LEAST_SPAN.max((self.rate_beyond(start) * period).ln() + SPAN_TO_SPARE);
        let count = out.len();
        let width = span / count as f64;
        let mut rate_left = self.rate_beyond(start);
        let share_in_cell = -(-width).exp_m1();
        for (cell, storm) in out.iter_mut().enumerate() {
            let rate = if cell + 1 < count { rate_left * share_in_cell } else { rate_left };
            rate_left -= rate;
            let even = ((cell as f64 + 0.5) * GOLDEN_SECTION).fract();
            // The distribution function of the beta(3, 3) law, and its density.
            let p = even.powi(3) * (10.0 - 15.0 * even + 6.0 * even * even);
            let stretch = 30.0 * (even * (1.0 - even)).powi(2);
            let ([x, y], kept) = self.storm(side, start + (cell as f64 + 0.5) * width, p);
            *storm = [x, y, rate * kept * stretch];
        }
    }
}

struct Bootstrap<'a> {
    sample: &'a JointSample,
    question: &'a JointQuestion,
    replicates: Replicates,
}

impl Task for Bootstrap<'_> {
    type Workspace = ();

    fn width(&self) -> usize {
        self.question.width()
    }

    fn workspace(&self) {}

    fn fill(&self, (): &mut (), index: usize, row: &mut [f64], _: &Stop) {
        let mut stream = self.replicates.stream(index);
        let storms = self.sample.resample(&mut stream);
        // A replicate with no fit leaves its row NaN, and the caller counts those.
        let _ = self.question.answer(&storms, stream.random(), row);
    }
}

/// The fitted parameters of every model.
#[derive(Clone, Debug)]
pub struct JointParameters {
    /// For each side: scale, shape, and the chance of passing the threshold in one trial.
    pub margins: [[f64; 3]; 2],
    /// Given each side: a, b and the log-likelihood.
    pub conditional: [[f64; 3]; 2],
    /// Given each side: the pairs that the conditional model was fitted to, on Laplace margins, with that side first.
    pub laplace_pairs: [Vec<[f64; 2]>; 2],
    /// Each side's scale and shape, and α; their standard errors; and the deviance. `None` if there is no maximum.
    pub logistic: Option<([f64; 5], [f64; 5], f64)>,
    /// The coefficient of tail dependence.
    pub eta: f64,
    /// The weight of the model in which dependence lasts.
    pub lasting_weight: f64,
    /// Whether each storm counts in a joint rate. The others are the flanks of one that does.
    pub is_distinct: Vec<bool>,
}

impl JointSample {
    /// Fits every model to the record.
    pub fn parameters(&self) -> Result<JointParameters> {
        let storms = self.whole();
        let margins = storms.margins()?;
        let laplace_pairs = [storms.laplace_pairs(&margins, 0)?, storms.laplace_pairs(&margins, 1)?];
        let conditional = [Conditional::fit(&laplace_pairs[0])?, Conditional::fit(&laplace_pairs[1])?];
        let logistic = LogisticFit::new(&storms, margins).ok().map(|fit| {
            let [x, y] = fit.margins.map(|margin| margin.tail);
            ([x.scale, x.shape, y.scale, y.shape, fit.model.alpha], fit.errors, fit.deviance)
        });
        let persistence = storms.persistence();
        let mut is_distinct = vec![false; self.events.len()];
        self.distinct.iter().for_each(|&event| is_distinct[event] = true);
        Ok(JointParameters {
            margins: margins.map(|margin| [margin.tail.scale, margin.tail.shape, margin.share]),
            conditional: conditional.map(|model| [model.a, model.b, model.log_likelihood]),
            laplace_pairs,
            logistic,
            eta: persistence.eta,
            lasting_weight: persistence.weight,
            is_distinct,
        })
    }

    /// The answer of the record itself.
    pub fn answer(&self, question: &JointQuestion) -> Result<Vec<f64>> {
        let mut row = vec![f64::NAN; question.width()];
        question.answer(&self.whole(), EVEN_LOT, &mut row)?;
        Ok(row)
    }

    /// A row for each resample of the years, with everything refitted. It is NaN if that fails.
    pub fn bootstrap(
        &self,
        question: &JointQuestion,
        replicates: Replicates,
        runner: &mut Runner,
    ) -> Result<Vec<f64>> {
        runner.run(&Bootstrap { sample: self, question, replicates }, replicates.count)
    }
}

/// For each run of `width` weighted storms, the response that is passed once in each of `periods`.
///
/// `shared` holds further responses and rates that belong to every run. A level that is never passed so often is NaN.
pub fn response_levels(
    responses: &[f64],
    rates: &[f64],
    width: usize,
    shared: &[[f64; 2]],
    periods: &[f64],
) -> Result<Vec<f64>> {
    require(width > 0 && responses.len() == rates.len(), "each response needs a rate")?;
    let mut levels = Vec::new();
    let mut storms: Vec<[f64; 2]> = Vec::new();
    for (responses, rates) in paced(responses.chunks(width).zip(rates.chunks(width))) {
        storms.clear();
        storms.extend(responses.iter().zip(rates).map(|(&response, &rate)| [response, rate]));
        storms.extend(shared);
        sort_by(&mut storms, |a, b| b[0].total_cmp(&a[0]));
        let mut total = 0.0;
        for storm in &mut storms {
            total += storm[1];
            storm[1] = total;
        }
        let level = |period: &f64| storms.get(storms.partition_point(|storm| storm[1] * period < 1.0));
        levels.extend(periods.iter().map(|period| level(period).map_or(f64::NAN, |storm| storm[0])));
    }
    Ok(levels)
}
