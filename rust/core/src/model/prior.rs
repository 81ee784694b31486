//! Prior densities on location, scale and shape.

use super::design::Design;
use super::spec::ScaleLink;
use crate::error::{Result, require};
use crate::numeric::jet::{LOC, SCALE, SHAPE};
use crate::numeric::lanes::Real;
use crate::numeric::quadratic::Quadratic;

/// The form of a density in `z = (x − loc) / scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// Standard normal.
    Normal,
    /// Student's t with these degrees of freedom.
    StudentT(f64),
    /// Gamma with this shape.
    Gamma(f64),
    /// Lognormal with this standard deviation of the logarithm.
    LogNormal(f64),
    /// Beta on (0, 1). `Beta(1, 1)` is uniform.
    Beta(f64, f64),
}

/// A density for one parameter, in the units of the data. A negative scale mirrors it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Density {
    /// The standard form.
    pub form: Form,
    /// Its shift.
    pub loc: f64,
    /// Its stretch.
    pub scale: f64,
}

/// Independent densities for location, scale and shape, at the mean of any covariates.
///
/// `None` is flat in the coefficient, as are all slopes.
pub type Prior = [Option<Density>; 3];

/// The logarithm of `base` to the power `order` − 1. If that is infinite at 0, it has its mean over the stretch
/// beside 0. Otherwise the one node that chanced to lie nearest would outweigh the rest.
#[inline(always)]
fn log_power<T: Real>(base: T, order: f64) -> T {
    /// Levelling this stretch moves the weight there by less than a third of it.
    const BESIDE_EDGE: f64 = 0.01;
    let log = base.loge() * (order - 1.0);
    if order >= 1.0 {
        return log;
    }
    let mean = (order - 1.0) * BESIDE_EDGE.ln() - order.ln();
    base.splat(mean).when(base.above(0.0), log).when(base.below(BESIDE_EDGE), log)
}

impl Density {
    /// The log density up to a constant, and its two derivatives. NaN outside the support.
    pub(crate) fn log(&self, x: f64) -> [f64; 3] {
        let inverse = self.scale.recip();
        let z = (x - self.loc) * inverse;
        let power = |exponent: f64, base: f64, sign: f64| {
            if base > 0.0 {
                [exponent * base.ln(), sign * exponent / base, -exponent / (base * base)]
            } else {
                [f64::NAN; 3]
            }
        };
        let (first, second) = match self.form {
            Form::Normal => ([-0.5 * z * z, -z, -1.0], [0.0; 3]),
            Form::StudentT(freedom) => {
                let base = freedom + z * z;
                (
                    [-0.5 * base.ln(), -z / base, (z * z - freedom) / (base * base)]
                        .map(|term| term * (freedom + 1.0)),
                    [0.0; 3],
                )
            }
            Form::Gamma(shape) => (power(shape - 1.0, z, 1.0), [-z, -1.0, 0.0]),
            Form::LogNormal(sd) => {
                let (log, precision) = (z.ln(), sd.powi(-2));
                (
                    power(-1.0, z, 1.0),
                    [-0.5 * log * log, -log / z, (log - 1.0) / (z * z)].map(|term| term * precision),
                )
            }
            Form::Beta(a, b) => (power(a - 1.0, z, 1.0), power(b - 1.0, 1.0 - z, -1.0)),
        };
        [0, 1, 2].map(|k| (first[k] + second[k]) * [1.0, inverse, inverse * inverse][k])
    }

    /// The value of [`Density::log`] at the nodes of an integral.
    #[inline(always)]
    pub(crate) fn log_in_lanes<T: Real>(&self, x: T) -> T {
        let z = (x - self.loc) * self.scale.recip();
        match self.form {
            Form::Normal => z * z * -0.5,
            Form::StudentT(freedom) => (z * z + freedom).loge() * (-0.5 * (freedom + 1.0)),
            Form::Gamma(shape) => log_power(z, shape) - z,
            Form::Beta(a, b) => log_power(z, a) + log_power(-z + 1.0, b),
            Form::LogNormal(sd) => z.loge() * (z.loge() * (-0.5 / (sd * sd)) - 1.0),
        }
    }

    /// The two derivatives of [`Density::log`], for a density that is [`Density::smoothed`].
    #[inline(always)]
    pub(crate) fn smooth_derivatives<T: Real>(&self, x: T) -> [T; 2] {
        let inverse_freedom = if let Form::StudentT(freedom) = self.form { freedom.recip() } else { 0.0 };
        let precision = self.scale.powi(-2);
        let distance = x - self.loc;
        let share = x.splat(1.0) / (distance * distance * (precision * inverse_freedom) + 1.0);
        let pull = share * (-precision * (1.0 + inverse_freedom));
        [pull * distance, pull * (share * 2.0 - 1.0)]
    }

    /// Whether it has an edge at which it does not fall to zero.
    pub(crate) fn ends_abruptly(&self) -> bool {
        matches!(self.form, Form::Gamma(..=1.0) | Form::Beta(..=1.0, _) | Form::Beta(_, ..=1.0))
    }

    /// Whether it has no edge.
    pub(crate) fn is_smooth(&self) -> bool {
        matches!(self.form, Form::Normal | Form::StudentT(_))
    }

