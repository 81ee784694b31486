//! The map from coefficients to each block's parameters, and the chain rule back.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::basis::Basis;
use super::scaling::Scaling;
use super::spec::{Parameter, ScaleLink, Spec};
use crate::error::{Error, Result, require, require_count};
use crate::interrupt::{checkpoint, paced};
use crate::law::table::Law;
use crate::numeric::jet::{Jet, LOC, PAIRS, SCALE, SHAPE};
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
    pub shift: f64,
    pub factor: f64,
    /// The change from the user's columns and its inverse. `None` for a constant.
    change: Option<Arc<(Basis, DMatrix<f64>)>>,
}

impl Term {
    /// Takes the rows in `order` from a matrix of `rows` rows, and then the last `extra` of them.
    fn linear(
        mut self,
        which: usize,
        matrix: &[f64],
        rows: usize,
        order: &[usize],
        extra: usize,
        keeps_columns: bool,
    ) -> Result<Self> {
        let width = matrix.len() / rows.max(1);
        require(width > 0 && matrix.len() == width * rows, "a design matrix needs one row for each block")?;
        require_count("values for so many covariates", order.len(), width + 1)?;
        let used = order.iter().copied().chain(rows - extra..rows);
        let sorted: Vec<f64> = used.flat_map(|row| &matrix[row * width..][..width]).copied().collect();
        require(sorted.iter().all(|x| x.is_finite()), "a covariate is missing where there is a value")?;
        let collinear = |columns| Error::Collinear { parameter: which, columns };
        let basis = match keeps_columns {
            true => Basis { to_user: DMatrix::identity(width, width), has_intercept: true },
            false => Basis::of(&sorted[..order.len() * width], width).map_err(collinear)?,
        };
        let inverse = basis.to_user.clone().try_inverse().ok_or_else(|| collinear((0..width).collect()))?;
        self.span.end = self.span.start + width;
        self.intercept = basis.has_intercept;
        self.offset = if self.intercept { 0.0 } else { -self.shift / self.factor };
        self.matrix = Some(basis.apply(&sorted));
        self.change = Some(Arc::new((basis, inverse)));
        Ok(self)
    }

    fn with_matrix(&self, matrix: Option<Vec<f64>>) -> Self {
        Self { matrix, span: self.span.clone(), change: self.change.clone(), ..*self }
    }

    /// What the first coefficient gains in the user's units.
    fn intercept_shift(&self, k: usize) -> f64 {
        if k == 0 && self.intercept { self.shift } else { 0.0 }
    }

    /// The user's coefficient `k`, from this term's standardised ones.
    fn restore(&self, k: usize, beta: &[f64]) -> f64 {
        let in_units = |j: usize| self.intercept_shift(j) + self.factor * beta[j];
        match self.change.as_deref() {
            Some((basis, _)) => (0..beta.len()).map(|j| basis.to_user[(k, j)] * in_units(j)).sum(),
            None => in_units(k),
        }
    }

    /// The inverse of [`Term::restore`].
    fn standardize(&self, k: usize, coefficients: &[f64]) -> f64 {
        let in_units = match self.change.as_deref() {
            Some((_, inverse)) => inverse.row(k).iter().zip(coefficients).map(|(a, b)| a * b).sum(),
            None => coefficients[k],
        };
        (in_units - self.intercept_shift(k)) / self.factor
    }

    #[inline]
    pub fn row(&self, block: usize) -> &[f64] {
        let width = self.span.len();
        self.matrix.as_ref().map_or(&[1.0][..width.min(1)], |matrix| &matrix[block * width..][..width])
    }

    #[inline]
    pub fn predict(&self, block: usize, beta: &[f64]) -> f64 {
        self.offset + dot(self.row(block), &beta[self.span.clone()])
    }

