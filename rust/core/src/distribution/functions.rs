//! Densities, distribution functions and quantiles over arrays.

use Function::*;

use super::Family::{self, Gev, Gpd};
use crate::error::{Result, require};
use crate::interrupt::checkpoint;
use crate::numeric::arrays::gather;
use crate::numeric::kernel::{expand, ln_1m_exp, ln_1p, reduce};
use crate::numeric::lanes::{Real, dispatch};

/// Values worked on at once: few enough to stay in the first-level cache.
const STRIP: usize = 512;
/// About ten milliseconds of work.
const STRIPS_PER_CHECKPOINT: usize = 2048;

/// A function of one value and the three parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// The density.
    Pdf,
    /// The log density.
    LogPdf,
    /// The distribution function.
    Cdf,
    /// Its logarithm.
    LogCdf,
    /// The survival function.
    Sf,
    /// Its logarithm.
    LogSf,
    /// The inverse of the distribution function.
    Ppf,
    /// The inverse of the survival function.
    Isf,
    /// The log of the rate at which a block's values fall at a level.
    LogIntensity,
    /// The reduced variate `log1p(shape (x − loc) / scale) / shape`.
    Reduced,
    /// The level with a given reduced variate.
    Level,
}

/// Evaluates `function` at each of `arguments = [x, loc, scale, shape]`, into `out`.
///
/// Each argument has one value, or as many as `out`. NaN gives NaN.
pub fn evaluate(family: Family, function: Function, arguments: [&[f64]; 4], out: &mut [f64]) -> Result<()> {
    let fits = |argument: &&[f64]| argument.len() == 1 || argument.len() == out.len();
    require(arguments.iter().all(fits), "each argument needs one value, or one for each result")?;
    dispatch!(zero => fill(zero, family, function, arguments, out));
    Ok(())
}

/// Works through strips that fit the cache, one stage at a time. A stage holds about one `ln` or
/// `exp`, so the processor can overlap several vectors; a whole function is too long for that.
#[inline(always)]
fn fill<T: Real>(zero: T, family: Family, function: Function, arguments: [&[f64]; 4], out: &mut [f64]) {
    let mut buffer = [0.0; STRIP];
    for (index, strip) in out.chunks_mut(STRIP).enumerate() {
        if index % STRIPS_PER_CHECKPOINT == STRIPS_PER_CHECKPOINT - 1 {
            checkpoint();
        }
        let work = &mut buffer[..strip.len().next_multiple_of(T::LANES)];
        sweep::<T, 0>(zero, family, function, arguments, index * STRIP, work);
        sweep::<T, 1>(zero, family, function, arguments, index * STRIP, work);
        sweep::<T, 2>(zero, family, function, arguments, index * STRIP, work);
        strip.copy_from_slice(&work[..strip.len()]);
    }
}

#[inline(always)]
fn sweep<T: Real, const STAGE: usize>(
    zero: T,
    family: Family,
    function: Function,
    [x, loc, scale, shape]: [&[f64]; 4],
    first: usize,
    work: &mut [f64],
) {
    let needs_log = STAGE == 1 && matches!(function, Pdf | LogPdf | LogIntensity);
    if let (&[loc], &[scale], &[shape], Some(x)) = (loc, scale, shape, x.get(first..first + work.len())) {
        // With one set of parameters, nothing but the values changes within the loop.
        let lanes = Lanes::new(family, [zero.splat(loc), zero.splat(scale), zero.splat(shape)], needs_log);
        for (slot, x) in work.chunks_exact_mut(T::LANES).zip(x.chunks_exact(T::LANES)) {
            lanes.stage::<STAGE>(function, zero.load(x), zero.load(slot)).store(slot);
        }
        return;
    }
    for (index, slot) in work.chunks_exact_mut(T::LANES).enumerate() {
        let at = first + index * T::LANES;
        let lanes = Lanes::new(
            family,
            [gather(zero, loc, at), gather(zero, scale, at), gather(zero, shape, at)],
            needs_log,
        );
        lanes.stage::<STAGE>(function, gather(zero, x, at), zero.load(slot)).store(slot);
    }
}

/// The parameters of one vector of values.
struct Lanes<T> {
    family: Family,
    loc: T,
    scale: T,
    shape: T,
    inv_shape: T,
    log_scale: T,
}

