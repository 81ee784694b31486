//! A value with its exact gradient and Hessian in location, log scale and shape.

use std::ops::{Add, Mul, Neg, Sub};

use super::kernel::ln_1m_exp;
use super::lanes::Real;

pub const LOC: usize = 0;
pub const SCALE: usize = 1;
pub const SHAPE: usize = 2;

/// The row and column of each stored Hessian entry.
pub const PAIRS: [(usize, usize); 6] = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];

#[derive(Clone, Copy, Debug)]
pub struct Jet<T> {
    pub value: T,
    pub gradient: [T; 3],
    pub hessian: [T; 6],
}

// Plain index loops, because `array::map` is not reliably inlined into vector code.
#[expect(clippy::needless_range_loop)]
impl<T: Real> Jet<T> {
    #[inline(always)]
    pub fn constant(value: T) -> Self {
        let zero = value.splat(0.0);
        Self { value, gradient: [zero; 3], hessian: [zero; 6] }
    }

    /// `f(self)`, given `f` and its first two derivatives at `self.value`.
    #[inline(always)]
    pub fn compose(mut self, value: T, slope: T, curvature: T) -> Self {
        for k in 0..6 {
            let (i, j) = PAIRS[k];
            self.hessian[k] = (curvature * self.gradient[i]).fma(self.gradient[j], slope * self.hessian[k]);
        }
        for i in 0..3 {
            self.gradient[i] = self.gradient[i] * slope;
        }
        self.value = value;
        self
    }

    /// The product with a factor that is parameter `which` plus a constant.
    #[inline(always)]
    pub fn times_parameter(self, which: usize, factor: T) -> Self {
        let mut product = self * factor;
        product.gradient[which] = product.gradient[which] + self.value;
        for k in 0..6 {
            let (i, j) = PAIRS[k];
            if i == which {
                product.hessian[k] = product.hessian[k] + self.gradient[j];
            }
            if j == which {
                product.hessian[k] = product.hessian[k] + self.gradient[i];
            }
        }
        product
    }

    /// The sum over lanes.
    #[inline(always)]
    pub fn total(self) -> Jet<f64> {
        let mut total = Jet::constant(self.value.total());
        for i in 0..3 {
            total.gradient[i] = self.gradient[i].total();
        }
        for k in 0..6 {
            total.hessian[k] = self.hessian[k].total();
        }
        total
    }

    /// Writes one jet for each lane.
    #[inline(always)]
    pub fn store(self, to: &mut [Jet<f64>]) {
        let mut lanes = [[0.0; super::lanes::MAX_LANES]; 10];
        self.value.store(&mut lanes[9]);
        for i in 0..3 {
            self.gradient[i].store(&mut lanes[6 + i]);
        }
        for k in 0..6 {
            self.hessian[k].store(&mut lanes[k]);
        }
        for (lane, jet) in to[..T::LANES].iter_mut().enumerate() {
            jet.value = lanes[9][lane];
            jet.gradient = std::array::from_fn(|i| lanes[6 + i][lane]);
            jet.hessian = std::array::from_fn(|k| lanes[k][lane]);
        }
    }
}

impl Jet<f64> {
    pub fn second(&self, i: usize, j: usize) -> f64 {
        const SLOT: [[usize; 3]; 3] = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];
        self.hessian[SLOT[i][j]]
    }

    /// Like [`Jet::compose`], but constant where the argument or the result is infinite.
    pub fn through(self, value: f64, slope: f64, curvature: f64) -> Self {
        if self.value.is_finite() && value.is_finite() {
            self.compose(value, slope, curvature)
        } else {
            Self::constant(value)
        }
    }

    pub fn times(self, other: Self) -> Self {
        let mut product = self * other.value + other * self.value;
        product.value = self.value * other.value;
        for (entry, (i, j)) in product.hessian.iter_mut().zip(PAIRS) {
            *entry += self.gradient[i] * other.gradient[j] + self.gradient[j] * other.gradient[i];
        }
        product
    }

    pub fn exp(self) -> Self {
        let value = self.value.exp();
        self.through(value, value, value)
    }

    pub fn ln(self) -> Self {
        // Scaling first keeps the squared slope of a tiny value from overflowing.
        (self * self.value.recip()).through(self.value.ln(), 1.0, -1.0)
    }

    /// `ln(1 − exp(−self))`.
    pub fn ln_1m_exp(self) -> Self {
        let slope = self.value.exp_m1().recip();
        self.through(ln_1m_exp(self.value), slope, -slope * (1.0 + slope))
    }
}

impl<T: Real> Add for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self.value = self.value + other.value;
        for i in 0..3 {
            self.gradient[i] = self.gradient[i] + other.gradient[i];
        }
        for k in 0..6 {
            self.hessian[k] = self.hessian[k] + other.hessian[k];
        }
        self
    }
}

impl<T: Real> Mul<T> for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(mut self, factor: T) -> Self {
        self.value = self.value * factor;
        for i in 0..3 {
            self.gradient[i] = self.gradient[i] * factor;
        }
        for k in 0..6 {
            self.hessian[k] = self.hessian[k] * factor;
        }
        self
    }
}

impl<T: Real> Neg for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * self.value.splat(-1.0)
    }
}

impl<T: Real> Sub for Jet<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Checks a jet's derivatives against central differences.
#[cfg(test)]
pub fn assert_matches_differences(at: [f64; 3], jet: impl Fn([f64; 3]) -> Jet<f64>) {
    let (center, step) = (jet(at), 1e-6);
    for i in 0..3 {
        let moved = |by: f64| jet(std::array::from_fn(|k| at[k] + if k == i { by } else { 0.0 }));
        let difference = (moved(step) - moved(-step)) * (0.5 / step);
        let seconds = (0..3).map(|j| (center.second(i, j), difference.gradient[j]));
        for (exact, numeric) in seconds.chain([(center.gradient[i], difference.value)]) {
            assert!(
                (exact - numeric).abs() < 1e-5 * (1.0 + exact.abs()),
                "{exact} is not {numeric} at {at:?}"
            );
        }
    }
}
