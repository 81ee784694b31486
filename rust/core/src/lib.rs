//! Extreme value likelihoods, tests and a parallel bootstrap engine, with no Python in them.
//!
//! Data flow one way, and the modules follow it: series, sample, fit, bootstrap, test, selection.
//!
//! ```
//! use extremal_core::{Context, Extent, Fit, Question, ReturnLevel, Scenario, Scheme, Spec, Tail};
//!
//! let maxima = [4.03, 3.83, 3.65, 3.88, 4.01, 4.08, 4.18, 3.80, 4.36, 3.96, 3.98, 4.69, 3.85];
//! let mut fit = Fit::new(&maxima, 1, &Spec::new(Scheme::Blocks))?;
//!
//! let context = Context::new(Tail::Upper, Extent { lowest: 3.65, highest: 4.69 });
//! let ten_year = ReturnLevel { scenario: Scenario::stationary(0.0), frequency: -(0.9f64).ln() };
//! let quantity = ten_year.quantity(&fit, &context)?.expect("maxima have a level for every period");
//! let [low, high] = fit.profile(&*quantity, 1.96)?;
//! assert!((low..high).contains(&fit.estimate(&*quantity)));
//! # Ok::<(), extremal_core::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod averaging;
mod batch;
mod bayes;
mod bootstrap;
mod bulletin;
mod distribution;
mod engine;
mod error;
mod estimate;
mod interrupt;
mod intervals;
mod joint;
mod law;
mod mixture;
mod model;
mod notes;
mod numeric;
mod pooling;
mod quantity;
mod record;
mod regional;
mod report;
mod sample;
mod sampling;
mod selection;
mod series;
mod testing;

pub use analysis::fit_checks::check as check_fit;
pub use analysis::recipe::{Analysis, Recipe, Samples};
pub use batch::blocks::extract_all;
pub use batch::driver::{Batch, Product};
pub use batch::grid::{Grid, Stored};
pub use batch::member::{DesignColumn, Member, Overrides, Plan};
pub use batch::row::Field;
pub use batch::status::Status;
pub use bayes::sampler::sample_posterior;
pub use bootstrap::multiplier::{Weights, multiplier};
pub use bootstrap::parametric::{SampleValues, Scratch, Statistic, observed, parametric};
pub use bootstrap::pivots::Pivots;
pub use bulletin::curve::FloodCurve;
pub use bulletin::moments::LogMoments;
pub use bulletin::record::FloodYear;
pub use bulletin::skew::{RegionalSkew, SkewWeighting};
pub use bulletin::study::{FloodFit, FloodStudy};
pub use distribution::functions::{Function, evaluate};
pub use distribution::information::{block_information, gev_mean, gev_variance};
pub use distribution::{Family, Params};
pub use engine::driver::{Monitor, Runner, Stop, Task};
pub use engine::replicates::Replicates;
pub use engine::streams::{Seed, Stream};
pub use error::{Error, Failure, Result};
pub use estimate::fit::Fit;
pub use estimate::lmoments::sample_lmoments;
pub use estimate::pickands::Pickands;
pub use interrupt::interruptible;
pub use intervals::draws::Draws;
pub use intervals::limits::equal_tailed;
pub use intervals::limits::{Intervals, Method};
pub use joint::answers::{JointParameters, JointQuestion, response_levels};
pub use joint::events::JointEvents;
pub use joint::limits::corrected_limits;
pub use joint::model::JointModel;
pub use joint::sample::JointSample;
pub use joint::sampling::{JointSampling, JointStorms, JointThreshold};
pub use law::table::Law;
pub use mixture::laws::Laws;
pub use mixture::posterior::Mixture;
pub use mixture::spreads::Spreads;
pub use mixture::trend::Trend;
pub use mixture::year::Counting;
pub use model::basis::Basis;
pub use model::censored::block_log_density;
pub use model::checks::check_spec;
pub use model::durations::Durations;
pub use model::history::History;
pub use model::prior::{Density, Form, Prior};
pub use model::scenario::Scenario;
pub use model::scheme::Scheme;
pub use model::spec::{Estimator, Parameter, ScaleLink, Spec};
pub use notes::{Flag, Note, failed_replicates};
pub use numeric::instructions::{force_instruction_set, instruction_set_name};
pub use pooling::law::{Form as PooledForm, PooledQuery, SiteLaw};
pub use pooling::network::{Network, Pooled};
pub use quantity::attribution::{Event, IntensityChange, ProbabilityRatio};
pub use quantity::coefficient::WeightedSum;
pub use quantity::function::Quantity;
pub use quantity::level::{ReturnLevel, ValueAtRisk};
pub use quantity::mean::{ExpectedShortfall, MaximumMean};
pub use quantity::probability::{ExceedanceProbability, ReturnPeriod};
pub use quantity::question::{Context, Question};
pub use record::codes::missing_codes;
pub use record::site::{BlockLabels, Site};
pub use record::storms::Storms;
pub use regional::estimate::{RegionalFit, RegionalMethod};
pub use regional::model::Region;
pub use report::bounds::Bounds;
pub use report::checks::table::{Check, check_names};
pub use report::checks::verdict::{Lack, Verdict as CheckVerdict};
pub use report::maxima::{Maxima, Maximum};
pub use report::options::ReportOptions;
pub use report::part::Component;
pub use report::route::{Fallback, Route};
pub use report::run::{Report, Reporter};
pub use sample::atom::Atom;
pub use sample::bound::Bound;
pub use sample::decimals::restore_decimals;
pub use sample::drawn::{Rate, Sample};
pub use sample::excesses::Excesses;
pub use sample::observation::Observation;
pub use sample::recording::Recording;
pub use sample::tail::{Extent, Tail};
pub use sampling::peaks::{PeakRule, Peaks, TakenPeaks, Thresholds};
pub use sampling::rounding::Rounding;
pub use sampling::scheme::Sampling;
pub use selection::candidates::{default_lengths, default_thresholds, rounding_above};
pub use selection::discrepancy::QuantileDiscrepancy;
pub use selection::selector::{Candidate, Evidence, Finding, Selector};
pub use selection::sequence::{Sequence, Test};
pub use selection::stopping::{Choice, Rule, Scan};
pub use series::calendar::{Calendar, Season};
pub use series::extraction::{BlockRule, Extraction};
pub use series::extremogram::Extremogram;
pub use series::groups::grouped_maxima;
pub use series::partition::{Block, Partition};
pub use series::running::Window;
pub use series::schedule::Spacing;
pub use series::storms::largest_storms;
pub use series::timeline::{Duration, Stretch, Timeline};
pub use testing::edf::Edf;
pub use testing::entropy::EntropyDifference;
pub use testing::moran::Moran;
pub use testing::order::OrderTest;
pub use testing::piecewise::PiecewiseShape;
pub use testing::score::Score;
pub use testing::stability::MaxStability;
pub use testing::threshold::ThresholdTest;
pub use testing::verdict::Verdict;

/// Property tests that run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
