//! Expected information and moments, in closed form at every shape.
//!
//! The j-th largest value of a block has `t = exp(−y) ~ Gamma(j)`. Its score is linear in
//! `1`, `e₁ = (t^ξ − 1) / ξ` and `e₂ = (t^ξ − 1 − ξ ln t) / ξ²`, whose second moments are
//! divided differences of `M(a) = E[t^a]`. Near ξ = 0 they come from the Taylor series of `M`.

use std::sync::LazyLock;

use nalgebra::Matrix3;
use special::Gamma;

use crate::error::{Result, require};
use crate::numeric::gamma::ln_gamma;

pub(crate) const EULER: f64 = 0.577_215_664_901_532_9;
const TERMS: usize = 40;
/// The series converges like (2ξ)^k; the closed form loses a factor ξ⁻⁴ of precision.
const SERIES_BELOW: f64 = 0.15;

/// The Taylor coefficients of Γ(1 + a), from ln Γ(1 + a) = −γa + Σ ζ(k) (−a)^k / k.
static GAMMA_SERIES: LazyLock<[f64; TERMS]> = LazyLock::new(|| {
    let log_slope: [f64; TERMS] =
        std::array::from_fn(|k| if k < 2 { -EULER } else { (-1f64).powi(k as i32) * zeta(k as f64) });
    let mut series = [1.0; TERMS];
    for k in 1..TERMS {
        series[k] = (1..=k).map(|j| log_slope[j] * series[k - j]).sum::<f64>() / k as f64;
    }
    series
});

/// Riemann's ζ by Euler–Maclaurin summation.
fn zeta(s: f64) -> f64 {
    let n = 200.0f64;
    let tail = n / (s - 1.0) + 0.5 + s / (12.0 * n) - s * (s + 1.0) * (s + 2.0) / (720.0 * n.powi(3));
    (1..200).rev().fold(tail * n.powf(-s), |sum, k| sum + f64::from(k).powf(-s))
}

/// The moments of one rank of a block, or of the first `r` ranks added up.
#[derive(Clone, Debug)]
pub(crate) struct RankMoments {
    rank: f64,
    summed: bool,
    series: [f64; TERMS],
}

impl RankMoments {
    /// For the `rank`-th largest value alone.
    pub fn single(rank: usize) -> Self {
        let mut series = *GAMMA_SERIES;
        for j in 1..rank {
            for k in (1..TERMS).rev() {
                series[k] += series[k - 1] / j as f64;
            }
        }
        Self { rank: rank as f64, summed: false, series }
    }

    /// For a whole block: the sum of `M` over ranks 1 to `r` is `r M_{r+1}(a) / (1 + a)`.
    pub fn block(r: usize) -> Self {
        let mut series = Self::single(r + 1).series.map(|term| term * r as f64);
        for k in 1..TERMS {
            series[k] -= series[k - 1];
        }
        Self { rank: r as f64, summed: true, series }
    }

    fn power_moment(&self, a: f64) -> f64 {
        let single = (ln_gamma(self.rank + a) - ln_gamma(self.rank)).exp();
        if self.summed { single * (self.rank + a) / (1.0 + a) } else { single }
    }

    fn log_slope(&self, a: f64) -> f64 {
        let single = (self.rank + a).digamma();
        if self.summed { single + 1.0 / (self.rank + a) - 1.0 / (1.0 + a) } else { single }
    }

    /// `E[e₁]`, for ξ > −1.
    fn first(&self, shape: f64) -> f64 {
        if shape.abs() < SERIES_BELOW {
            self.series[1..].iter().rev().fold(0.0, |sum, term| sum * shape + term)
        } else {
            (self.power_moment(shape) - self.series[0]) / shape
        }
    }

    /// The second moments of `(1, e₁, e₂)`, for ξ > −1/2.
    fn gram(&self, shape: f64) -> Matrix3<f64> {
        let m = &self.series;
        let [mut e2, mut e11, mut e12, mut e22] = [0.0; 4];
        if shape.abs() < SERIES_BELOW {
            for k in (2..TERMS).rev() {
                let doubled = (1u64 << k) as f64 - 2.0;
                e2 = e2 * shape + m[k];
                e11 = e11 * shape + doubled * m[k];
                if k >= 3 {
                    e12 = e12 * shape + (doubled - k as f64) * m[k];
                }
                if k >= 4 {
                    e22 = e22 * shape + (doubled - 2.0 * k as f64) * m[k];
                }
            }
        } else {
            let once = self.power_moment(shape);
            let square = self.power_moment(2.0 * shape) - 2.0 * once + m[0];
            let with_log = shape * (once * self.log_slope(shape) - m[1]);
            e2 = (once - m[0] - shape * m[1]) / shape.powi(2);
            e11 = square / shape.powi(2);
            e12 = (square - with_log) / shape.powi(3);
            e22 = (square - 2.0 * with_log + 2.0 * shape * shape * m[2]) / shape.powi(4);
        }
        let e1 = m[1] + shape * e2;
        Matrix3::new(m[0], e1, e2, e1, e11, e12, e2, e12, e22)
    }

    /// The expected information at unit scale, for ξ > −1/2.
    pub fn information(&self, shape: f64) -> Matrix3<f64> {
        let k = 1.0 + shape;
        let scores = Matrix3::new(k, k * shape, 0.0, -1.0, -k, 0.0, 0.0, 1.0, 1.0);
        scores * self.gram(shape) * scores.transpose()
    }
}

/// The expected information about (loc, scale, shape) in the `r` largest values of one block.
pub fn block_information(r: usize, scale: f64, shape: f64) -> Result<[[f64; 3]; 3]> {
    require((1..=1_000_000).contains(&r), "r must be between 1 and 1,000,000")?;
    require(shape > -0.5, "the expected information exists only for shape > -0.5")?;
    let unit = RankMoments::block(r).information(shape);
    let units = [scale, scale, 1.0];
    Ok(std::array::from_fn(|i| std::array::from_fn(|j| unit[(i.min(j), i.max(j))] / (units[i] * units[j]))))
}

/// The mean of the standard GEV, `(Γ(1 − ξ) − 1) / ξ`.
pub fn gev_mean(shape: f64) -> f64 {
    if shape >= 1.0 { f64::INFINITY } else { -RankMoments::single(1).first(-shape) }
}

/// The variance of the standard GEV.
pub fn gev_variance(shape: f64) -> f64 {
    if shape >= 0.5 {
        return f64::INFINITY;
    }
    RankMoments::single(1).gram(-shape)[(1, 1)] - gev_mean(shape).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_is_the_sum_of_its_ranks() {
        for shape in [-0.4, -0.1, 0.0, 0.149, 0.151, 0.8] {
            let sum: Matrix3<f64> = (1..=7).map(|j| RankMoments::single(j).information(shape)).sum();
            assert!((sum - RankMoments::block(7).information(shape)).norm() < 1e-10 * sum.norm());
        }
    }

    #[test]
    fn gumbel_moments() {
        assert!((gev_mean(0.0) - EULER).abs() < 1e-15);
        assert!((gev_variance(0.0) - std::f64::consts::PI.powi(2) / 6.0).abs() < 1e-14);
    }
}