    /// A density with no edge that lies where this one does, and has tails at least as heavy.
    pub(crate) fn smoothed(&self) -> Self {
        const HEAVY: Form = Form::StudentT(4.0);
        let (mean, variance) = match self.form {
            Form::Normal | Form::StudentT(_) => return *self,
            Form::Gamma(shape) => (shape, shape),
            Form::LogNormal(sd) => (1.0, sd * sd),
            Form::Beta(a, b) => (a / (a + b), a * b / ((a + b).powi(2) * (a + b + 1.0))),
        };
        Self { form: HEAVY, loc: self.loc + self.scale * mean, scale: self.scale.abs() * variance.sqrt() }
    }

    /// The ends of the support, and a point well inside it.
    fn extent(&self) -> [f64; 3] {
        let standard = match self.form {
            Form::Normal | Form::StudentT(_) => [f64::NEG_INFINITY, f64::INFINITY, 0.0],
            Form::Gamma(shape) => [0.0, f64::INFINITY, shape],
            Form::LogNormal(_) => [0.0, f64::INFINITY, 1.0],
            Form::Beta(a, b) => [0.0, 1.0, a / (a + b)],
        };
        let [one, other, inside] = standard.map(|z| self.loc + self.scale * z);
        [one.min(other), one.max(other), inside]
    }
}

/// One density, tied to the coefficient that it constrains.
#[derive(Clone, Debug)]
struct Factor {
    index: usize,
    /// Of the standardised parameter.
    density: Density,
    /// Whether the coefficient is the parameter's logarithm.
    logged: bool,
}

/// A [`Prior`] as a function of the standardised coefficients.
#[derive(Clone, Debug, Default)]
pub(crate) struct Penalty {
    factors: Vec<Factor>,
    /// True for a density of the coefficients, to sample from; false for one of the parameters, to maximise.
    pub jacobian: bool,
}

impl Penalty {
    pub fn new(prior: &Prior, design: &Design) -> Result<Self> {
        let mut factors = Vec::new();
        for which in [LOC, SCALE, SHAPE] {
            let term = &design.terms[which];
            let Some(density) = prior[which].filter(|_| !term.span.is_empty()) else { continue };
            require(term.intercept, "a parameter with a prior needs an intercept in its formula")?;
            let (index, logged) = (term.span.start, which == SCALE && design.link == ScaleLink::Log);
            let (shift, factor) = if logged { (0.0, term.shift.exp()) } else { (term.shift, term.factor) };
            let density =
                Density { loc: (density.loc - shift) / factor, scale: density.scale / factor, ..density };
            let lowest = [f64::NEG_INFINITY, 0.0, -1.0][which];
            require(
                density.extent()[1] > lowest,
                "the prior leaves no room for a positive scale and a shape above -1",
            )?;
            factors.push(Factor { index, density, logged });
        }
        Ok(Self { factors, jacobian: false })
    }

    fn jets(&self, beta: &[f64]) -> impl Iterator<Item = (usize, [f64; 3])> {
        self.factors.iter().map(|&Factor { index, density, logged }| {
            if !logged {
                return (index, density.log(beta[index]));
            }
            let (x, jacobian) = (beta[index].exp(), f64::from(u8::from(self.jacobian)));
            let [value, slope, curvature] = density.log(x);
            (index, [value + jacobian * beta[index], x * slope + jacobian, x * (slope + x * curvature)])
        })
    }

    pub fn value(&self, beta: &[f64]) -> f64 {
        self.jets(beta).map(|(_, jet)| jet[0]).sum()
    }

    pub fn add_to(&self, beta: &[f64], out: &mut Quadratic) {
        for (index, [value, slope, curvature]) in self.jets(beta) {
            out.value += value;
            out.gradient[index] += slope;
            *out.second_mut(index, index) += curvature;
        }
    }

    pub fn is_flat(&self) -> bool {
        self.factors.is_empty()
    }

    pub fn has_edges(&self) -> bool {
        self.factors.iter().any(|factor| !factor.density.is_smooth())
    }

    /// Narrows the solver's bounds to just inside the support.
    pub fn restrict(&self, bounds: &mut [(f64, f64)]) {
        for factor in &self.factors {
            let [low, high, _] =
                factor.density.extent().map(|x| if factor.logged { x.max(0.0).ln() } else { x });
            let (bound, margin) = (&mut bounds[factor.index], 1e-7 * (high - low).min(1.0));
            bound.1 = bound.1.min(high - margin);
            bound.0 = bound.0.max(low + margin).min(bound.1);
        }
    }

    /// Moves coefficients that the prior rules out to where it has mass.
    pub fn admit(&self, beta: &mut [f64]) {
        for Factor { index, density, logged } in &self.factors {
            let ([low, high, inside], x) =
                (density.extent(), if *logged { beta[*index].exp() } else { beta[*index] });
            let margin = 0.1 * (inside - low).min(high - inside).min(1.0);
            let moved = x.max(low + margin).min(high - margin);
            if moved != x {
                beta[*index] = if *logged { moved.max(high.min(1.0) / 1e3).ln() } else { moved };
            }
        }
    }
}
