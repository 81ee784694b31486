//! The score statistic for r, and the influence of each block on it.
//!
//! The printed statistic is the full score at its own zero. This one is the score of the part
//! under test: of the r-th value given those above it or, for r = 1, of Neyman's smooth alternative.

use nalgebra::{Matrix3, Matrix4x3, Vector3, Vector4};

use super::entropy::increment;
use crate::bootstrap::parametric::{Scratch, Statistic};
use crate::distribution::information::RankMoments;
use crate::error::{Failure, Result};
use crate::estimate::fit::Fit;
use crate::model::exact;
use crate::model::likelihood::Model;
use crate::numeric::jet::Jet;
use crate::numeric::kernel::{Point, expand};
use crate::numeric::lanes::{Real, dispatch};

/// The expected information ceases to exist at −0.5, so lower shapes are raised to this.
pub(crate) const LOWEST_REGULAR_SHAPE: f64 = -0.45;

/// `V = Cᵀ I⁻¹ C / n`, where `C` adds up the blocks' scores of the part under test.
#[derive(Clone, Debug)]
pub struct Score {
    block: RankMoments,
}

/// The orthonormal Legendre polynomials of degree 1 to 4 on [0, 1].
#[inline(always)]
fn legendre<T: Real>(u: T) -> [T; 4] {
    let x = u * 2.0 - 1.0;
    let square = x * x;
    [
        x * 3f64.sqrt(),
        (square * 1.5 - 0.5) * 5f64.sqrt(),
        x * (square * 2.5 - 1.5) * 7f64.sqrt(),
        (square * (square * 4.375 - 3.75) + 0.375) * 3.0,
    ]
}

/// The scores under test of the blocks from `at` on, at unit scale. Zero for short blocks.
#[inline(always)]
fn tested_scores<T: Real>(zero: T, model: &Model, at: usize) -> [T; 4] {
    let point = model.points.load(zero, at);
    let (scores, present) = if model.blocks.r == 1 {
        let x = zero.load(&model.blocks.values[at..]);
        (legendre((-(-point.reduce(x)).expo()).expo()), x.is_number())
    } else {
        let (Jet { gradient: [loc, scale, shape], .. }, full) = increment(zero, model, &point, at);
        ([loc * point.scale, scale, shape, zero], full)
    };
    [
        scores[0].when(present, zero),
        scores[1].when(present, zero),
        scores[2].when(present, zero),
        scores[3].when(present, zero),
    ]
}

#[inline(always)]
fn total_scores<T: Real>(zero: T, model: &Model) -> Vector4<f64> {
    let mut sums = [zero; 4];
    for at in (0..model.blocks.n).step_by(T::LANES) {
        let scores = tested_scores(zero, model, at);
        sums = [sums[0] + scores[0], sums[1] + scores[1], sums[2] + scores[2], sums[3] + scores[3]];
    }
    Vector4::new(sums[0].total(), sums[1].total(), sums[2].total(), sums[3].total())
}

fn regular_shape(model: &Model) -> f64 {
    let count = if model.design.is_stationary() { 1 } else { model.blocks.n };
    let mean = (0..count).map(|block| model.points.get(block).shape).sum::<f64>() / count as f64;
    mean.max(LOWEST_REGULAR_SHAPE)
}

impl Score {
    /// For blocks of `r` values.
    pub fn new(r: usize) -> Self {
        Self { block: RankMoments::block(r) }
    }

    /// A function that maps scores to vectors whose squared length is the statistic.
    fn whitener(&self, model: &Model) -> Option<impl Fn(Vector4<f64>) -> Vector4<f64>> {
        let root = match model.blocks.r {
            1 => Matrix3::identity(),
            _ => self.block.information(regular_shape(model)).cholesky()?.unpack(),
        };
        let root_n = (model.blocks.full as f64).sqrt();
        Some(move |scores: Vector4<f64>| {
            root.solve_lower_triangular_unchecked(&scores.xyz()).push(scores.w) / root_n
        })
    }

    /// Each block's whitened influence on `C`, allowing for the estimation of all three parameters.
    /// Returns the rows and their width.
    pub(crate) fn influences(&self, model: &Model) -> Result<(Vec<f64>, usize)> {
        let (blocks, shape) = (&model.blocks, regular_shape(model));
        let with_full_score = match blocks.r {
            1 => smooth_score_covariance(shape),
            r => RankMoments::single(r).information(shape).insert_row(3, 0.0),
        };
        let mut depths: Vec<usize> = (0..blocks.n).map(|block| blocks.depth(block)).collect();
        depths.sort_unstable();
        let information: Matrix3<f64> = depths
            .chunk_by(usize::eq)
            .map(|same| RankMoments::block(same[0]).information(shape) * same.len() as f64)
            .sum();
        let regression =
            with_full_score * information.try_inverse().ok_or(Failure::NoStatistic)? * blocks.full as f64;
        let whiten = self.whitener(model).ok_or(Failure::NoStatistic)?;

        let (mut jets, width) = (Vec::new(), if blocks.r == 1 { 4 } else { 3 });
        exact::each(model.scheme, blocks, &model.points, &mut jets);
        let mut rows = Vec::with_capacity(blocks.n * width);
        for (block, Jet { gradient: [loc, scale, shape], .. }) in jets.into_iter().enumerate().take(blocks.n)
        {
            let full_score = Vector3::new(loc * model.points.get(block).scale, scale, shape);
            let influence = Vector4::from(tested_scores(0.0, model, block)) - regression * full_score;
            rows.extend(&whiten(influence).as_slice()[..width]);
        }
        Ok((rows, width))
    }
}

/// `E[h sᵀ]` for one maximum. As `E[h]` is zero at every θ, this is `−E[h′(F) ∂F/∂θ]`, whose
/// integrand is smooth and decays fast both ways in `y`, so the trapezoid rule is accurate.
fn smooth_score_covariance(shape: f64) -> Matrix4x3<f64> {
    const STEP: f64 = 0.125;
    let point = Point::new(0.0, 0.0, shape);
    let term = |k: i32| {
        let y = STEP * f64::from(k);
        let t = (-y).exp();
        let (x, density) = (2.0 * (-t).exp() - 1.0, t * (-t).exp());
        let slopes = Vector4::new(
            3f64.sqrt(),
            5f64.sqrt() * 3.0 * x,
            7f64.sqrt() * (7.5 * x * x - 1.5),
            3.0 * x * (17.5 * x * x - 7.5),
        ) * 2.0;
        let by_theta = Vector3::from(point.reduced_jet(expand(y, shape, point.inv_shape)).gradient);
        slopes * by_theta.transpose() * (-density * density * STEP)
    };
    (-28..200).map(term).sum()
}

impl Statistic for Score {
    fn compute(&self, fit: &Fit, _: &mut Scratch, out: &mut [f64]) {
        let total = dispatch!(zero => total_scores(zero, &fit.model));
        out[0] = self.whitener(&fit.model).map_or(f64::NAN, |whiten| whiten(total).norm_squared());
    }
}
