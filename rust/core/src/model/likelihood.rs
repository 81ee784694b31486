//! A sample joined to a specification: the objective that the solver climbs.

use std::ops::Range;

use super::cells::Cells;
use super::censored::Distribution;
use super::checks::{check_design, check_sample};
use super::design::Design;
use super::exact;
use super::marginal;
use super::points::Points;
use super::prior::Penalty;
use super::scheme::Scheme;
use super::spec::{Estimator, Spec};
use crate::error::{Error, Result, require, require_count};
use crate::interrupt::{checkpoint, paced};
use crate::law::table::Law;
use crate::numeric::arrays::count_if;
use crate::numeric::jet::{Jet, SHAPE};
use crate::numeric::newton::Objective;
use crate::numeric::quadratic::Quadratic;
use crate::numeric::sorted::sort;
use crate::sample::blocks::Blocks;
use crate::sample::frequencies::effective_count;
use crate::sample::observation::Observation;
use crate::sample::recording::Gauge;
use crate::sample::units::Units;

/// Fewer cannot give the three L-moments that every search starts from.
const MIN_BLOCKS: usize = 3;
/// In median excesses. Finer cells need the care that the scalar code takes over cancellation.
const FINEST_VECTOR_CELL: f64 = 1e-4;

/// Everything here is in standardised units.
#[derive(Clone, Debug)]
pub struct Model {
    pub scheme: Scheme,
    /// At the coefficients last passed to [`Model::locate`].
    pub law: Law,
    pub estimator: Estimator,
    pub blocks: Blocks,
    /// Evidence beyond the blocks. Its rows of the design follow theirs.
    pub observations: Vec<Observation>,
    /// For a point process, the threshold of each block's value. Otherwise empty.
    pub thresholds: Vec<f64>,
    /// As in [`Spec`].
    pub perception: Vec<f64>,
    /// As in [`Spec`], for each block.
    pub clusters: Vec<usize>,
    /// Under frequencies, each block's weight in the likelihood. They add up to their effective count.
    pub weights: Vec<f64>,
    pub design: Design,
    pub gauge: Gauge,
    pub units: Units,
    pub penalty: Penalty,
    /// The parameters at the coefficients last passed to [`Model::locate`].
    pub points: Points,
    /// The block maxima in ascending order; empty when out of date.
    ascending: Vec<f64>,
    /// The values in the order of the data, each run sorted, for the marginal likelihood.
    runs: Vec<f64>,
    cells: Cells,
    jets: Vec<Jet<f64>>,
    /// For each block, the first with the same covariates, if few differ. Otherwise empty.
    pub(super) first_alike: Vec<usize>,
}