    /// The entries of one column, from a block on.
    fn column(&self, k: usize, block: usize) -> impl Fn(usize) -> f64 {
        let (entries, stride) = match &self.matrix {
            Some(matrix) => (&matrix[block * self.span.len() + k..], self.span.len()),
            None => (&[1.0][..], 0),
        };
        move |row| entries[row * stride]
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
    /// Set if the location's slopes multiply it and the scale.
    pub scaling: Option<Scaling>,
    /// If it has a second shape, that is the last coefficient.
    law: Law,
}

impl Design {
    /// `order` picks each block's row from the `rows` rows of the data.
    pub fn new(spec: &Spec, units: Units, rows: usize, order: &[usize]) -> Result<Self> {
        let extra = spec.observations.len();
        let mut next = 0;
        let mut term = |which: usize| {
            let logged = which == SCALE && spec.scale_link == ScaleLink::Log;
            let (shift, factor) = match which {
                LOC => (units.center, units.spread),
                SCALE if logged => (units.spread.ln(), 1.0),
                SCALE => (0.0, units.spread),
                _ => (0.0, 1.0),
            };
            let free = Term {
                offset: 0.0,
                span: next..next + 1,
                matrix: None,
                intercept: true,
                shift,
                factor,
                change: None,
            };
            let term = match &spec.parameters[which] {
                Parameter::Free => free,
                &Parameter::Fixed(value) => {
                    require(
                        value.is_finite() && (which != SCALE || value > 0.0),
                        "a fixed parameter must be finite, and a scale positive",
                    )?;
                    let predictor = if logged { value.ln() } else { value };
                    Term { offset: (predictor - shift) / factor, span: next..next, intercept: false, ..free }
                }
                Parameter::Linear(matrix) => free.linear(
                    which,
                    matrix,
                    rows + extra,
                    order,
                    extra,
                    which == LOC && spec.durations.is_some(),
                )?,
            };
            next = term.span.end;
            Result::Ok(term)
        };
        let terms = [term(0)?, term(1)?, term(2)?];
        let basis = terms[LOC].change.as_ref().filter(|_| spec.scaling);
        let scaling = basis.map(|change| Scaling::new(&change.0, units, spec.durations)).transpose()?;
        Ok(Self { terms, link: spec.scale_link, scaling, law: spec.law })
    }

    /// The same model at `rows` other covariate values. Constant terms ignore their matrix.
    pub fn at(&self, matrices: &[Vec<f64>; 3], rows: usize) -> Result<Self> {
        let moved = |which: usize| {
            let term = &self.terms[which];
            require(
                term.is_constant() || matrices[which].len() == rows * term.span.len(),
                "the covariates do not match the model",
            )?;
            Result::Ok(term.with_matrix(term.change.as_ref().map(|change| change.0.apply(&matrices[which]))))
        };
        Ok(self.with_terms([moved(0)?, moved(1)?, moved(2)?]))
    }

    /// The same model in some of its own rows.
    pub fn select(&self, rows: &[usize]) -> Self {
        let matrix = |term: &Term| rows.iter().flat_map(|&row| term.row(row)).copied().collect();
        self.with_terms(
            self.terms.each_ref().map(|term| term.with_matrix((!term.is_constant()).then(|| matrix(term)))),
        )
    }

    fn with_terms(&self, terms: [Term; 3]) -> Self {
        Self { terms, link: self.link, scaling: self.scaling.clone(), law: self.law }
    }

    /// The model in one row, at the mean of the covariates. Every term must have an intercept.
    pub fn central(&self) -> Self {
        let first = |term: &Term| (0..term.span.len()).map(|k| if k == 0 { 1.0 } else { 0.0 }).collect();
        let terms = self.terms.each_ref().map(|term| term.with_matrix(Some(first(term))));
        self.with_terms(terms)
    }

    /// For each of `n` blocks, the first with the same covariates. Empty unless sharing their work would pay.
    pub fn first_alike(&self, n: usize) -> Vec<usize> {
        /// With fewer blocks, or fewer to each kind of row, finding the kinds costs more than it saves.
        const FEWEST_BLOCKS: usize = 128;
        const FEWEST_OF_A_KIND: usize = 3;
        if self.is_stationary() || n < FEWEST_BLOCKS {
            return Vec::new();
        }
        let mut firsts: HashMap<Vec<u64>, usize> = HashMap::new();
        let first = |block: usize| {
            let row = self.terms.iter().flat_map(|term| term.row(block)).map(|x| x.to_bits());
            let first = *firsts.entry(row.collect()).or_insert(block);
            (firsts.len() * FEWEST_OF_A_KIND <= n).then_some(first)
        };
        paced(0..n).map(first).collect::<Option<_>>().unwrap_or_default()
    }

    pub fn size(&self) -> usize {
        self.terms[SHAPE].span.end + usize::from(self.law.has_second_shape())
    }

    /// Where the law's second shape lies among the coefficients. It is empty for most laws.
    pub fn second_shape(&self) -> Range<usize> {
        self.terms[SHAPE].span.end..self.size()
    }

    /// The law at these coefficients.
    pub fn law(&self, beta: &[f64]) -> Law {
        let mut law = self.law;
        law.h = beta.get(self.terms[SHAPE].span.end).copied().unwrap_or(0.0);
        law
    }

    pub fn is_stationary(&self) -> bool {
        self.terms.iter().all(Term::is_constant)
    }

    /// Whether the location, the log scale and the shape are each linear in the coefficients.
    pub fn is_linear(&self) -> bool {
        self.scaling.is_none() && self.link == ScaleLink::Log
    }

    /// The user's coefficients, from the standardised ones.
    pub fn restore(&self, beta: &[f64]) -> impl Iterator<Item = f64> {
        let linear = self.terms.iter().flat_map(move |term| {
            (0..term.span.len()).map(move |k| term.restore(k, &beta[term.span.clone()]))
        });
        linear.chain(beta[self.second_shape()].iter().copied()).enumerate().map(move |(k, value)| {
            self.scaling.as_ref().map_or(value, |scaling| scaling.restore(k, value, beta))
        })
    }

