//! Runs declustering.

/// The position of the highest value of each cluster of exceedances; the first if it ties.
///
/// An exceedance starts a new cluster if it comes more than `run_length` after the last one.
/// `time` gives the time of a position, and must ascend.
pub(crate) fn cluster_peaks(
    values: &[f64],
    time: impl Fn(usize) -> f64,
    threshold: f64,
    run_length: f64,
) -> Vec<usize> {
    let (mut peaks, mut last) = (Vec::<usize>::new(), f64::NEG_INFINITY);
    for (index, &value) in values.iter().enumerate().filter(|&(_, &value)| value > threshold) {
        let now = time(index);
        match peaks.last_mut() {
            Some(peak) if now - last <= run_length => {
                if value > values[*peak] {
                    *peak = index;
                }
            }
            _ => peaks.push(index),
        }
        last = now;
    }
    peaks
}
