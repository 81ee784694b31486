//! The shape-safe kernel: the only code that divides by the shape.
//!
//! The *reduced variate* of a standardised value `z` is `y = log1p(ξz) / ξ`. It is standard
//! Gumbel under the GEV and standard exponential under the GPD.

use std::f64::consts::LN_2;

use super::elementary::atanh_remainder;
use super::jet::Jet;
use super::lanes::Real;

/// Location, scale and shape, with the reciprocals and the logarithm that every pass needs.
#[derive(Clone, Copy, Debug)]
pub struct Point<T> {
    pub loc: T,
    pub scale: T,
    pub shape: T,
    pub log_scale: T,
    pub inv_scale: T,
    pub inv_shape: T,
}

impl Point<f64> {
    pub fn new(loc: f64, log_scale: f64, shape: f64) -> Self {
        let scale = log_scale.exp();
        Self { loc, scale, shape, log_scale, inv_scale: 1.0 / scale, inv_shape: 1.0 / shape }
    }

    /// The same in every lane.
    #[inline(always)]
    pub fn splat<T: Real>(&self, zero: T) -> Point<T> {
        Point {
            loc: zero.splat(self.loc),
            scale: zero.splat(self.scale),
            shape: zero.splat(self.shape),
            log_scale: zero.splat(self.log_scale),
            inv_scale: zero.splat(self.inv_scale),
            inv_shape: zero.splat(self.inv_shape),
        }
    }

    /// The level whose reduced variate is `y`, with its derivatives.
    pub fn level_jet(&self, y: f64) -> Jet<f64> {
        let [ratio, slope, curvature] = exprel(self.shape * y);
        let height = self.scale * y * ratio;
        let by_shape = self.scale * y * y * slope;
        Jet {
            value: self.loc + height,
            gradient: [1.0, height, by_shape],
            hessian: [0.0, 0.0, 0.0, height, by_shape, self.scale * y * y * y * curvature],
        }
    }

    /// The derivative of that level in `y`, with its own derivatives.
    pub fn level_slope(&self, y: f64) -> Jet<f64> {
        Jet { gradient: [0.0, 1.0, y], ..Jet::constant(self.log_scale + self.shape * y) }.exp()
    }

    /// The reduced variate of `x` with its derivatives: a constant ±∞ beyond an endpoint.
    pub fn reduced_jet(&self, x: f64) -> Jet<f64> {
        let inside = Reduced::of(x, self);
        if inside.y.is_finite() { inside.jet(self) } else { Jet::constant(self.reduce(x)) }
    }
}

impl<T: Real> Point<T> {
    #[inline(always)]
    pub fn reduce(&self, x: T) -> T {
        reduce((x - self.loc) * self.inv_scale, self.shape, self.inv_shape)
    }

    #[inline(always)]
    pub fn level(&self, y: T) -> T {
        expand(y, self.shape, self.inv_shape).fma(self.scale, self.loc)
    }
}

/// `log1p(ξz) / ξ`, and ±∞ at and beyond the endpoints of the support.
#[inline(always)]
pub fn reduce<T: Real>(z: T, shape: T, inv_shape: T) -> T {
    let w = shape.fma(z, z.splat(1.0));
    let (exponent, mantissa) = w.split();
    let near = exponent.equals(0.0);
    let f = (shape * z).when(near, mantissa - 1.0);
    let d = z.splat(1.0) / (f + 2.0);
    let (_, ratio) = log_ratio(f, d);
    let y = (z * ratio).when(near, exponent.fma(z.splat(LN_2), f * ratio) * inv_shape);
    let endpoint = z * f64::INFINITY;
    y.when(w.above(0.0), endpoint).when(w.below(f64::INFINITY), endpoint)
}

/// `expm1(ξy) / ξ`, the inverse of [`reduce`].
#[inline(always)]
pub fn expand<T: Real>(y: T, shape: T, inv_shape: T) -> T {
    let x = shape * y;
    (x.expo_m1() * inv_shape).when(x.magnitude().above(1e-17), y)
}

#[inline(always)]
pub fn ln_1p<T: Real>(x: T) -> T {
    reduce(x, x.splat(1.0), x.splat(1.0))
}

/// `ln(1 − exp(−a))` for `a ≥ 0`.
#[inline(always)]
pub fn ln_1m_exp<T: Real>(a: T) -> T {
    (-(-a).expo_m1()).loge().when(a.below(LN_2), ln_1p(-(-a).expo()))
}

