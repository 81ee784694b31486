//! Quantities derived from the coefficients, for which limits are wanted.

use std::ops::Range;

use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::model::design::Design;
use crate::numeric::jet::{Jet, LOC};
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::{Quadratic, dot};

/// A scalar function of the coefficients.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    /// The coefficients, weighted and added up.
    Linear(&'a [f64]),
    /// The level `x` with `Σ exp(−yᵢ(x)) = exp(−reduced)` over the rows of a scenario.
    ///
    /// With one row this is the quantile whose reduced variate is `reduced`.
    Level {
        /// The covariate values.
        scenario: &'a Scenario,
        /// Minus the log of the expected number of exceedances.
        reduced: f64,
    },
}

/// Covariate values at which a model is evaluated.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// For each row, a known amount added to the location, such as the threshold of a GPD.
    pub bases: Vec<f64>,
    /// The rows of the design matrix of each parameter. Ignored for constant parameters.
    pub matrices: [Vec<f64>; 3],
}

impl Scenario {
    /// The only scenario of a model without covariates.
    pub fn stationary(base: f64) -> Self {
        Self { bases: vec![base], matrices: Default::default() }
    }
}

/// A target in standardised units: the user's value is `shift + factor ×` its value.
pub(crate) struct Gauged {
    kind: Kind,
    pub shift: f64,
    pub factor: f64,
}

enum Kind {
    Linear(Vec<f64>),
    Level { design: Box<Design>, bases: Vec<f64>, reduced: f64 },
}

impl Gauged {
    pub fn new(target: Target, fit: &Fit) -> Result<Self> {
        let (design, units) = (&fit.model.design, fit.model.units);
        match target {
            Target::Linear(weights) => {
                require(weights.len() == design.size(), "there must be one weight for each coefficient")?;
                let changes = || design.unit_changes().zip(weights);
                let shift = changes().map(|((shift, _), weight)| shift * weight).sum();
                let factor = changes()
                    .map(|((_, factor), weight)| (factor * weight).abs())
                    .fold(f64::MIN_POSITIVE, f64::max);
                let weights = changes().map(|((_, own), weight)| own * weight / factor).collect();
                Ok(Self { kind: Kind::Linear(weights), shift, factor })
            }
            Target::Level { scenario, reduced } => {
                require(!scenario.bases.is_empty(), "a scenario needs at least one row")?;
                let design = Box::new(design.at(&scenario.matrices, scenario.bases.len())?);
                let bases =
                    scenario.bases.iter().map(|base| (base - scenario.bases[0]) / units.spread).collect();
                Ok(Self {
                    kind: Kind::Level { design, bases, reduced },
                    shift: units.center + scenario.bases[0],
                    factor: units.spread,
                })
            }
        }
    }

    /// Whether the target is a sum of these coefficients alone.
    pub fn involves_only(&self, span: &Range<usize>) -> bool {
        matches!(&self.kind, Kind::Linear(weights) if weights.iter().enumerate().all(|(k, &weight)| weight == 0.0 || span.contains(&k)))
    }

    pub fn set_reduced(&mut self, value: f64) {
        if let Kind::Level { reduced, .. } = &mut self.kind {
            *reduced = value;
        }
    }

    pub fn expand(&self, beta: &[f64], out: &mut Quadratic) {
        out.clear();
        match &self.kind {
            Kind::Linear(weights) => {
                out.value = dot(weights, beta);
                out.gradient.copy_from_slice(weights);
            }
            Kind::Level { design, bases, reduced } if bases.len() == 1 => {
                let point = design.point(0, beta);
                design.accumulate(0, point.scale, point.level_jet(*reduced), out);
            }
            Kind::Level { design, bases, reduced } => expand_joint_level(design, bases, *reduced, beta, out),
        }
    }
}

