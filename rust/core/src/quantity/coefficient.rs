//! A weighted sum of the coefficients.

use super::function::Quantity;
use super::question::{Context, OfOthers, Question};
use crate::error::{Result, require};
use crate::estimate::fit::Fit;
use crate::model::likelihood::Model;
use crate::model::scaling::Scaling;
use crate::numeric::jet::SHAPE;
use crate::numeric::quadratic::{Quadratic, dot};
use crate::sample::atom::Atom;

/// The oriented coefficients, weighted and added up.
#[derive(Clone, Debug)]
pub struct WeightedSum {
    /// One for each coefficient.
    pub weights: Vec<f64>,
}

impl Question for WeightedSum {
    fn quantity(&self, fit: &Fit, _: &Context) -> Result<Option<Box<dyn Quantity>>> {
        Ok(Some(match (&fit.model.design.scaling, &self.weights[..]) {
            (Some(scaling), &[weight, ref others @ ..]) if weight != 0.0 => {
                require(
                    others.iter().all(|&other| other == 0.0),
                    "a scaled location cannot be added to others",
                )?;
                let sign = weight * fit.model.units.center.signum();
                Box::new(ScaledLocation { scaling: scaling.clone(), sign })
            }
            _ => Box::new(Coefficient::new(&fit.model, &self.weights)?),
        }))
    }

    fn beside_atom(&self, _: &Atom, _: f64, _: &Context, of_others: OfOthers) -> Result<f64> {
        of_others(self)
    }

    fn depends_on_atom(&self) -> bool {
        false
    }
}

pub(crate) struct Coefficient {
    /// On the standardised coefficients, with the largest of size 1.
    weights: Vec<f64>,
    shift: f64,
    factor: f64,
    is_shape: bool,
}

impl Coefficient {
    pub fn new(model: &Model, weights: &[f64]) -> Result<Self> {
        let design = &model.design;
        require(weights.len() == design.size(), "there must be one weight for each coefficient")?;
        let origin: Vec<f64> = design.restore(&vec![0.0; design.size()]).collect();
        let slopes: Vec<f64> = design
            .jacobian(&vec![0.0; design.size()])
            .column_iter()
            .map(|column| dot(column.as_slice(), weights))
            .collect();
        let factor = slopes.iter().map(|slope| slope.abs()).fold(f64::MIN_POSITIVE, f64::max);
        Ok(Self {
            weights: slopes.iter().map(|slope| slope / factor).collect(),
            shift: dot(weights, &origin),
            factor,
            is_shape: weights[..design.terms[SHAPE].span.start].iter().all(|&weight| weight == 0.0),
        })
    }
}

/// The user's location under scaling, times `sign`. Its working value is the log of its size.
struct ScaledLocation {
    scaling: Scaling,
    sign: f64,
}

impl Quantity for ScaledLocation {
    fn expand(&self, beta: &[f64], _: f64, out: &mut Quadratic) {
        self.scaling.expand_log_location(beta, out);
    }

    fn report(&self, working: f64) -> f64 {
        self.sign * working.exp()
    }
}

impl Quantity for Coefficient {
    fn expand(&self, beta: &[f64], _: f64, out: &mut Quadratic) {
        out.clear();
        out.value = dot(&self.weights, beta);
        out.gradient.copy_from_slice(&self.weights);
    }

    fn report(&self, working: f64) -> f64 {
        self.shift + self.factor * working
    }

    fn is_shape(&self) -> bool {
        self.is_shape
    }
}