impl Model {
    pub fn new(rows: &[f64], r: usize, spec: &Spec) -> Result<Self> {
        let mut blocks = Blocks::from_rows(rows, r, true)?;
        check_sample(spec, &blocks)?;
        let away_from_atom = spec.away_from_atom(rows.len() / r)?;
        let spec = away_from_atom.as_ref().unwrap_or(spec);
        require_count(if r == 1 { "values" } else { "blocks" }, blocks.n, MIN_BLOCKS)?;
        // Blocks are in the order of their maxima.
        let mut ascending: Vec<f64> = blocks.maxima().collect();
        let lowest = if r == 1 { ascending[0] } else { blocks.all().fold(f64::INFINITY, f64::min) };
        let highest = ascending[blocks.n - 1];
        if lowest == highest {
            return Err(Error::Constant(lowest));
        }
        checkpoint();
        let units = match spec.scheme {
            // Logarithms need the true zero.
            Scheme::Blocks if spec.law.is_logarithmic() => {
                Units { center: 0.0, spread: ascending[blocks.n / 2].abs() }
            }
            Scheme::Blocks => Units::of(&ascending, highest - lowest),
            Scheme::Excesses => Units { center: 0.0, spread: ascending[blocks.n / 2] },
        };
        require(
            ((highest - lowest) / units.spread).is_finite(),
            "the data span too wide a range for 64-bit floats",
        )?;
        for values in [&mut blocks.values, &mut ascending] {
            values.iter_mut().for_each(|x| *x = units.standardize(*x));
        }

        checkpoint();
        let design = Design::new(spec, units.of_parameters(spec.law), rows.len() / r, &blocks.order)?;
        checkpoint();
        let gauge = Gauge::new(spec.recording, units, &blocks.values)?;
        let what = if gauge.limit.is_finite() { "values above the censoring level" } else { "values" };
        let has_shape_prior = spec.prior[SHAPE].is_some() && !design.terms[SHAPE].span.is_empty();
        let needed = design.size() + 2 - usize::from(has_shape_prior);
        require_count(what, count_if(&blocks.values, |x| x >= gauge.limit), needed)?;
        checkpoint();
        check_design(spec.estimator, &design)?;
        let penalty = Penalty::new(&spec.prior, &design)?;
        let points = Points::new(blocks.n, design.is_stationary());
        let thresholds = blocks.order.iter().map_while(|&row| spec.thresholds.get(row));
        let total: f64 = spec.frequencies.iter().sum();
        let effective = effective_count(&spec.frequencies);
        let frequencies = blocks.order.iter().map_while(|&row| spec.frequencies.get(row));
        Ok(Self {
            weights: frequencies.map(|frequency| frequency / total * effective).collect(),
            perception: spec.perception.iter().map(|&level| units.standardize(level)).collect(),
            clusters: blocks.order.iter().map_while(|&row| spec.clusters.get(row)).copied().collect(),
            first_alike: design.first_alike(blocks.n),
            thresholds: thresholds.map(|&level| units.standardize(level)).collect(),
            scheme: spec.scheme,
            law: spec.law,
            estimator: spec.estimator,
            blocks,
            observations: spec.observations.iter().map(|item| item.map(|x| units.standardize(x))).collect(),
            design,
            gauge,
            units,
            penalty,
            points,
            ascending,
            runs: Vec::new(),
            cells: Cells::default(),
            jets: Vec::new(),
        })
    }

    /// The block maxima in ascending order.
    pub fn ascending(&mut self) -> &[f64] {
        if self.ascending.is_empty() {
            self.ascending.extend(self.blocks.maxima());
            sort(&mut self.ascending);
        }
        &self.ascending
    }

    fn runs(&mut self, m: usize) -> &[f64] {
        if self.runs.is_empty() {
            self.runs.resize(self.blocks.n, 0.0);
            self.blocks.order.iter().zip(&self.blocks.values).for_each(|(&row, &x)| self.runs[row] = x);
            self.runs.chunks_mut(m).for_each(sort);
        }
        &self.runs
    }

    /// The shapes that an estimate may have. Beyond them the likelihood is unbounded; the product of spacings is not.
    pub fn shapes(&self) -> Range<f64> {
        let is_bounded = self.estimator == Estimator::Spacings;
        if is_bounded { f64::NEG_INFINITY..f64::INFINITY } else { self.law.bounded_shapes() }
    }

    /// Whether the likelihood rises without end at large shapes, as the lower endpoint meets the smallest value.
    pub fn can_pile_up(&self) -> bool {
        self.scheme == Scheme::Blocks && self.law.bounded_shapes().end == f64::INFINITY
    }

    /// Like [`Model::locate`], and says whether every block's shape lies within `shapes`.
    fn locate_within(&mut self, beta: &[f64], shapes: Range<f64>) -> bool {
        let lowest = self.locate(beta);
        let count = if self.design.terms[SHAPE].is_constant() { 1 } else { self.blocks.n };
        let is_below_end = |block: usize| self.points.get(block).shape < shapes.end;
        lowest > shapes.start && (shapes.end == f64::INFINITY || (0..count).all(is_below_end))
    }