/// Solves `G(x, β) = Σ exp(−yᵢ) = exp(−reduced)` for `x`, and differentiates it implicitly.
fn expand_joint_level(design: &Design, bases: &[f64], reduced: f64, beta: &[f64], out: &mut Quadratic) {
    let point = |(row, base): (usize, &f64)| {
        let point = design.point(row, beta);
        Point { loc: point.loc + base, ..point }
    };
    let points: Vec<Point<f64>> = bases.iter().enumerate().map(point).collect();
    let highest = |y: f64| points.iter().map(|point| point.level(y)).fold(f64::NEG_INFINITY, f64::max);
    let mass = |point: &Point<f64>, x: f64| (Jet::constant(reduced) - point.reduced_jet(x)).exp();

    // The level lies between the highest that one row reaches alone and with an equal share.
    let (mut low, mut high) = (highest(reduced), highest(reduced + (bases.len() as f64).ln()));
    let mut x = high;
    for _ in 0..100 {
        let total = points.iter().fold(Jet::constant(0.0), |sum, point| sum + mass(point, x));
        if total.value > 1.0 {
            low = x
        } else {
            high = x
        }
        // Raising x is lowering every location.
        let step = total.value.ln() * total.value / total.gradient[LOC];
        if step.abs() < 1e-14 * (1.0 + x.abs()) {
            break;
        }
        x = if (low..=high).contains(&(x + step)) { x + step } else { (low + high) / 2.0 };
    }

    let (mut by_x, mut by_x_twice, mut mixed) = (0.0, 0.0, Quadratic::dense(beta.len()));
    for (row, point) in points.iter().enumerate() {
        let jet = mass(point, x);
        design.accumulate(row, point.scale, jet, out);
        let gradient = [0, 1, 2].map(|k| -jet.second(LOC, k));
        design.accumulate(row, point.scale, Jet { gradient, ..Jet::constant(0.0) }, &mut mixed);
        by_x -= jet.gradient[LOC];
        by_x_twice += jet.second(LOC, LOC);
    }
    out.value = if points.iter().all(|point| point.scale > 0.0) { x } else { f64::NAN };
    out.gradient.iter_mut().for_each(|slope| *slope /= -by_x);
    for i in 0..beta.len() {
        for j in i..beta.len() {
            let (a, b) = (out.gradient[i], out.gradient[j]);
            let chain = mixed.gradient[i] * b + mixed.gradient[j] * a + by_x_twice * a * b;
            *out.second_mut(i, j) = -(out.second(i, j) + chain) / by_x;
        }
    }
}

impl Fit {
    /// The estimate of `target`, and its gradient in the coefficients.
    pub fn estimate(&self, target: Target) -> Result<(f64, Vec<f64>)> {
        let (gauged, mut expansion) = (Gauged::new(target, self)?, Quadratic::dense(self.beta.len()));
        gauged.expand(&self.beta, &mut expansion);
        let slopes = expansion.gradient.iter().zip(self.model.design.unit_changes());
        let gradient = slopes.map(|(slope, (_, factor))| slope * (gauged.factor / factor)).collect();
        Ok((gauged.shift + gauged.factor * expansion.value, gradient))
    }

    /// The level of `scenario` under each row of `draws` of the coefficients, at the matching `reduced`.
    pub fn levels(&self, scenario: &Scenario, draws: &[f64], reduced: &[f64]) -> Result<Vec<f64>> {
        let size = self.beta.len();
        require(draws.len() == size * reduced.len(), "there must be one row of coefficients for each level")?;
        let mut gauged = Gauged::new(Target::Level { scenario, reduced: 0.0 }, self)?;
        let (mut beta, mut expansion) = (Vec::new(), Quadratic::dense(size));
        let level = |(index, &reduced): (usize, &f64)| {
            beta.clear();
            beta.extend(self.standardize(&draws[index * size..][..size]));
            gauged.set_reduced(reduced);
            gauged.expand(&beta, &mut expansion);
            gauged.shift + gauged.factor * expansion.value
        };
        Ok(reduced.iter().enumerate().map(level).collect())
    }
}
