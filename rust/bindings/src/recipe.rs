//! Recipes, as `extremal._wire` describes them. Each alternative is told by the name of its class.

use std::sync::Arc;

use extremal_core::{
    self as core, Block, MaxStability, Recording, Rounding, Rule, Sampling, Selector, Test, Thresholds,
};
use pyo3::prelude::*;

use crate::call::{Floats, Wire, tagged};
use crate::names::{Named, order_test};
use crate::spec::Spec;

tagged! { core::Duration {
    Steps { length: f64 } => core::Duration::Steps(length),
    Ticks { length: f64 } => core::Duration::Ticks(length),
}}

tagged! { core::Window {
    Window { length: Wire<core::Duration>, is_sum: bool, bridges_gaps: bool } => core::Window { length: length.0, is_sum, bridges_gaps },
}}

tagged! { Block {
    Years { first_month: usize } => Block::Year(first_month % 12),
    TickBlocks { length: f64 } => Block::Ticks(length),
    Months {} => Block::Month,
    StepBlocks { steps: usize } => Block::Steps(steps.max(1)),
}}

tagged! { Thresholds {
    DefaultLevels {} => Thresholds::Default,
    Levels { levels: Floats } => Thresholds::Levels(levels.0),
    QuantileLevel { share: f64 } => Thresholds::Quantile(share),
    VaryingLevel { levels: Floats } => Thresholds::Varying(levels.0),
    Curves { names: Vec<f64>, levels: Vec<Floats> } => Thresholds::Curves(names.into_iter().zip(levels.into_iter().map(|levels| levels.0)).collect()),
}}

tagged! { core::TakenPeaks {
    TakenPeaks { positions: Vec<usize>, threshold: f64 } => core::TakenPeaks { positions, threshold },
}}

tagged! { core::BlockRule {
    BlockRule { block: Wire<Block>, r: usize, storm_length: Option<Wire<core::Duration>>, min_coverage: f64, follows_season: bool } =>
        core::BlockRule { block: block.0, r: r.max(1), storm_length: storm_length.map(|length| length.0), min_coverage, follows_season },
}}

tagged! { Sampling {
    GivenRows { r: usize, per_year: Option<f64> } => Sampling::Rows { r, per_year },
    TakenBlocks { rule: Wire<core::BlockRule> } => Sampling::Blocks(rule.0),
    PeakRule { thresholds: Wire<Thresholds>, run_length: Option<Wire<core::Duration>>, taken: Option<Wire<core::TakenPeaks>>, is_tested: bool } =>
        Sampling::Peaks(core::PeakRule {
            thresholds: thresholds.0,
            run_length: run_length.map(|length| length.0),
            taken: taken.map(|taken| taken.0),
            is_tested,
        }),
    Lengths { lengths: Vec<usize>, m: Option<usize> } => Sampling::Lengths { lengths, m },
}}

tagged! { Test {
    OrderTest { statistic: String, calibration: String } => Test::Order(order_test(&statistic, &calibration)?),
    ThresholdTest { statistic: Named<core::ThresholdTest>, bootstrap: bool } => Test::Threshold { test: statistic.0, bootstrap },
    StabilityTest { m: usize, freedom: usize, published: bool, bootstrap: bool } =>
        Test::Length(MaxStability { m, alternative: freedom, recording: Recording::default(), published, bootstrap }),
}}

tagged! { Arc<dyn Selector + Send> {
    TestSequence { test: Wire<Test>, rule: Named<Rule>, alpha: f64 } => Arc::new(core::Sequence { test: test.0, rule: rule.0, alpha }),
    QuantileDiscrepancy {} => Arc::new(core::QuantileDiscrepancy),
}}

tagged! { core::Recipe {
    Recipe { sampling: Wire<Sampling>, find_rounding: bool, selector: Option<Wire<Arc<dyn Selector + Send>>>, spec: Spec, atom: Option<f64> } => {
        let spec = spec.into_core();
        let rounding = if find_rounding { Rounding::Found } else { Rounding::Given(spec.recording.rounding) };
        core::Recipe { sampling: sampling.0, rounding, selector: selector.map(|selector| selector.0), spec, atom, is_brief: false }
    },
}}
