//! The map from coefficients to each block's parameters, and the chain rule back.

use std::ops::Range;

use super::spec::{Parameter, ScaleLink};
use crate::error::{Result, require};
use crate::numeric::jet::{Jet, LOC, SCALE};
use crate::numeric::kernel::Point;
use crate::numeric::quadratic::{Quadratic, dot};
use crate::sample::units::Units;

/// One parameter's linear predictor, `offset + row · coefficients`, in standardised units.
#[derive(Clone, Debug)]
pub struct Term {
    offset: f64,
    /// Where its coefficients lie among all the model's.
    pub span: Range<usize>,
    /// `None` for a constant.
    matrix: Option<Vec<f64>>,
    /// Whether the first coefficient is an intercept.
    pub intercept: bool,
    /// The user's predictor is `shift + factor ×` the standardised one.
    shift: f64,
    factor: f64,
}

impl Term {
    #[inline]
    pub fn row(&self, block: usize) -> &[f64] {
        let width = self.span.len();
        self.matrix.as_ref().map_or(&[1.0][..width.min(1)], |matrix| &matrix[block * width..][..width])
    }

    #[inline]
    pub fn predict(&self, block: usize, beta: &[f64]) -> f64 {
        self.offset + dot(self.row(block), &beta[self.span.clone()])
    }

    /// Sets the coefficients to the least-squares fit of `target` over `n` blocks.
    pub fn project(&self, n: usize, target: impl Fn(usize) -> f64, beta: &mut [f64]) {
        for (column, coefficient) in beta[self.span.clone()].iter_mut().enumerate() {
            *coefficient =
                (0..n).map(|i| self.row(i)[column] * (target(i) - self.offset)).sum::<f64>() / n as f64;
        }
    }

    /// Makes the predictor as close as it can be to `value` in each of `n` blocks.
    pub fn set_constant(&self, n: usize, value: f64, beta: &mut [f64]) {
        if self.intercept {
            beta[self.span.clone()].fill(0.0);
            beta[self.span.start] = value;
        } else {
            self.project(n, |_| value, beta);
        }
    }

    /// The value of a parameter that is not estimated.
    pub fn fixed(&self) -> Option<f64> {
        self.span.is_empty().then_some(self.offset)
    }

    pub fn is_constant(&self) -> bool {
        self.matrix.is_none()
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub terms: [Term; 3],
    pub link: ScaleLink,
}

impl Design {
    /// `order` picks each block's row from matrices of `rows` rows.
    pub fn new(
        parameters: &[Parameter; 3],
        link: ScaleLink,
        units: Units,
        rows: usize,
        order: &[usize],
    ) -> Result<Self> {
        let mut next = 0;
        let mut term = |which: usize| {
            let logged = which == SCALE && link == ScaleLink::Log;
            let (shift, factor) = match which {
                LOC => (units.center, units.spread),
                SCALE => {
                    if logged {
                        (units.spread.ln(), 1.0)
                    } else {
                        (0.0, units.spread)
                    }
                }
                _ => (0.0, 1.0),
            };
            let (offset, width, matrix, intercept) = match &parameters[which] {
                Parameter::Free => (0.0, 1, None, true),
                &Parameter::Fixed(value) => {
                    require(
                        value.is_finite() && (which != SCALE || value > 0.0),
                        "a fixed parameter must be finite, and a scale positive",
                    )?;
                    ((if logged { value.ln() } else { value } - shift) / factor, 0, None, false)
                }
                Parameter::Linear(matrix) => {
                    let width = matrix.len() / rows.max(1);
                    require(
                        width > 0 && matrix.len() == width * rows,
                        "a design matrix needs one row for each block",
                    )?;
                    let sorted: Vec<f64> =
                        order.iter().flat_map(|row| &matrix[row * width..][..width]).copied().collect();
                    let intercept = sorted.iter().step_by(width).all(|&x| x == 1.0);
                    (if intercept { 0.0 } else { -shift / factor }, width, Some(sorted), intercept)
                }
            };
            next += width;
            Result::Ok(Term { offset, span: next - width..next, matrix, intercept, shift, factor })
        };
        Ok(Self { terms: [term(0)?, term(1)?, term(2)?], link })
    }

    /// The same model at `rows` other covariate values. Constant terms ignore their matrix.
    pub fn at(&self, matrices: &[Vec<f64>; 3], rows: usize) -> Result<Self> {
        let moved = |which: usize| {
            let (term, matrix) = (&self.terms[which], &matrices[which]);
            require(
                term.is_constant() || matrix.len() == rows * term.span.len(),
                "the covariates do not match the model",
            )?;
            Result::Ok(Term {
                matrix: term.matrix.as_ref().map(|_| matrix.clone()),
                span: term.span.clone(),
                ..*term
            })
        };
        Ok(Self { terms: [moved(0)?, moved(1)?, moved(2)?], link: self.link })
    }

    /// The model in one row, at the mean of the covariates. Every term must have an intercept.
    pub fn central(&self) -> Self {
        let first = |term: &Term| (0..term.span.len()).map(|k| if k == 0 { 1.0 } else { 0.0 }).collect();
        let terms = self.terms.each_ref().map(|term| Term {
            matrix: Some(first(term)),
            span: term.span.clone(),
            ..*term
        });
        Self { terms, link: self.link }
    }

    pub fn size(&self) -> usize {
        self.terms[2].span.end
    }

    pub fn is_stationary(&self) -> bool {
        self.terms.iter().all(Term::is_constant)
    }

    /// For each coefficient, `(shift, factor)` that take it to the user's units.
    pub fn unit_changes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.terms.iter().flat_map(|term| {
            (0..term.span.len())
                .map(|k| (if k == 0 && term.intercept { term.shift } else { 0.0 }, term.factor))
        })
    }

    /// The predictor that gives this scale.
    pub fn link_scale(&self, scale: f64) -> f64 {
        if self.link == ScaleLink::Log { scale.ln() } else { scale }
    }

    /// A block's parameters. A scale that is not positive becomes NaN.
    pub fn point(&self, block: usize, beta: &[f64]) -> Point<f64> {
        let [loc, scale, shape] = self.terms.each_ref().map(|term| term.predict(block, beta));
        Point::new(loc, if self.link == ScaleLink::Log { scale } else { scale.ln() }, shape)
    }

    /// Adds to `out` a function of one block's parameters, as a function of the coefficients.
    pub fn accumulate(&self, block: usize, scale: f64, mut jet: Jet<f64>, out: &mut Quadratic) {
        if self.link == ScaleLink::Identity {
            jet.hessian[3] = (jet.hessian[3] - jet.gradient[SCALE]) / (scale * scale);
            jet.hessian[1] /= scale;
            jet.hessian[4] /= scale;
            jet.gradient[SCALE] /= scale;
        }
        out.value += jet.value;
        for (a, first) in self.terms.iter().enumerate() {
            for (i, x) in first.span.clone().zip(first.row(block)) {
                out.gradient[i] += x * jet.gradient[a];
                for (b, second) in self.terms.iter().enumerate().skip(a) {
                    let weight = x * jet.second(a, b);
                    for (j, y) in second.span.clone().zip(second.row(block)).filter(|&(j, _)| j >= i) {
                        *out.second_mut(i, j) += weight * y;
                    }
                }
            }
        }
    }
}
