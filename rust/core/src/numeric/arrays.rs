//! Elementary functions over whole arrays, in vector code.

use super::lanes::{MAX_LANES, Real, dispatch};

/// From here on every float is a whole number, so adding this rounds a smaller one.
const ALL_WHOLE: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub enum Elementary {
    Exp,
    ExpM1,
    Ln,
    Inverse,
}

#[inline(always)]
fn one<T: Real>(function: Elementary, x: T) -> T {
    match function {
        Elementary::Exp => x.expo(),
        Elementary::ExpM1 => x.expo_m1(),
        Elementary::Ln => x.loge(),
        Elementary::Inverse => x.splat(1.0) / x,
    }
}

#[inline(always)]
fn each<T: Real>(zero: T, function: Elementary, values: &mut [f64]) {
    let mut vectors = values.chunks_exact_mut(T::LANES);
    for vector in &mut vectors {
        one(function, zero.load(vector)).store(vector);
    }
    let rest = vectors.into_remainder();
    let mut padded = [1.0; MAX_LANES];
    padded[..rest.len()].copy_from_slice(rest);
    one(function, zero.load(&padded)).store(&mut padded);
    rest.copy_from_slice(&padded[..rest.len()]);
}

impl Elementary {
    pub fn of(self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut values: Vec<f64> = values.into_iter().collect();
        dispatch!(zero => each(zero, self, &mut values));
        values
    }
}

/// The nearest whole number. `f64::round` is a function call on a processor that a portable build must allow for.
#[inline(always)]
pub fn nearest(x: f64) -> f64 {
    let rounder = ALL_WHOLE.copysign(x);
    if x.abs() < ALL_WHOLE { (x + rounder) - rounder } else { x }
}

/// Folds in several strands at once. One strand would wait for each step before it began the next.
#[inline(always)]
fn fold_in_strands(values: &[f64], start: f64, step: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<MAX_LANES>();
    let mut strands = [start; MAX_LANES];
    for chunk in chunks {
        strands.iter_mut().zip(chunk).for_each(|(strand, &x)| *strand = step(*strand, x));
    }
    strands.iter().chain(rest).fold(start, |all, &x| step(all, x))
}

pub fn sum(values: &[f64]) -> f64 {
    fold_in_strands(values, 0.0, |sum, x| sum + x)
}

/// NaN is passed over.
pub fn highest(values: &[f64]) -> f64 {
    fold_in_strands(values, f64::NEG_INFINITY, |highest, x| if x > highest { x } else { highest })
}

/// NaN is passed over.
pub fn lowest(values: &[f64]) -> f64 {
    fold_in_strands(values, f64::INFINITY, |lowest, x| if x < lowest { x } else { lowest })
}

pub fn sum_of_products(one: &[f64], other: &[f64]) -> f64 {
    sum(&one.iter().zip(other).map(|(a, b)| a * b).collect::<Vec<_>>())
}
