//! One number type for scalar and vector code, so that each formula is written once.
//!
//! Everything generic over [`Real`] must be `#[inline(always)]`: only code inlined into
//! [`dispatch!`] is compiled with the instruction set chosen at run time.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;

use super::elementary;

/// The widest vector, in values. Buffers are padded to a multiple of it.
pub const MAX_LANES: usize = 8;

const EXPONENT_BITS: u64 = 0x7ff << 52;
const ONE_BITS: u64 = 1.0f64.to_bits();
/// Carries into the exponent exactly when the mantissa is at least √2.
const SQRT_2_CARRY: u64 = ONE_BITS - std::f64::consts::FRAC_1_SQRT_2.to_bits();
/// Added to a small integer, this puts it in the upper half of the float's bits.
const UPPER_HALF: f64 = (1u64 << 20) as f64;

/// A float, or a vector of floats. `self` in a constructor only supplies the instruction set.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Mask: Copy;
    const LANES: usize;

    #[inline(always)]
    fn lanes(self) -> usize {
        Self::LANES
    }
    fn splat(self, value: f64) -> Self;
    fn load(self, from: &[f64]) -> Self;
    fn store(self, to: &mut [f64]);
    fn total(self) -> f64;
    /// `self * a + b`, fused only where that is fast.
    fn fma(self, a: Self, b: Self) -> Self;
    fn magnitude(self) -> Self;
    fn root(self) -> Self;
    /// This and the next leave NaN as it is.
    fn at_least(self, bound: f64) -> Self;
    fn at_most(self, bound: f64) -> Self;
    fn below(self, bound: f64) -> Self::Mask;
    fn above(self, bound: f64) -> Self::Mask;
    fn equals(self, value: f64) -> Self::Mask;
    fn is_number(self) -> Self::Mask;
    /// `self` where the mask is set, `otherwise` elsewhere.
    fn when(self, mask: Self::Mask, otherwise: Self) -> Self;
    /// `(k, m)` with `self = 2^k m` and `m` in `[√½, √2)`, for a positive normal number.
    fn split(self) -> (Self, Self);
    /// `2^self` for a whole number in `[-1022, 1023]`.
    fn power_of_two(self) -> Self;
    fn loge(self) -> Self;
    fn expo(self) -> Self;
    fn expo_m1(self) -> Self;
}

impl Real for f64 {
    type Mask = bool;
    const LANES: usize = 1;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(self, from: &[f64]) -> Self {
        from[0]
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[0] = self;
    }
    #[inline(always)]
    fn total(self) -> f64 {
        self
    }
    #[inline(always)]
    fn fma(self, a: Self, b: Self) -> Self {
        self * a + b
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn at_least(self, bound: f64) -> Self {
        if bound > self { bound } else { self }
    }
    #[inline(always)]
    fn at_most(self, bound: f64) -> Self {
        if bound < self { bound } else { self }
    }
    #[inline(always)]
    fn below(self, bound: f64) -> bool {
        self < bound
    }
    #[inline(always)]
    fn above(self, bound: f64) -> bool {
        self > bound
    }
    #[inline(always)]
    fn equals(self, value: f64) -> bool {
        self == value
    }
    #[inline(always)]
    fn is_number(self) -> bool {
        !self.is_nan()
    }
    #[inline(always)]
    fn when(self, mask: bool, otherwise: Self) -> Self {
        if mask { self } else { otherwise }
    }
    #[inline(always)]
    fn split(self) -> (Self, Self) {
        let exponent = self.to_bits().wrapping_add(SQRT_2_CARRY) & EXPONENT_BITS;
        let mantissa = self.to_bits().wrapping_sub(exponent).wrapping_add(ONE_BITS);
        (((exponent >> 52) as i64 - 1023) as f64, f64::from_bits(mantissa))
    }
    #[inline(always)]
    fn power_of_two(self) -> Self {
        self.exp2()
    }
    #[inline(always)]
    fn loge(self) -> Self {
        self.ln()
    }
    #[inline(always)]
    fn expo(self) -> Self {
        self.exp()
    }
    #[inline(always)]
    fn expo_m1(self) -> Self {
        self.exp_m1()
    }
}

/// A vector of floats on an instruction set with fused multiply-add.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(S, S::f64s);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $op:ident) => {
        impl<S: Simd> $trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$op(self.1, other.1))
            }
        }
        impl<S: Simd> $trait<f64> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

