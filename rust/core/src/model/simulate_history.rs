//! Replicates of a historical record, in which a year is noted only if its flood passed a perception threshold.

use rand::RngExt;
use rand_distr::Exp1;

use super::likelihood::Model;
use crate::engine::streams::Stream;
use crate::interrupt::paced;
use crate::sample::observation::Observation;

/// What would be known of a flood `x` above `threshold`, if it were recorded as `like` was.
fn recorded(x: f64, threshold: f64, like: Option<Observation>) -> Observation {
    match like {
        Some(Observation::Between(mark, f64::INFINITY)) => {
            let mark = mark.max(threshold);
            match x > mark {
                true => Observation::Between(mark, f64::INFINITY),
                false if threshold.is_finite() => Observation::Between(threshold, mark),
                false => Observation::Below(mark),
            }
        }
        // A cell of a fixed grid, since a range centred on the flood would give it away.
        Some(Observation::Between(low, high)) => {
            let width = high - low;
            let edge = low + width * ((x - low) / width).floor();
            Observation::Between(edge.max(threshold), edge + width)
        }
        _ => Observation::Exact(x),
    }
}

impl Model {
    /// Draws each historical year from `truth` at the coefficients `beta`. A flood is known as well as one of that period's real ones.
    pub fn simulate_history(&mut self, truth: &Self, beta: &[f64], stream: &mut Stream) {
        let point_of = |year: usize| match truth.design.is_stationary() {
            true => truth.points.get(0),
            false => truth.design.point(truth.blocks.n + year, beta),
        };
        let is_flood = |year: &usize| !matches!(truth.observations[*year], Observation::Below(_));
        let mut start = 0;
        for period in truth.perception.chunk_by(|a, b| a == b) {
            let threshold = period[0];
            let years = start..start + period.len();
            start = years.end;
            let has_floods = years.clone().any(|year| is_flood(&year));
            let floods = if has_floods { years.clone() } else { 0..truth.perception.len() }.filter(is_flood);
            let count = floods.clone().count().max(1) as u64;
            let mut expected = f64::NAN;
            for year in paced(years) {
                let point = point_of(year);
                if expected.is_nan() || !truth.design.is_stationary() {
                    expected = (-truth.law.reduce(threshold, &point)).exp();
                }
                let arrival: f64 = stream.sample(Exp1);
                self.observations[year] = if threshold.is_finite() && arrival > expected {
                    Observation::Below(threshold)
                } else {
                    let like = floods.clone().nth(stream.random_range(0..count) as usize);
                    recorded(
                        truth.law.level(-arrival.ln(), &point),
                        threshold,
                        like.map(|year| truth.observations[year]),
                    )
                };
            }
        }
    }
}
