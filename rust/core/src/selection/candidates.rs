//! Default candidates for a scan.

use crate::numeric::arrays::{self, count_if};
use crate::numeric::sorted::{ascending, dealt_in_order, kept_if, nth_largest, quantile};
use crate::sample::step::{LEAST_TOP, step_above, step_of_ascending};
use crate::series::groups::grouped_maxima;

/// With fewer values than this, the percentiles of a daily record leave too few exceedances.
const LONG_RECORD: usize = 1000;
const LEAST_EXCEEDANCES: usize = 20;
const LEAST_ROWS: usize = 20;

/// Ascending thresholds for `values`, no two with the same exceedances. NaN is ignored.
///
/// They are percentiles of the values above any atom at the minimum, such as dry days: for a long
/// record the 37 of Bader, Yan and Zhang (2018), from 75 to 99.5. With `peaks`, the values are
/// already extremes, and the percentiles start at the bottom.
pub fn default_thresholds(values: &[f64], peaks: bool) -> Vec<f64> {
    let lowest = arrays::lowest(values);
    let atom = count_if(values, |x| x == lowest);
    let present = count_if(values, |x| !x.is_nan());
    let has_atom = 20 * atom > present && atom > 1 && !peaks;
    let n = if has_atom { present - atom } else { present };
    let least = LEAST_EXCEEDANCES.min(n / 2);
    let shares: Vec<f64> = if n >= LONG_RECORD && !peaks {
        (750..=970).step_by(20).chain(971..=995).map(|permille| f64::from(permille) / 1000.0).collect()
    } else {
        let lowest = if peaks { 0.0 } else { (1.0 - (LONG_RECORD / 4) as f64 / n as f64).max(0.0) };
        let highest = (1.0 - (least + 1) as f64 / n as f64).min(0.95).max(lowest);
        (0..20).map(|k| lowest + (highest - lowest) * f64::from(k) / 19.0).collect()
    };
    // Only the values from the first percentile on need be in order.
    let first = (shares[0] * n.saturating_sub(1) as f64) as usize;
    let mut wet = vec![f64::NEG_INFINITY; first];
    if first < n {
        let bar = nth_largest(values, n - first);
        let above = dealt_in_order(&kept_if(values, |x| x > bar), |&x| x, f64::total_cmp);
        wet.resize(n - above.len(), bar);
        wet.extend(above);
    }
    let exceedances = |threshold: &f64| n - wet.partition_point(|x| x <= threshold);
    let mut thresholds: Vec<f64> = shares
        .iter()
        .map(|&share| quantile(&wet, share))
        .filter(|u| exceedances(u) >= least.max(1) && !u.is_nan())
        .collect();
    thresholds.dedup_by_key(|threshold| exceedances(threshold));
    thresholds
}

/// The rounding step of the values that a scan from `threshold` up will use, or 0.
pub fn rounding_above(values: &[f64], threshold: f64) -> f64 {
    let above = ascending(kept_if(values, |x| x > threshold));
    if above.len() >= LEAST_TOP {
        return step_of_ascending(&above);
    }
    step_above(&ascending(values.iter().copied()), threshold)
}

/// Block lengths 1, 2, 4 … for as long as there are enough rows of `m` blocks to test.
pub fn default_lengths(values: &[f64], m: usize) -> Vec<usize> {
    let testable =
        |&length: &usize| length == 1 || grouped_maxima(values, length, m).len() >= LEAST_ROWS * m.max(1);
    (0..40).map(|power| 1 << power).take_while(testable).collect()
}