impl<T: Real> Lanes<T> {
    #[inline(always)]
    fn new(family: Family, [loc, scale, shape]: [T; 3], needs_log: bool) -> Self {
        let log_scale = if needs_log { scale.loge() } else { scale };
        Self { family, loc, scale, shape, inv_shape: shape.splat(1.0) / shape, log_scale }
    }

    /// From the argument, and what the stage before gave.
    #[inline(always)]
    fn stage<const STAGE: usize>(&self, function: Function, x: T, last: T) -> T {
        match STAGE {
            0 => self.first(function, x),
            1 => self.second(function, x, last),
            _ => self.third(function, last).when(x.is_number(), x),
        }
    }

    /// The reduced variate of a level, or minus the log of a probability.
    #[inline(always)]
    fn first(&self, function: Function, x: T) -> T {
        match (self.family, function) {
            (Gev, Ppf) | (Gpd, Isf) => -x.loge(),
            (Gev, Isf) | (Gpd, Ppf) => -ln_1p(-x),
            (_, Level) => x,
            _ => reduce((x - self.loc) / self.scale, self.shape, self.inv_shape),
        }
    }

    /// A quantile's reduced variate, a log density, or minus the log of the simpler tail.
    #[inline(always)]
    fn second(&self, function: Function, x: T, y: T) -> T {
        match (self.family, function) {
            (Gev, Ppf | Isf) => -y.loge(),
            (_, Pdf | LogPdf | LogIntensity) => self.log_density(function, x, y),
            (Gev, Cdf | LogCdf | Sf) => (-y).expo(),
            (Gpd, Cdf | LogCdf | Sf | LogSf) => y.when(y.above(0.0), x.splat(0.0)),
            _ => y,
        }
    }

    #[inline(always)]
    fn third(&self, function: Function, value: T) -> T {
        let zero = value.splat(0.0);
        match (self.family, function) {
            (_, Ppf | Isf | Level) => expand(value, self.shape, self.inv_shape).fma(self.scale, self.loc),
            (_, Pdf) => value.expo(),
            (Gev, Cdf) | (Gpd, Sf) => (-value).expo(),
            (Gev, LogCdf) | (Gpd, LogSf) => zero - value,
            (Gev, Sf) | (Gpd, Cdf) => zero - (-value).expo_m1(),
            (Gev, LogSf) => (-value).when(value.above(40.0), ln_1m_exp((-value).expo())),
            (Gpd, LogCdf) => ln_1m_exp(value),
            (_, LogPdf | LogIntensity | Reduced) => value,
        }
    }

    #[inline(always)]
    fn log_density(&self, function: Function, x: T, y: T) -> T {
        let (z, never) = ((x - self.loc) / self.scale, x.splat(f64::NEG_INFINITY));
        // At shape −1 the density is flat up to and including the endpoint, where y is infinite.
        let decay = x.splat(0.0).when(self.shape.equals(-1.0), (self.shape + 1.0) * y);
        let intensity = never.when(self.shape.fma(z, x.splat(1.0)).below(0.0), -self.log_scale - decay);
        let intensity = intensity.when(y.above(f64::NEG_INFINITY), never);
        match (self.family, function) {
            (_, LogIntensity) => intensity,
            (Gev, _) => intensity - (-y).expo(),
            (Gpd, _) => never.when(z.below(0.0), intensity),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::lanes::on_every_instruction_set;
    use crate::seeded;

    proptest! {
        #![proptest_config(seeded(200))]
        #[test]
        fn vector_code_agrees_with_scalar_code(
            mut x in prop::collection::vec(-3.0..9.0f64, 0..20), shape in -1.5..1.5f64,
        ) {
            x.extend([0.0, 1.0, 0.3, f64::INFINITY, f64::NEG_INFINITY, f64::NAN]);
            for family in [Family::Gev, Family::Gpd] {
                for function in [Pdf, LogPdf, Cdf, LogCdf, Sf, LogSf, Ppf, Isf, LogIntensity, Reduced, Level] {
                    let results = on_every_instruction_set(|| {
                        let mut out = vec![0.0; x.len()];
                        evaluate(family, function, [&x, &[0.5], &[2.0], &[shape]], &mut out).unwrap();
                        out
                    });
                    for (a, b) in results[1..].iter().flat_map(|vector| vector.iter().zip(&results[0])) {
                        let close = b.is_finite() && (a - b).abs() <= 1e-10 * b.abs();
                        prop_assert!(close || a == b || (a.is_nan() && b.is_nan()), "{function:?}: {a} is not {b}");
                    }
                }
            }
        }
    }
}
