//! Plugs a new statistic into the bootstrap: is the largest value too large for the fitted GEV?
//!
//! `cargo run --release --example custom_statistic`

use extremal_core::{
    Fit, Replicates, Result, Runner, Scheme, Scratch, Seed, Spec, Statistic, observed, parametric,
};

/// The height of the largest value above the second, in fitted scales.
struct TopGap;

impl Statistic for TopGap {
    fn compute(&self, fit: &Fit, scratch: &mut Scratch, out: &mut [f64]) {
        let values = &mut scratch.buffer;
        values.clear();
        values.extend((0..fit.n()).flat_map(|block| fit.values(block)));
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        out[0] = (values[0] - values[1]) / fit.params(0).scale;
    }
}

fn pvalue(maxima: &[f64], workers: Option<usize>) -> Result<f64> {
    let fit = Fit::new(maxima, 1, &Spec::new(Scheme::Blocks))?;
    let replicates = Replicates::new(Seed::new(7), 999);
    let gap = observed(&fit, &TopGap, replicates)[0];
    // A row holds the three refitted coefficients and then the statistic. It is NaN if the refit failed.
    let table = parametric(&fit, &[&TopGap], replicates, &mut Runner::new(workers))?;
    let null: Vec<f64> = table.chunks(4).map(|row| row[3]).filter(|value| !value.is_nan()).collect();
    Ok((1 + null.iter().filter(|&&value| value >= gap).count()) as f64 / (1 + null.len()) as f64)
}

/// Evenly spaced Gumbel quantiles, with `extra` added to the largest.
fn record(extra: f64) -> Vec<f64> {
    (1..=200).map(|k| -(-(f64::from(k) / 201.0).ln()).ln() + if k == 200 { extra } else { 0.0 }).collect()
}

fn main() -> Result<()> {
    for extra in [0.0, 15.0] {
        println!("largest value raised by {extra}: p = {}", pvalue(&record(extra), None)?);
    }
    Ok(())
}

#[test]
fn only_the_outlier_is_rejected_on_any_number_of_threads() -> Result<()> {
    assert!(pvalue(&record(0.0), None)? > 0.2);
    assert!(pvalue(&record(15.0), None)? < 0.01);
    assert_eq!(pvalue(&record(1.0), Some(1))?, pvalue(&record(1.0), Some(3))?);
    Ok(())
}
