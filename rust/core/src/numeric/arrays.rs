//! Elementary functions over whole arrays, in vector code.

use super::lanes::{MAX_LANES, Real, dispatch};

/// From here on every float is a whole number, so adding this rounds a smaller one.
const ALL_WHOLE: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub enum Elementary {
    Exp,
    ExpM1,
    Ln,
}

#[inline(always)]
fn one<T: Real>(function: Elementary, x: T) -> T {
    match function {
        Elementary::Exp => x.expo(),
        Elementary::ExpM1 => x.expo_m1(),
        Elementary::Ln => x.loge(),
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
