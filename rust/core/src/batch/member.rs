//! One site of a batch: what it shares with others, and what it has for itself.

use crate::analysis::recipe::Recipe;
use crate::error::{Result, require};
use crate::model::history::History;
use crate::model::prior::Density;
use crate::model::spec::Parameter;
use crate::record::site::Site;
use crate::report::options::ReportOptions;
use crate::sampling::peaks::{PeakRule, Thresholds};
use crate::sampling::scheme::Sampling;

/// What is done at a site.
pub struct Plan {
    /// Its samples, its model and any choice.
    pub recipe: Recipe,
    /// If set, its answers come from an average over the candidates, and not from one fit.
    pub options: Option<ReportOptions>,
}

/// One site of a batch.
pub struct Member<'a> {
    /// Its data.
    pub site: Site<'a>,
    /// Its number, which keys its random streams.
    pub number: u64,
    /// What it shares with other sites.
    pub plan: &'a Plan,
    /// Where it departs from that.
    pub overrides: Overrides<'a>,
}

/// What a site has for itself.
#[derive(Default)]
pub struct Overrides<'a> {
    /// Its threshold, in place of the recipe's.
    pub threshold: Option<f64>,
    /// The level that it is asked about, in place of that of the questions.
    pub event: Option<f64>,
    /// Its covariates, in place of columns of the recipe's designs.
    pub columns: Vec<DesignColumn<'a>>,
    /// Its history. The recipe must have none.
    pub history: Option<&'a History>,
    /// Its prior for the shape of an averaged level.
    pub prior: Option<Density>,
}

/// One column of a design matrix.
#[derive(Clone, Copy)]
pub struct DesignColumn<'a> {
    /// Whose design: 0, 1 or 2 for the location, the scale or the shape.
    pub parameter: usize,
    /// Which of its columns.
    pub column: usize,
    /// One value for each of its rows.
    pub values: &'a [f64],
}

impl Overrides<'_> {
    /// The site's own plan. `None` if the shared one serves as it is.
    pub(super) fn applied_to(&self, shared: &Plan) -> Result<Option<Plan>> {
        if self.threshold.is_none()
            && self.columns.is_empty()
            && self.history.is_none()
            && self.prior.is_none()
        {
            return Ok(None);
        }
        let mut recipe = shared.recipe.with(match (&shared.recipe.sampling, self.threshold) {
            (Sampling::Peaks(rule), Some(level)) => {
                Sampling::Peaks(PeakRule { thresholds: Thresholds::Levels(vec![level]), ..rule.clone() })
            }
            (sampling, _) => sampling.clone(),
        });
        for column in &self.columns {
            let Some(Parameter::Linear(matrix)) = recipe.spec.parameters.get_mut(column.parameter) else {
                continue;
            };
            let width = matrix.len() / column.values.len().max(1);
            require(
                column.column < width && width * column.values.len() == matrix.len(),
                "a site's covariate must fill a column",
            )?;
            matrix[column.column..]
                .iter_mut()
                .step_by(width)
                .zip(column.values)
                .for_each(|(slot, &value)| *slot = value);
        }
        if let Some(history) = self.history {
            recipe.spec = recipe.spec.with_history(history);
        }
        let options = shared
            .options
            .clone()
            .map(|options| ReportOptions { prior: self.prior.or(options.prior), ..options });
        Ok(Some(Plan { recipe, options }))
    }
}
