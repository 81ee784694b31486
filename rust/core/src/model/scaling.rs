//! A location and a scale that grow together: both are multiplied by `exp(growth)`, which is linear in covariates
//! or follows the duration of a rain.
//!
//! The coefficients are the location, the slopes, the log scale and those of the shape. The solver's
//! location and scale are those at the mean covariates; the user's are those where the covariates are 0.

use nalgebra::DMatrix;

use super::basis::Basis;
use super::design::Term;
use super::durations::Durations;
use crate::error::{Result, require};
use crate::numeric::jet::{Jet, LOC, SCALE, SHAPE};
use crate::numeric::quadratic::{Quadratic, dot};
use crate::sample::units::Units;

#[derive(Clone, Debug)]
pub struct Scaling {
    units: Units,
    /// Row 0 gives the growth where the covariates are 0, and the others the user's slopes, from the solver's.
    to_user: DMatrix<f64>,
    /// The solver's slopes, from the user's.
    to_solver: DMatrix<f64>,
    /// Set if the growth follows a duration.
    pub durations: Option<Durations>,
}

impl Scaling {
    pub fn new(basis: &Basis, units: Units, durations: Option<Durations>) -> Result<Self> {
        let slopes = basis.to_user.ncols() - 1;
        let to_user = basis.to_user.columns(1, slopes).into_owned();
        let to_solver = to_user.rows(1, slopes).into_owned().try_inverse();
        let is_valid = basis.has_intercept && basis.to_user[(0, 0)] == 1.0 && to_solver.is_some();
        require(is_valid, "the formula for scaling must keep its intercept")?;
        require(
            durations.is_none_or(|durations| durations.free() == slopes),
            "the design must suit the durations",
        )?;
        Ok(Self { units, durations, to_user, to_solver: to_solver.unwrap_or_default() })
    }

    /// Where the log scale lies among the coefficients.
    fn scale_index(&self) -> usize {
        self.to_user.nrows()
    }

    fn combine(&self, row: usize, beta: &[f64]) -> f64 {
        self.to_user.row(row).iter().zip(&beta[1..]).map(|(weight, slope)| weight * slope).sum()
    }

    /// The location at the mean covariates, in standardised units but measured from the data's zero.
    pub fn height(&self, beta: &[f64]) -> f64 {
        beta[0] + self.units.center / self.units.spread
    }

    /// The logarithm of the factor at a row of the location's design.
    pub fn growth(&self, row: &[f64], beta: &[f64]) -> f64 {
        let slopes = &beta[1..row.len()];
        self.durations
            .map_or_else(|| dot(&row[1..], slopes), |durations| durations.growth(row[1], slopes).value)
    }

    pub fn location(&self, beta: &[f64], growth: f64) -> f64 {
        beta[0] + self.height(beta) * growth.exp_m1()
    }

    /// The user's coefficient `k`, which would be `linear` without scaling.
    pub fn restore(&self, k: usize, linear: f64, beta: &[f64]) -> f64 {
        match k {
            0 => self.units.restore(beta[0]) * self.combine(0, beta).exp(),
            _ if k < self.scale_index() => self.combine(k, beta),
            _ if k == self.scale_index() => linear + self.combine(0, beta),
            _ => linear,
        }
    }

    /// Corrects a `beta` that was standardised as if there were no scaling.
    pub fn standardize(&self, coefficients: &[f64], beta: &mut [f64]) {
        for (slot, row) in beta[1..].iter_mut().zip(self.to_solver.row_iter()) {
            *slot = row.iter().zip(&coefficients[1..]).map(|(weight, slope)| weight * slope).sum();
        }
        let at_zero = self.combine(0, beta);
        beta[0] = self.units.standardize(coefficients[0] * (-at_zero).exp());
        beta[self.scale_index()] -= at_zero;
    }

    /// Corrects a Jacobian of the user's coefficients likewise.
    pub fn differentiate(&self, beta: &[f64], jacobian: &mut DMatrix<f64>) {
        let slopes = self.to_user.ncols();
        jacobian.view_mut((0, 1), (slopes + 1, slopes)).copy_from(&self.to_user);
        jacobian.view_mut((self.scale_index(), 1), (1, slopes)).copy_from(&self.to_user.row(0));
        jacobian.row_mut(0).scale_mut(self.restore(0, 0.0, beta));
        jacobian[(0, 0)] = self.units.spread * self.combine(0, beta).exp();
    }

    /// The log of the size of the user's location, which is their one coefficient that is not linear.
    pub fn expand_log_location(&self, beta: &[f64], out: &mut Quadratic) {
        let height = self.height(beta);
        out.clear();
        out.value = (self.units.spread * height.abs()).ln() + self.combine(0, beta);
        out.gradient[0] = height.recip();
        out.gradient[1..]
            .iter_mut()
            .zip(self.to_user.row(0).iter())
            .for_each(|(slot, weight)| *slot = *weight);
        *out.second_mut(0, 0) = -height.powi(-2);
    }

    /// The chain rule from one block's parameters to the coefficients.
    pub fn accumulate(
        &self,
        terms: &[Term; 3],
        block: usize,
        beta: &[f64],
        jet: Jet<f64>,
        out: &mut Quadratic,
    ) {
        let row = terms[LOC].row(block);
        let factor = self.growth(row, beta).exp();
        let curved = self.durations.map(|durations| durations.growth(row[1], &beta[1..row.len()]));
        let by_slope = |k: usize| curved.as_ref().map_or(row[k], |growth| growth.gradient[k - 1]);
        let grown = self.height(beta) * factor;
        // The derivatives of the three parameters in coefficient k.
        let slopes = |k: usize| match k {
            0 => [factor, 0.0, 0.0],
            _ if k < row.len() => [grown * by_slope(k), by_slope(k), 0.0],
            _ if k == row.len() => [0.0, 1.0, 0.0],
            _ => [0.0, 0.0, terms[SHAPE].row(block)[k - row.len() - 1]],
        };
        out.value += jet.value;
        for i in 0..beta.len() {
            let first = slopes(i);
            let mixed = [LOC, SCALE, SHAPE].map(|b| (0..3).map(|a| first[a] * jet.second(a, b)).sum::<f64>());
            out.gradient[i] += dot(&first, &jet.gradient);
            for j in i..beta.len() {
                let curvature = if (1..row.len()).contains(&j) { first[LOC] * by_slope(j) } else { 0.0 };
                *out.second_mut(i, j) += dot(&mixed, &slopes(j)) + jet.gradient[LOC] * curvature;
                if let Some(growth) = curved.as_ref().filter(|_| i > 0 && j < row.len()) {
                    let by_growth = grown * jet.gradient[LOC] + jet.gradient[SCALE];
                    *out.second_mut(i, j) += by_growth * growth.hessian[i - 1][j - 1];
                }
            }
        }
    }
}
