//! Densities, distribution functions and quantiles over arrays.

use super::Family;
use crate::error::{Result, require};
use crate::numeric::kernel::{expand, ln_1m_exp, ln_1p, reduce};
use crate::numeric::lanes::{MAX_LANES, Real, dispatch};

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

#[inline(always)]
fn fill<T: Real>(
    zero: T,
    family: Family,
    function: Function,
    [x, loc, scale, shape]: [&[f64]; 4],
    out: &mut [f64],
) {
    for (index, chunk) in out.chunks_mut(T::LANES).enumerate() {
        let at = index * T::LANES;
        let parameters = [gather(zero, loc, at), gather(zero, scale, at), gather(zero, shape, at)];
        let x = gather(zero, x, at);
        let result = apply(family, function, x, parameters).when(x.is_number(), x);
        if chunk.len() == T::LANES {
            result.store(chunk);
        } else {
            let mut padded = [0.0; MAX_LANES];
            result.store(&mut padded);
            chunk.copy_from_slice(&padded[..chunk.len()]);
        }
    }
}

#[inline(always)]
fn gather<T: Real>(zero: T, values: &[f64], at: usize) -> T {
    if let [only] = values {
        zero.splat(*only)
    } else if values.len() >= at + T::LANES {
        zero.load(&values[at..])
    } else {
        let mut padded = [1.0; MAX_LANES];
        padded[..values.len() - at].copy_from_slice(&values[at..]);
        zero.load(&padded)
    }
}

#[inline(always)]
fn apply<T: Real>(family: Family, function: Function, x: T, [loc, scale, shape]: [T; 3]) -> T {
    use Family::{Gev, Gpd};
    use Function::*;

    let (zero, never) = (x.splat(0.0), x.splat(f64::NEG_INFINITY));
    let inv_shape = x.splat(1.0) / shape;
    if let Ppf | Isf | Level = function {
        let y = match (family, function) {
            (Gev, Ppf) => -(-x.loge()).loge(),
            (Gev, Isf) => -(-ln_1p(-x)).loge(),
            (Gpd, Ppf) => -ln_1p(-x),
            (Gpd, Isf) => -x.loge(),
            _ => x,
        };
        return expand(y, shape, inv_shape).fma(scale, loc);
    }

    let z = (x - loc) / scale;
    let y = reduce(z, shape, inv_shape);
    let excess = y.when(y.above(0.0), zero);
    match (family, function) {
        (_, Pdf | LogPdf | LogIntensity) => {
            // At shape −1 the density is flat up to and including the endpoint, where y is infinite.
            let decay = zero.when(shape.equals(-1.0), (shape + 1.0) * y);
            let intensity = never.when(shape.fma(z, x.splat(1.0)).below(0.0), -scale.loge() - decay);
            let intensity = intensity.when(y.above(f64::NEG_INFINITY), never);
            let log = match (family, function) {
                (_, LogIntensity) => intensity,
                (Gev, _) => intensity - (-y).expo(),
                (Gpd, _) => never.when(z.below(0.0), intensity),
            };
            if function == Pdf { log.expo() } else { log }
        }
        (Gev, Cdf) => (-(-y).expo()).expo(),
        (Gev, LogCdf) => -(-y).expo(),
        (Gev, Sf) => zero - (-(-y).expo()).expo_m1(),
        (Gev, LogSf) => (-y).when(y.above(40.0), ln_1m_exp((-y).expo())),
        (Gpd, Cdf) => zero - (-excess).expo_m1(),
        (Gpd, LogCdf) => ln_1m_exp(excess),
        (Gpd, Sf) => (-excess).expo(),
        (Gpd, LogSf) => zero - excess,
        (_, Reduced | Ppf | Isf | Level) => y,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Function::*, *};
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
