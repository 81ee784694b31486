//! Sums, searches and formulas over whole arrays, in vector code.

use super::lanes::{MAX_LANES, Real, dispatch};

/// From here on every float is a whole number, so adding this rounds a smaller one.
pub const ALL_WHOLE: f64 = (1u64 << 52) as f64;

/// The first vector of `values`, with NaN beyond their end.
#[inline(always)]
pub fn load_padded<T: Real>(zero: T, values: &[f64]) -> T {
    if values.len() >= T::LANES {
        return zero.load(values);
    }
    let mut padded = [f64::NAN; MAX_LANES];
    for (lane, slot) in padded.iter_mut().enumerate().take(T::LANES) {
        *slot = values.get(lane).copied().unwrap_or(f64::NAN);
    }
    zero.load(&padded)
}

/// The same for the vector that starts `at` a position. A single value stands for every position.
#[inline(always)]
pub fn gather<T: Real>(zero: T, values: &[f64], at: usize) -> T {
    match (values.get(at..at + T::LANES), values) {
        (Some(whole), _) => zero.load(whole),
        (None, &[only]) => zero.splat(only),
        (None, _) => load_padded(zero, values.get(at..).unwrap_or_default()),
    }
}

/// With zeros up to a whole number of vectors.
pub fn padded(mut values: Vec<f64>) -> Vec<f64> {
    values.resize(values.len().next_multiple_of(MAX_LANES), 0.0);
    values
}

/// The loop of [`map!`].
#[inline(always)]
pub fn mapped<T: Real>(length: usize, vector_at: impl Fn(usize) -> T) -> Vec<f64> {
    let mut out = vec![0.0; length.next_multiple_of(MAX_LANES)];
    for (index, slot) in out.chunks_exact_mut(T::LANES).enumerate() {
        vector_at(index * T::LANES).store(slot);
    }
    out.truncate(length);
    out
}

/// A formula at each position of some arrays, as in `map!(x = xs, y = ys => x.expo() * y)`.
/// The first array sets the length; the others have as many values, or one.
macro_rules! map {
    ($($name:ident = $values:expr),+ => $formula:expr) => {{
        use $crate::numeric::arrays::{gather, mapped};
        $(let $name: &[f64] = &$values[..];)+
        let length = [$($name.len()),+][0];
        $crate::numeric::lanes::dispatch!(zero => mapped(length, #[inline(always)] |at| {
            $(let $name = gather(zero, $name, at);)+
            $formula
        }))
    }};
}
pub(crate) use map;

/// The nearest whole number. `f64::round` is a function call on a processor that a portable build must allow for.
#[inline(always)]
pub fn nearest(x: f64) -> f64 {
    let rounder = ALL_WHOLE.copysign(x);
    if x.abs() < ALL_WHOLE { (x + rounder) - rounder } else { x }
}

/// Folds in several strands at once. One strand would wait for each step before it began the next.
#[inline(always)]
fn fold_in_strands(values: &[f64], start: f64, step: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<{ 2 * MAX_LANES }>();
    let mut strands = [start; 2 * MAX_LANES];
    for chunk in chunks {
        strands.iter_mut().zip(chunk).for_each(|(strand, &x)| *strand = step(*strand, x));
    }
    strands.iter().chain(rest).fold(start, |all, &x| step(all, x))
}

pub fn sum(values: &[f64]) -> f64 {
    dispatch!(_zero => fold_in_strands(values, 0.0, |sum, x| sum + x))
}

/// NaN is passed over.
pub fn highest(values: &[f64]) -> f64 {
    dispatch!(_zero => fold_in_strands(values, f64::NEG_INFINITY, |highest, x| if x > highest { x } else { highest }))
}

/// NaN is passed over.
pub fn lowest(values: &[f64]) -> f64 {
    dispatch!(_zero => fold_in_strands(values, f64::INFINITY, |lowest, x| if x < lowest { x } else { lowest }))
}

pub fn sum_of_products(one: &[f64], other: &[f64]) -> f64 {
    sum(&map!(a = one, b = other => a * b))
}

pub fn count_if(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    dispatch!(_zero => values.iter().fold(0, |count, &x| count + usize::from(test(x))))
}

/// The positions of the values that pass a test.
///
/// The tests are made in vectors and kept as bits, since wet and dry days would defeat the prediction of a branch.
pub fn positions_if<V: Copy>(values: &[V], test: impl Fn(V) -> bool) -> Vec<usize> {
    const BITS: usize = u64::BITS as usize;
    #[inline(always)]
    fn word_of<V: Copy>(chunk: &[V], test: &impl Fn(V) -> bool) -> u64 {
        let mut word = 0;
        for (bit, &x) in chunk.iter().enumerate() {
            word |= u64::from(test(x)) << bit;
        }
        word
    }
    let (chunks, rest) = values.as_chunks::<BITS>();
    let mut words = vec![0; chunks.len() + 1];
    dispatch!(_zero => {
        for (word, chunk) in words.iter_mut().zip(chunks) {
            *word = word_of(chunk, &test);
        }
        words[chunks.len()] = word_of(rest, &test);
    });
    let mut positions = Vec::with_capacity(words.iter().map(|word| word.count_ones() as usize).sum());
    for (index, mut word) in words.into_iter().enumerate() {
        positions.extend((0..word.count_ones()).map(|_| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            index * BITS + bit
        }));
    }
    positions
}

/// The values at some positions.
pub fn picked<V: Copy>(values: &[V], positions: &[usize]) -> Vec<V> {
    positions.iter().map(|&position| values[position]).collect()
}
