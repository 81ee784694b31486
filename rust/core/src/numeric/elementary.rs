//! Branch-free `ln`, `exp`, `expm1`, sine and cosine for vectors, good to a few units in the last place.

use std::f64::consts::{LN_2, LOG2_E, PI};

use super::lanes::Real;

/// ln 2 − `LN_2`: what the nearest float leaves out.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// Adding and subtracting this rounds to the nearest whole number.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// About 1/3, 1/5, 1/7 …: Chebyshev's interpolant of that series, from `mpmath.chebyfit`, which needs two terms fewer.
const ATANH_SERIES: [f64; 8] = [
    0.333_333_333_333_333_3,
    0.200_000_000_000_004_4,
    0.142_857_142_854_016_16,
    0.111_111_111_959_002_35,
    0.090_908_978_154_423_77,
    0.076_931_201_029_067_39,
    0.066_343_798_342_803_06,
    0.065_433_835_049_740_87,
];

/// The same for 1/2!, 1/3!, 1/4! …, up to ln 2 / 2 either way.
const EXP_SERIES: [f64; 10] = [
    0.500_000_000_000_000_1,
    0.166_666_666_666_666_69,
    0.041_666_666_666_624_13,
    0.008_333_333_333_330_062,
    0.001_388_888_891_721_371_7,
    0.000_198_412_698_630_536_18,
    2.480_152_129_595_437_6e-5,
    2.755_726_845_999_706_4e-6,
    2.762_008_844_540_974_6e-7,
    2.510_038_549_551_032e-8,
];

/// The series in x² of cos x, and of sin x / x.
const CIRCULAR_SERIES: [[f64; 10]; 2] = {
    let mut terms = [[1.0; 10]; 2];
    let mut k = 1;
    while k < terms[0].len() {
        terms[0][k] = -terms[1][k - 1] / (2 * k) as f64;
        terms[1][k] = terms[0][k] / (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

/// Horner's rule on the even and the odd terms apart, which halves its latency.
#[inline(always)]
fn polynomial<T: Real, const N: usize>(x: T, terms: &[f64; N]) -> T {
    let square = x * x;
    let (mut even, mut odd) = (x.splat(terms[N - 2]), x.splat(terms[N - 1]));
    let mut k = N - 2;
    while k > 0 {
        k -= 2;
        even = even.fma(square, x.splat(terms[k]));
        odd = odd.fma(square, x.splat(terms[k + 1]));
    }
    odd.fma(x, even)
}

/// `(atanh(s) − s) / s³` from `s²`, for `|s| ≤ 3 − 2√2`.
#[inline(always)]
pub fn atanh_remainder<T: Real>(square: T) -> T {
    polynomial(square, &ATANH_SERIES)
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn ln_normal<T: Real>(x: T) -> T {
    let (exponent, mantissa) = x.split();
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (twice, square) = (s + s, s * s);
    exponent.fma(x.splat(LN_2), (twice * square).fma(atanh_remainder(square), twice))
}

#[inline(always)]
pub fn ln<T: Real>(x: T) -> T {
    let subnormal = x.below(f64::MIN_POSITIVE);
    let ordinary = ln_normal((x * (1u64 << 54) as f64).when(subnormal, x));
    let finite = (ordinary - 54.0 * LN_2).when(subnormal, ordinary);
    let not_positive = x.splat(f64::NEG_INFINITY).when(x.equals(0.0), x.splat(f64::NAN));
    finite.when(x.below(f64::INFINITY), x).when(x.above(0.0), not_positive)
}

/// `(k, e)` with `exp(x) = 2^k (1 + e)`. `x` is first clamped to `[lowest, 710]`.
#[inline(always)]
fn exp_parts<T: Real>(x: T, lowest: f64) -> (T, T) {
    let x = x.at_least(lowest).at_most(710.0);
    let k = x.fma(x.splat(LOG2_E), x.splat(ROUNDER)) - ROUNDER;
    let rest = k.fma(x.splat(-LN_2_REST), k.fma(x.splat(-LN_2), x));
    (k, (rest * rest).fma(polynomial(rest, &EXP_SERIES), rest))
}

#[inline(always)]
pub fn exp<T: Real>(x: T) -> T {
    let (k, excess) = exp_parts(x, -746.0);
    // Scaling in two halves reaches both the subnormals and infinity.
    let half = k.fma(x.splat(0.5), x.splat(ROUNDER)) - ROUNDER;
    (excess + 1.0) * half.power_of_two() * (k - half).power_of_two()
}

#[inline(always)]
pub fn exp_m1<T: Real>(x: T) -> T {
    let (k, excess) = exp_parts(x, -50.0);
    // 2^k itself overflows just before the result does.
    let half_power = (k - 1.0).power_of_two();
    excess.fma(half_power, half_power - 0.5) * 2.0
}

/// The cosine and the sine of so many whole turns, within 1e-14.
#[inline(always)]
pub fn phase<T: Real>(turns: T) -> [T; 2] {
    let half_angle = (turns - ((turns + ROUNDER) - ROUNDER)) * PI;
    let square = half_angle * half_angle;
    let cosine = polynomial(square, &CIRCULAR_SERIES[0]);
    let sine = half_angle * polynomial(square, &CIRCULAR_SERIES[1]);
    [(sine * -2.0).fma(sine, turns.splat(1.0)), (sine + sine) * cosine]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::numeric::lanes::{Real, dispatch, on_every_instruction_set};
    use crate::seeded;

    fn first<T: Real>(value: T) -> f64 {
        let mut lanes = [0.0; 8];
        value.store(&mut lanes);
        lanes[0]
    }

    fn assert_matches_std(x: f64) {
        let vector = || {
            dispatch!(zero => {
                let x = zero.splat(x);
                [first(x.loge()), first(x.expo()), first(x.expo_m1())]
            })
        };
        for results in on_every_instruction_set(vector) {
            for (got, want) in results.into_iter().zip([x.ln(), x.exp(), x.exp_m1()]) {
                let close = want.is_finite() && (got - want).abs() <= 6e-16 * want.abs() + 1e-323;
                assert!(
                    close || got == want || (got.is_nan() && want.is_nan()),
                    "at {x:e}: {got:e} is not {want:e}"
                );
            }
        }
    }

    #[test]
    fn special_values_match_std() {
        let edges =
            [0.0, 1.0, 5e-324, 1e-310, 709.78, 709.79, 745.0, 746.0, f64::MAX, f64::INFINITY, f64::NAN];
        for x in edges {
            assert_matches_std(x);
            assert_matches_std(-x);
        }
    }

    proptest! {
        #![proptest_config(seeded(3000))]
        #[test]
        fn ordinary_values_match_std(wide in -750.0..750.0, narrow in -2.0..2.0, any in any::<f64>()) {
            [wide, narrow, any].into_iter().for_each(assert_matches_std);
        }

        #[test]
        fn phases_match_std(turns in -3.0..3.0f64) {
            let (sine, cosine) = (std::f64::consts::TAU * turns).sin_cos();
            for got in on_every_instruction_set(|| dispatch!(zero => super::phase(zero.splat(turns)).map(first))) {
                prop_assert!((got[0] - cosine).hypot(got[1] - sine) < 1e-14);
            }
        }
    }
}