impl<S: Simd> Real for Vector<S> {
    type Mask = S::m64s;
    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }
    #[inline(always)]
    fn load(self, from: &[f64]) -> Self {
        Self(self.0, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..Self::LANES])))
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        bytemuck::cast_slice_mut(&mut to[..Self::LANES]).copy_from_slice(bytemuck::bytes_of(&self.1));
    }
    #[inline(always)]
    fn total(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }
    #[inline(always)]
    fn fma(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.mul_add_f64s(self.1, a.1, b.1))
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }
    #[inline(always)]
    fn root(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }
    // With a NaN, x86 gives its second operand, and ARM gives the NaN.
    #[inline(always)]
    fn at_least(self, bound: f64) -> Self {
        Self(self.0, self.0.max_f64s(self.splat(bound).1, self.1))
    }
    #[inline(always)]
    fn at_most(self, bound: f64) -> Self {
        Self(self.0, self.0.min_f64s(self.splat(bound).1, self.1))
    }
    #[inline(always)]
    fn below(self, bound: f64) -> S::m64s {
        self.0.less_than_f64s(self.1, self.splat(bound).1)
    }
    #[inline(always)]
    fn above(self, bound: f64) -> S::m64s {
        self.0.less_than_f64s(self.splat(bound).1, self.1)
    }
    #[inline(always)]
    fn equals(self, value: f64) -> S::m64s {
        self.0.equal_f64s(self.1, self.splat(value).1)
    }
    #[inline(always)]
    fn is_number(self) -> S::m64s {
        self.0.equal_f64s(self.1, self.1)
    }
    #[inline(always)]
    fn when(self, mask: S::m64s, otherwise: Self) -> Self {
        Self(self.0, self.0.select_f64s(mask, self.1, otherwise.1))
    }
    // pulp shifts only 32-bit lanes, so these two keep the exponent in the upper half.
    #[inline(always)]
    fn split(self) -> (Self, Self) {
        let simd = self.0;
        let bits = simd.transmute_u64s_f64s(self.1);
        let carried = simd.add_u64s(bits, simd.splat_u64s(SQRT_2_CARRY));
        let exponent = simd.and_u64s(carried, simd.splat_u64s(EXPONENT_BITS));
        let mantissa = simd.add_u64s(simd.sub_u64s(bits, exponent), simd.splat_u64s(ONE_BITS));
        let shifted = simd.wrapping_dyn_shr_u32s(bytemuck::cast(exponent), simd.splat_u32s(20));
        let biased = simd.or_f64s(bytemuck::cast(shifted), simd.splat_f64s(UPPER_HALF));
        (Self(simd, biased) - (UPPER_HALF + 1023.0), Self(simd, bytemuck::cast(mantissa)))
    }
    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = bytemuck::cast((self + (UPPER_HALF + 1023.0)).1);
        Self(self.0, bytemuck::cast(self.0.wrapping_dyn_shl_u32s(biased, self.0.splat_u32s(20))))
    }
    #[inline(always)]
    fn loge(self) -> Self {
        elementary::ln(self)
    }
    #[inline(always)]
    fn expo(self) -> Self {
        elementary::exp(self)
    }
    #[inline(always)]
    fn expo_m1(self) -> Self {
        elementary::exp_m1(self)
    }
}

/// Runs `body` with the instruction set enabled.
///
/// The bound must be `FnOnce` itself. Under pulp's own bound the closure is called through a
/// shim that is not inlined, and every instruction becomes a function call.
#[inline(always)]
pub fn vectorize<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    struct Body<F>(F);
    impl<R, F: FnOnce() -> R> pulp::WithSimd for Body<F> {
        type Output = R;
        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> R {
            self.0()
        }
    }
    simd.vectorize(Body(body))
}

/// Evaluates `$body` with `$zero` bound to a zero of the widest [`Real`] this processor has.
macro_rules! dispatch {
    ($zero:ident => $body:expr) => {
        match $crate::numeric::lanes::instruction_set() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => $crate::numeric::lanes::dispatch!(@on simd, $zero => $body),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => $crate::numeric::lanes::dispatch!(@on simd, $zero => $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => $crate::numeric::lanes::dispatch!(@on simd, $zero => $body),
            _ => {
                let $zero = 0.0f64;
                $body
            }
        }
    };
    (@on $simd:ident, $zero:ident => $body:expr) => {
        $crate::numeric::lanes::vectorize(
            $simd,
            #[inline(always)]
            || {
                let $zero = $crate::numeric::lanes::Vector::zero($simd);
                $body
            },
        )
    };
}
pub(crate) use dispatch;

#[cfg(not(test))]
#[inline]
pub fn instruction_set() -> pulp::Arch {
    super::instructions::chosen()
}

#[cfg(test)]
pub use forced::{instruction_set, on_every_instruction_set};

/// Lets tests run the narrower code paths on a wide processor.
#[cfg(test)]
mod forced {
    use std::cell::Cell;

    use pulp::Arch;

    use crate::numeric::instructions::{available, chosen};

    thread_local!(static FORCED: Cell<Option<Arch>> = const { Cell::new(None) });

    pub fn instruction_set() -> Arch {
        FORCED.get().unwrap_or_else(chosen)
    }

    /// The results of `run` on each instruction set, scalar first.
    pub fn on_every_instruction_set<R>(mut run: impl FnMut() -> R) -> Vec<R> {
        let on = |set| {
            FORCED.set(Some(set));
            let result = run();
            FORCED.set(None);
            result
        };
        available().into_iter().rev().map(on).collect()
    }
}
