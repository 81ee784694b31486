//! An averaged law. Python keeps it, so that results pickle, and hands it back with each question.

use extremal_core::{self as core, Bound, Context, Laws, Scenario};
use pyo3::prelude::*;

use crate::call::{Floats, Wire, detached};
use crate::fit::Answers;
use crate::outcome::{Vector, notes};
use crate::question::Questions;

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Mixture {
    laws: [Floats; 3],
    weights: Floats,
    dispersions: Floats,
    spreads: [Floats; 5],
    rungs: Vec<(f64, usize)>,
    trend: Option<Trend>,
    bound: Option<(f64, bool)>,
    floor: Option<f64>,
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
struct Trend {
    centre: [Floats; 3],
    slopes: Floats,
    is_scaling: bool,
    bases: Floats,
    matrices: [Floats; 3],
}

impl From<core::Mixture> for Mixture {
    fn from(mixture: core::Mixture) -> Self {
        let Laws { locs, scales, shapes } = mixture.laws;
        let trend = |core::Trend { centre, slopes, is_scaling, conditions }| Trend {
            centre: centre.map(Floats),
            slopes: Floats(slopes),
            is_scaling,
            bases: Floats(conditions.bases),
            matrices: conditions.matrices.map(Floats),
        };
        Self {
            laws: [locs, scales, shapes].map(Floats),
            weights: Floats(mixture.weights),
            dispersions: Floats(mixture.dispersions),
            spreads: mixture.spreads.columns().map(|column| Floats(column.clone())),
            rungs: mixture.rungs,
            trend: mixture.trend.map(trend),
            bound: mixture.bound.map(|bound| (bound.level, bound.is_logged)),
            floor: mixture.floor,
        }
    }
}

impl Mixture {
    fn into_core(self, context: &Context) -> core::Mixture {
        let [locs, scales, shapes] = self.laws.map(|values| values.0);
        let trend = |Trend { centre, slopes, is_scaling, bases, matrices }| core::Trend {
            centre: centre.map(|row| row.0),
            slopes: slopes.0,
            is_scaling,
            conditions: Scenario { bases: bases.0, matrices: matrices.map(|matrix| matrix.0) },
        };
        core::Mixture {
            laws: Laws { locs, scales, shapes },
            weights: self.weights.0,
            dispersions: self.dispersions.0,
            spreads: core::Spreads::of(self.spreads.map(|column| column.0)),
            rungs: self.rungs,
            trend: self.trend.map(trend),
            atom: context.atom,
            bound: self.bound.map(|(level, is_logged)| Bound { level, is_logged }),
            floor: self.floor,
        }
    }
}

/// Three values for each question: the median and its limits. `nodes` keeps the mixture to a range of them.
#[pyfunction]
pub fn answer_mixture(
    py: Python,
    mixture: Mixture,
    nodes: Option<(usize, usize)>,
    context: Wire<Context>,
    questions: Questions,
    confidence: f64,
) -> PyResult<Answers> {
    detached(py, || {
        let mut mixture = mixture.into_core(&context.0);
        if let Some((start, end)) = nodes {
            mixture = mixture.select(start..end);
        }
        let mut made = Vec::new();
        let answers = context.0.answer_mixture(&mixture, &questions.0, confidence, &mut made)?;
        Ok(Answers { values: Vector(answers.into_flattened()), notes: notes(made) })
    })
}

#[pyfunction]
pub fn predictive_levels(
    py: Python,
    mixture: Mixture,
    context: Wire<Context>,
    scenario: Wire<Scenario>,
    frequencies: Floats,
) -> PyResult<Vector<f64>> {
    detached(py, || {
        context.0.predictive_levels(&mixture.into_core(&context.0), &scenario.0, &frequencies.0).map(Vector)
    })
}
