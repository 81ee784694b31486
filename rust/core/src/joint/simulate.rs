//! Years of storms from a fitted model.

use rand::RngExt;
use rand_distr::Exp1;

use super::answers::EVEN_LOT;
use super::model::JointModel;
use super::sample::JointSample;
use crate::engine::streams::Seed;
use crate::error::Result;
use crate::interrupt::paced;

impl JointSample {
    /// The year of each storm, from 0, and its two values. Storms come as a Poisson process.
    ///
    /// Those under both dependence thresholds are drawn from the record's.
    pub fn simulate(&self, model: JointModel, years: usize, seed: Seed) -> Result<Vec<[f64; 3]>> {
        let storms = self.whole();
        let fitted = storms.fit(model, EVEN_LOT)?;
        let [x_edge, y_edge] = self.events.dependence_thresholds;
        let pairs = self.distinct.iter().map(|&event| self.events.pair(event));
        let ordinary: Vec<[f64; 2]> = pairs.filter(|&[x, y]| x <= x_edge && y <= y_edge).collect();
        let [first_rate, second_rate] = fitted.starts.map(|start| fitted.rate_beyond(start));
        let total_rate = first_rate + second_rate + ordinary.len() as f64 / storms.years;
        let mut simulated = Vec::new();
        for year in paced(0..years) {
            let mut stream = seed.stream(year as u64);
            let mut elapsed: f64 = stream.sample(Exp1);
            while elapsed < total_rate {
                elapsed += stream.sample::<f64, _>(Exp1);
                let source = total_rate * stream.random::<f64>();
                let storm = if source < first_rate + second_rate || ordinary.is_empty() {
                    let side = usize::from(source >= first_rate);
                    let laplace = fitted.starts[side] + stream.sample::<f64, _>(Exp1);
                    let (pair, kept) = fitted.storm(side, laplace, stream.random());
                    (stream.random::<f64>() < kept).then_some(pair)
                } else {
                    Some(ordinary[stream.random_range(0..ordinary.len() as u64) as usize])
                };
                simulated.extend(storm.map(|[x, y]| [year as f64, x, y]));
            }
        }
        Ok(simulated)
    }
}
