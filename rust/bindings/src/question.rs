//! Questions and their context, as `extremal._wire` describes them.

use extremal_core::{self as core, Counting, Event, Extent, Question, Rate, Scenario, Tail};
use pyo3::prelude::*;

use crate::call::{Floats, Wire, tagged};
use crate::names::Named;

tagged! { Scenario {
    Scenario { bases: Floats, matrices: [Floats; 3] } => Scenario { bases: bases.0, matrices: matrices.map(|matrix| matrix.0) },
}}

tagged! { Box<dyn Question> {
    WeightedSum { weights: Floats } => Box::new(core::WeightedSum { weights: weights.0 }),
    ReturnLevel { scenario: Wire<Scenario>, frequency: f64 } => Box::new(core::ReturnLevel { scenario: scenario.0, frequency }),
    ReturnPeriod { scenario: Wire<Scenario>, level: f64 } => Box::new(core::ReturnPeriod { scenario: scenario.0, level }),
    ExceedanceProbability { scenario: Wire<Scenario>, level: f64, periods: f64 } =>
        Box::new(core::ExceedanceProbability { scenario: scenario.0, level, periods }),
    ValueAtRisk { scenario: Wire<Scenario>, chance: f64 } => Box::new(core::ValueAtRisk { scenario: scenario.0, chance }),
    ExpectedShortfall { scenario: Wire<Scenario>, chance: f64 } => Box::new(core::ExpectedShortfall { scenario: scenario.0, chance }),
    MaximumMean { scenario: Wire<Scenario>, periods: f64 } => Box::new(core::MaximumMean { scenario: scenario.0, periods }),
    ProbabilityRatio { scenario: Wire<Scenario>, event: f64 } => Box::new(core::ProbabilityRatio(Event { scenario: scenario.0, level: event })),
    IntensityChange { scenario: Wire<Scenario>, event: f64 } => Box::new(core::IntensityChange(Event { scenario: scenario.0, level: event })),
}}

/// A list of questions.
pub struct Questions(pub Vec<Box<dyn Question>>);

impl<'py> FromPyObject<'_, 'py> for Questions {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let questions: Vec<Wire<Box<dyn Question>>> = object.extract()?;
        Ok(Self(questions.into_iter().map(|question| question.0).collect()))
    }
}

tagged! { core::Atom {
    Atom { level: f64, ties: usize, total: usize, is_extreme: bool, evidence: [f64; 2] } => core::Atom { level, count: ties, total, is_extreme, evidence },
}}

tagged! { core::Context {
    Context { tail: Named<Tail>, lowest: f64, highest: f64, per_period: f64, events: Option<u64>, trials: u64, atom: Option<Wire<core::Atom>>, counting: Named<Counting> } =>
        core::Context {
            per_period,
            rate: events.map(|events| Rate { events, trials }),
            atom: atom.map(|atom| atom.0),
            counting: counting.0,
            ..core::Context::new(tail.0, Extent { lowest, highest })
        },
}}