    /// Sets `points` from the coefficients, and returns the lowest shape.
    pub fn locate(&mut self, beta: &[f64]) -> f64 {
        self.law = self.design.law(beta);
        match self.design.is_stationary() {
            true => self.points.fill(self.blocks.n, |block| self.design.point(block, beta)),
            false => self.points.predict(
                &self.design,
                beta,
                [self.blocks.n, self.observations.len()],
                &self.first_alike,
            ),
        }
    }

    pub fn distribution(&self, block: usize) -> Distribution {
        Distribution::new(self.scheme, self.law, self.points.get(block))
    }

    fn takes_values_as_exact(&self) -> bool {
        match self.estimator {
            Estimator::ContinuousLikelihood | Estimator::PosteriorMean => true,
            Estimator::Marginal(_) => false,
            _ => self.gauge.is_exact(),
        }
    }

    /// Whether the vector code of `exact` serves, which is written for the limit laws and equal weights.
    fn is_exact_limit(&self) -> bool {
        self.law.is_limit() && self.takes_values_as_exact() && self.weights.is_empty()
    }

    pub(crate) fn recorded_block(&self, block: usize) -> Jet<f64> {
        match self.blocks.r {
            1 => self.recorded_value(self.distribution(block), self.blocks.values[block]),

            _ => self.distribution(block).recorded_block(self.blocks.block(block), &self.gauge),
        }
    }

    fn recorded_value(&self, law: Distribution, x: f64) -> Jet<f64> {
        if self.is_process() { law.recorded_point(x, &self.gauge) } else { law.recorded(x, &self.gauge) }
    }

    /// The sum of the blocks' jets, which is the whole jet when all share their parameters.
    fn recorded_total(&mut self) -> Jet<f64> {
        let zero = Jet::constant(0.0);
        if let Estimator::Marginal(m) = self.estimator {
            let (law, gauge) = (self.distribution(0), self.gauge);
            return marginal::log_likelihood(law, self.runs(m), m, &gauge);
        }
        if !self.weights.is_empty() {
            let weighted = paced(&self.weights).enumerate();
            return weighted.fold(zero, |sum, (block, &weight)| sum + self.recorded_block(block) * weight);
        }
        if self.blocks.r > 1 || !self.design.is_stationary() {
            return paced(0..self.blocks.n).fold(zero, |sum, block| sum + self.recorded_block(block));
        }
        let (law, gauge) = (self.distribution(0), self.gauge);
        if gauge.is_exact() {
            return self.law.log_likelihood(self.blocks.row(0), &law.point);
        }
        self.ascending();
        if self.scheme == Scheme::Excesses && gauge.limit.is_infinite() && gauge.half > FINEST_VECTOR_CELL {
            if self.cells.highest.is_none() {
                self.cells.fill(&self.ascending);
            }
            let highest = self.cells.highest.map_or(zero, |(x, count)| law.recorded(x, &gauge) * count);
            return highest + self.cells.log_likelihood(&law.point, gauge.half);
        }
        let cells = self.ascending.chunk_by(|a, b| a == b || *b < gauge.limit);
        paced(cells).fold(zero, |sum, cell| sum + self.recorded_value(law, cell[0]) * cell.len() as f64)
    }

    /// The row of the design, the scale and the contribution of each observation beyond the blocks, from the `first` on.
    /// Without covariates, a run of equal ones comes as one.
    fn observed(&self, first: usize) -> impl Iterator<Item = (usize, f64, Jet<f64>)> {
        let is_stationary = self.design.is_stationary();
        let runs = self.observations[first..].chunk_by(move |a, b| is_stationary && a == b);
        paced(runs).zip(first..).map(move |(run, index)| {
            let law = self.distribution(self.blocks.stride + index);
            (self.blocks.n + index, law.point.scale, law.observed(run[0]) * run.len() as f64)
        })
    }

    /// The log-likelihood where `points` are, or −∞.
    pub fn log_likelihood(&mut self) -> f64 {
        checkpoint();
        let of_blocks = if self.is_exact_limit() {
            exact::value(self.scheme_of_values(), &self.blocks, &self.points)
        } else {
            self.recorded_total().value
        };
        let (exposures, expected) = self.expected_peaks();
        let value = of_blocks - expected + self.observed(exposures).map(|(_, _, jet)| jet.value).sum::<f64>();
        if value.is_nan() { f64::NEG_INFINITY } else { value }
    }

