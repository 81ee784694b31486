//! A site's own statistics, each with the influence of every year on it.

use crate::numeric::sorted::sort_by;

/// The jackknife of a third L-moment needs four values, and is wild with fewer than this.
pub const FEWEST_YEARS: usize = 5;
/// Newton's method has the slope of a factor to many digits after so many steps.
const NEWTON_STEPS: usize = 4;

/// The first three L-moments of the values that are present, unless they are too few or all equal.
/// Sets `influences` to each year's share of their errors, by the jackknife.
pub(super) fn lmoments(values: &[f64], influences: &mut [[f64; 3]]) -> Option<[f64; 3]> {
    influences.fill([0.0; 3]);
    let mut order: Vec<usize> = (0..values.len()).filter(|&year| !values[year].is_nan()).collect();
    sort_by(&mut order, |&a, &b| values[a].total_cmp(&values[b]));
    if order.len() < FEWEST_YEARS || values[order[0]] == values[order[order.len() - 1]] {
        return None;
    }
    let n = order.len() as f64;
    // The weight of the value with `rank` below it, among `count`, in each L-moment.
    let weights_among = |count: f64| {
        let [first, second] = [1.0 / (count - 1.0), 1.0 / ((count - 1.0) * (count - 2.0))];
        let share = count.recip();
        move |rank: f64| {
            let [b1, b2] = [rank * first, rank * (rank - 1.0) * second];
            [share, share * (2.0 * b1 - 1.0), share * (6.0 * b2 - 6.0 * b1 + 1.0)]
        }
    };
    let of_all = weights_among(n);
    let of_others = weights_among(n - 1.0);
    let add = |sums: &mut [f64; 3], weights: [f64; 3], x: f64| (0..3).for_each(|k| sums[k] += weights[k] * x);
    let mut whole = [0.0; 3];
    // Without one value, those below it keep their ranks, and those above move down by one.
    let mut without = [0.0; 3];
    for (rank, &year) in order.iter().enumerate() {
        add(&mut whole, of_all(rank as f64), values[year]);
        add(&mut without, of_others(rank as f64 - 1.0), values[year]);
    }
    let factor = ((n - 1.0) / n).sqrt();
    for (rank, &year) in order.iter().enumerate() {
        add(&mut without, of_others(rank as f64 - 1.0), -values[year]);
        influences[year] = std::array::from_fn(|k| factor * (whole[k] - without[k]));
        add(&mut without, of_others(rank as f64), values[year]);
    }
    Some(whole)
}

/// The slope of the values on a covariate or, if it `scales` them, that of their logarithm's mean. It also gives the
/// covariate's mean and sum of squares over the years that are present, and sets each one's influence on the slope.
pub(super) fn slope(
    values: &[f64],
    covariate: &[f64],
    scales: bool,
    influences: &mut [f64],
) -> Option<[f64; 3]> {
    let present = || (0..values.len()).filter(|&year| !values[year].is_nan());
    let count = present().count() as f64;
    let middle = present().map(|year| covariate[year]).sum::<f64>() / count;
    let offset = |year: usize| covariate[year] - middle;
    let squares: f64 = present().map(|year| offset(year).powi(2)).sum();
    let mut slope = 0.0;
    // Values are held against their own mean, and not logged, since some may be zero.
    let residuals = |slope: f64, out: &mut [f64]| {
        for year in present() {
            let change = slope * offset(year);
            out[year] = if scales { values[year] * (-change).exp() } else { values[year] - change };
        }
        let mean = present().map(|year| out[year]).sum::<f64>() / count;
        present().for_each(|year| out[year] = if scales { out[year] / mean - 1.0 } else { out[year] - mean });
    };
    for _ in 0..if scales { NEWTON_STEPS } else { 1 } {
        residuals(slope, influences);
        slope += present().map(|year| offset(year) * influences[year]).sum::<f64>() / squares;
    }
    residuals(slope, influences);
    for year in present() {
        let leverage = count.recip() + offset(year).powi(2) / squares;
        influences[year] *= offset(year) / squares / (1.0 - leverage).max(count.recip()).sqrt();
    }
    if count < FEWEST_YEARS as f64 || !slope.is_finite() || squares <= f64::EPSILON * count * middle * middle
    {
        influences.fill(0.0);
        return None;
    }
    Some([slope, middle, squares])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn influences_are_those_of_leaving_each_year_out() {
        let values = [3.0, 9.5, f64::NAN, 1.0, 4.0, 4.0, 7.0, 2.5];
        let mut influences = [[0.0; 3]; 8];
        let whole = lmoments(&values, &mut influences).unwrap();
        for year in [0, 1, 3, 4, 7] {
            let mut others = values;
            others[year] = f64::NAN;
            let without = lmoments(&others, &mut [[0.0; 3]; 8]).unwrap();
            for k in 0..3 {
                let expected = (whole[k] - without[k]) * (6.0f64 / 7.0).sqrt();
                assert!((influences[year][k] - expected).abs() < 1e-12);
            }
        }
        assert!((whole[0] - 31.0 / 7.0).abs() < 1e-12);
    }
}