/// The series remainder and `log1p(f) / f`, from `d = 1 / (2 + f)`: `log1p(f) = 2 atanh(fd)`.
#[inline(always)]
fn log_ratio<T: Real>(f: T, d: T) -> (T, T) {
    let s = f * d;
    let (square, twice) = (s * s, d + d);
    let remainder = atanh_remainder(square);
    (remainder, (twice * square).fma(remainder, twice))
}

/// `expm1(x) / x` and its first two derivatives.
pub fn exprel(x: f64) -> [f64; 3] {
    if x.abs() > 0.5 {
        let (exp, ratio) = (x.exp(), x.exp_m1() / x);
        let slope = (exp - ratio) / x;
        return [ratio, slope, (exp - 2.0 * slope) / x];
    }
    let (mut sums, mut term) = ([0.0; 3], 1.0);
    for k in 1..17 {
        for (order, sum) in sums.iter_mut().enumerate() {
            *sum += term * (1.0 / (k + order) as f64);
        }
        term *= x * (1.0 / k as f64);
    }
    sums
}

/// The reduced variate and the pieces of its derivatives, in a form that adds over values.
///
/// With `q = 1 / (1 + ξz)` and `p = zq`. `y` is NaN outside the support.
#[derive(Clone, Copy)]
pub struct Reduced<T> {
    pub y: T,
    by_shape: T,
    by_shape_twice: T,
    q: T,
    p: T,
    qq: T,
    pq: T,
    pp: T,
}

impl<T: Real> Reduced<T> {
    /// A missing (NaN) value gives all zeros.
    #[inline(always)]
    pub fn of(x: T, point: &Point<T>) -> Self {
        let (zero, present) = (x.splat(0.0), x.is_number());
        let z = ((x - point.loc) * point.inv_scale).when(present, zero);
        let w = point.shape.fma(z, x.splat(1.0));
        let (exponent, mantissa) = w.split();
        let near = exponent.equals(0.0);
        let f = (point.shape * z).when(near, mantissa - 1.0);
        // One division serves both reciprocals.
        let both = x.splat(1.0) / (w * (f + 2.0));
        let (q, d) = ((both * (f + 2.0)).when(present, zero), both * w);
        let (remainder, ratio) = log_ratio(f, d);
        let y = (z * ratio).when(near, exponent.fma(x.splat(LN_2), f * ratio) * point.inv_shape);
        let (p, zd) = (z * q, z * d);
        let pp = p * p;
        // Near ξz = 0 the atanh series gives the second derivative with no cancellation, and
        // the first follows from it. Elsewhere the same recurrence is stable run the other way.
        let twice_near = zd * (zd * zd * 4.0).fma(remainder, pp);
        let once_far = (p - y) * point.inv_shape;
        Self {
            y: y.when(w.above(0.0), x.splat(f64::NAN)),
            by_shape: (point.shape.fma(twice_near, pp) * -0.5).when(near, once_far),
            by_shape_twice: twice_near.when(near, once_far.fma(x.splat(-2.0), -pp) * point.inv_shape),
            q,
            p,
            qq: q * q,
            pq: p * q,
            pp,
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            y: self.y + other.y,
            by_shape: self.by_shape + other.by_shape,
            by_shape_twice: self.by_shape_twice + other.by_shape_twice,
            q: self.q + other.q,
            p: self.p + other.p,
            qq: self.qq + other.qq,
            pq: self.pq + other.pq,
            pp: self.pp + other.pp,
        }
    }

    #[inline(always)]
    pub fn jet(&self, point: &Point<T>) -> Jet<T> {
        let inv = point.inv_scale;
        let cross = self.qq * inv;
        Jet {
            value: self.y,
            gradient: [-self.q * inv, -self.p, self.by_shape],
            hessian: [
                -point.shape * inv * cross,
                cross,
                self.pq * inv,
                self.pq,
                self.pp,
                self.by_shape_twice,
            ],
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::jet::assert_matches_differences;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn the_two_maps_invert_each_other_and_have_the_right_derivatives(
            y in -1.5..3.0f64, size in -20.0..-0.3f64, negative: bool,
        ) {
            let shape = if negative { -size.exp() } else { size.exp() };
            let at = [0.3, 0.2, shape];
            let point = |[loc, log_scale, shape]: [f64; 3]| Point::new(loc, log_scale, shape);
            let x = point(at).level(y);
            prop_assert!((point(at).reduce(x) - y).abs() < 1e-13);
            prop_assert!((point(at).level_jet(y).value - x).abs() < 1e-13);
            assert_matches_differences(at, |theta| point(theta).level_jet(y));
            assert_matches_differences(at, |theta| point(theta).reduced_jet(x));
        }
    }
}
