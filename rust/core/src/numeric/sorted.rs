//! Order statistics.

pub fn sort(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// The values that are not NaN, in ascending order.
pub fn ascending(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|x| !x.is_nan()).collect();
    sort(&mut values);
    values
}

/// The `p` quantile of ascending values, by linear interpolation. NaN if there are none.
pub fn quantile(ascending: &[f64], p: f64) -> f64 {
    let position = p * ascending.len().saturating_sub(1) as f64;
    match (ascending.get(position.floor() as usize), ascending.get(position.ceil() as usize)) {
        (Some(low), Some(high)) if low == high => *low,
        (Some(low), Some(high)) => low + position.fract() * (high - low),
        _ => f64::NAN,
    }
}