    /// What the log-likelihood gains in the user's units: each density is divided by the spread.
    pub fn log_jacobian(&self) -> f64 {
        let is_density = |x: f64| self.takes_values_as_exact() || self.gauge.observation(x).is_exact();
        if !self.weights.is_empty() {
            let of_densities = self.blocks.all().zip(&self.weights).filter(|&(x, _)| is_density(x));
            return -of_densities.map(|(_, weight)| weight).sum::<f64>() * self.units.spread.ln();
        }
        let count = match self.estimator {
            Estimator::Marginal(m) => {
                self.runs.chunks(m).flat_map(|run| &run[..m - 1]).filter(|&&x| is_density(x)).count()
            }
            _ => self.blocks.all().filter(|&x| is_density(x)).count(),
        };
        let others = self.observations.iter().filter(|item| item.is_exact()).count();
        -((count + others) as f64) * self.units.spread.ln()
    }

    /// The log-likelihood plus the log prior at `beta`, or −∞.
    pub fn log_posterior(&mut self, beta: &[f64]) -> f64 {
        let prior = self.penalty.value(beta);
        if prior.is_finite() && self.locate_within(beta, self.law.bounded_shapes()) {
            prior + self.log_likelihood()
        } else {
            f64::NEG_INFINITY
        }
    }

    /// To be called when the values have changed.
    pub fn forget_order(&mut self) {
        self.ascending.clear();
        self.runs.clear();
        self.cells.highest = None;
    }
}

impl Objective for Model {
    fn expand(&mut self, beta: &[f64], out: &mut Quadratic) -> bool {
        if self.law.has_second_shape() {
            return out.expand_with_differences(beta, |beta, out| self.expand_by_jets(beta, out));
        }
        self.expand_by_jets(beta, out)
    }
}

impl Model {
    /// The expansion in the coefficients of the location, the scale and the shape.
    fn expand_by_jets(&mut self, beta: &[f64], out: &mut Quadratic) -> bool {
        checkpoint();
        if !self.locate_within(beta, self.shapes()) {
            return false;
        }
        out.clear();
        if self.design.is_stationary() {
            let law = self.distribution(0);
            let jet = if self.estimator == Estimator::Spacings {
                law.log_spacings(self.ascending())
            } else if self.is_exact_limit() {
                exact::total(self.scheme_of_values(), &self.blocks, &self.points)
            } else {
                self.recorded_total()
            };
            self.design.accumulate(0, beta, law.point.scale, jet, out);
        } else if self.is_exact_limit() && self.design.is_linear() && self.first_alike.is_empty() {
            exact::each(self.scheme_of_values(), &self.blocks, &self.points, &mut self.jets);
            self.design.accumulate_all(&self.jets[..self.blocks.n], out);
        } else {
            let exact = self.is_exact_limit();
            if exact {
                exact::each(self.scheme_of_values(), &self.blocks, &self.points, &mut self.jets);
            }
            // Blocks with the same covariates share one pass of the chain rule.
            let first_alike = if exact { &self.first_alike[..] } else { &[] };
            for (block, &first) in first_alike.iter().enumerate().filter(|&(block, &first)| first < block) {
                self.jets[first] = self.jets[first] + self.jets[block];
            }
            let is_first = |&block: &usize| first_alike.get(block).is_none_or(|&first| first == block);
            for block in paced(0..self.blocks.n).filter(is_first) {
                let jet = if exact { self.jets[block] } else { self.recorded_block(block) };
                self.design.accumulate(block, beta, self.points.get(block).scale, jet, out);
            }
        }
        for (row, scale, jet) in self.observed(0) {
            self.design.accumulate(row, beta, scale, jet, out);
        }
        self.penalty.add_to(beta, out);
        out.value.is_finite()
    }
}
