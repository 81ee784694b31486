//! The distribution functions of any law, over arrays.

use super::formulas::{reduced_of_tails, tails_of_reduced};
use super::table::Law;
use crate::distribution::functions::Function;
use crate::error::{Result, require};
use crate::interrupt::paced;
use crate::numeric::kernel::Point;

impl Law {
    /// Evaluates `function` at each of `arguments = [x, loc, scale, shape, h]`, into `out`.
    ///
    /// Each argument has one value, or as many as `out`. NaN gives NaN.
    pub fn evaluate(&self, function: Function, arguments: [&[f64]; 5], out: &mut [f64]) -> Result<()> {
        let fits = |argument: &&[f64]| argument.len() == 1 || argument.len() == out.len();
        require(arguments.iter().all(fits), "each argument needs one value, or one for each result")?;
        require(function != Function::LogIntensity, "only the limit laws have an intensity")?;
        for (index, slot) in paced(out).enumerate() {
            let values = arguments.map(|argument| argument[index % argument.len()]);
            let [x, loc, scale, shape, h] = values;
            let mut law = *self;
            law.h = h;
            let is_missing = values.iter().any(|value| value.is_nan());
            *slot =
                if is_missing { f64::NAN } else { law.at(function, x, &Point::new(loc, scale.ln(), shape)) };
        }
        Ok(())
    }

    fn at(&self, function: Function, x: f64, point: &Point<f64>) -> f64 {
        let log_tail = |side: usize| tails_of_reduced(self.reduce(x, point))[side];
        match function {
            Function::Pdf => self.log_density(x, point).value.exp(),
            Function::LogPdf | Function::LogIntensity => self.log_density(x, point).value,
            Function::Cdf => log_tail(0).exp(),
            Function::LogCdf => log_tail(0),
            Function::Sf => log_tail(1).exp(),
            Function::LogSf => log_tail(1),
            Function::Ppf => self.level(reduced_of_tails([x.ln(), (-x).ln_1p()]), point),
            Function::Isf => self.level(reduced_of_tails([(-x).ln_1p(), x.ln()]), point),
            Function::Reduced => self.reduce(x, point),
            Function::Level => self.level(x, point),
        }
    }
}