    /// Sets `beta` to the standardised form of the user's `coefficients`.
    pub fn standardize(&self, coefficients: &[f64], beta: &mut [f64]) {
        for term in &self.terms {
            for (k, slot) in beta[term.span.clone()].iter_mut().enumerate() {
                *slot = term.standardize(k, &coefficients[term.span.clone()]);
            }
        }
        beta[self.second_shape()].copy_from_slice(&coefficients[self.second_shape()]);
        self.scaling.iter().for_each(|scaling| scaling.standardize(coefficients, beta));
    }

    fn block_diagonal(&self, block: impl Fn(&Term) -> DMatrix<f64>) -> DMatrix<f64> {
        let mut matrix = DMatrix::identity(self.size(), self.size());
        for term in self.terms.iter().filter(|term| !term.span.is_empty()) {
            matrix.view_range_mut(term.span.clone(), term.span.clone()).copy_from(&block(term));
        }
        matrix
    }

    /// The derivatives of the user's coefficients in the standardised ones.
    pub fn jacobian(&self, beta: &[f64]) -> DMatrix<f64> {
        let mut jacobian = self.block_diagonal(|term| {
            term.change.as_ref().map_or(DMatrix::identity(1, 1), |change| change.0.to_user.clone())
                * term.factor
        });
        self.scaling.iter().for_each(|scaling| scaling.differentiate(beta, &mut jacobian));
        jacobian
    }

    /// The inverse of [`Design::jacobian`].
    pub fn inverse_jacobian(&self, beta: &[f64]) -> DMatrix<f64> {
        if self.scaling.is_some() {
            let undefined = DMatrix::from_element(self.size(), self.size(), f64::NAN);
            return self.jacobian(beta).try_inverse().unwrap_or(undefined);
        }
        self.block_diagonal(|term| {
            term.change.as_ref().map_or(DMatrix::identity(1, 1), |change| change.1.clone()) / term.factor
        })
    }

    /// A gradient in the standardised coefficients, as one in the user's.
    pub fn gradient_for_user(&self, beta: &[f64], gradient: &[f64]) -> Vec<f64> {
        self.inverse_jacobian(beta).tr_mul(&DVector::from_column_slice(gradient)).data.into()
    }

    /// The predictor that gives this scale.
    pub fn link_scale(&self, scale: f64) -> f64 {
        if self.link == ScaleLink::Log { scale.ln() } else { scale }
    }

    /// A block's parameters. A scale that is not positive becomes NaN.
    pub fn point(&self, block: usize, beta: &[f64]) -> Point<f64> {
        let [loc, scale, shape] = self.terms.each_ref().map(|term| term.predict(block, beta));
        if let Some(scaling) = &self.scaling {
            let growth = scaling.growth(self.terms[LOC].row(block), beta);
            return Point::new(scaling.location(beta, growth), scale + growth, shape);
        }
        Point::new(loc, if self.link == ScaleLink::Log { scale } else { scale.ln() }, shape)
    }

    /// Adds to `out` a function of one block's parameters, as a function of the coefficients.
    pub fn accumulate(&self, block: usize, beta: &[f64], scale: f64, mut jet: Jet<f64>, out: &mut Quadratic) {
        if let Some(scaling) = &self.scaling {
            return scaling.accumulate(&self.terms, block, beta, jet, out);
        }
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

    /// [`Design::accumulate`] for the first blocks of a linear design. Summing entry by entry is several times faster.
    pub fn accumulate_all(&self, jets: &[Jet<f64>], out: &mut Quadratic) {
        /// So many jets stay in the nearest cache from one entry to the next.
        const CHUNK: usize = 256;
        for (first, jets) in (0..).step_by(CHUNK).zip(jets.chunks(CHUNK)) {
            checkpoint();
            let rows = || jets.iter().enumerate();
            let columns = |which: usize| {
                let term = &self.terms[which];
                term.span.clone().map(move |i| (i, term.column(i - term.span.start, first)))
            };
            out.value = jets.iter().fold(out.value, |sum, jet| sum + jet.value);
            for which in [LOC, SCALE, SHAPE] {
                for (i, x) in columns(which) {
                    let entry = &mut out.gradient[i];
                    *entry = rows().fold(*entry, |sum, (row, jet)| sum + x(row) * jet.gradient[which]);
                }
            }
            for (pair, &(a, b)) in PAIRS.iter().enumerate() {
                for (i, x) in columns(a) {
                    for (j, y) in columns(b).filter(|&(j, _)| j >= i) {
                        let entry = out.second_mut(i, j);
                        *entry =
                            rows().fold(*entry, |sum, (row, jet)| sum + x(row) * jet.hessian[pair] * y(row));
                    }
                }
            }
        }
    }
}
