//! The fall-back for a profile limit that lies on an edge of the parameter space.
//!
//! A limit is also the farthest that the target goes within the likelihood region. Differential
//! evolution finds that without derivatives, so kinks, edges and second ridges do not stop it.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::engine::streams::Seed;
use crate::model::likelihood::Model;
use crate::numeric::quadratic::Quadratic;
use crate::quantity::Quantity;

const MEMBERS_PER_COEFFICIENT: usize = 12;
const MOST_GENERATIONS: usize = 3000;

/// The coefficients whose log-likelihood is within `drop` of its maximum, at `top`.
pub struct LikelihoodRegion<'a> {
    pub model: &'a mut Model,
    pub top: &'a [f64],
    /// The factors of the information at `top`.
    pub factors: &'a Quadratic,
    pub drop: f64,
}

/// The point of the region where the target is most extreme.
pub struct Frontier {
    pub value: f64,
    /// False if an edge of the parameter space stopped it before the likelihood had fallen.
    pub is_limit: bool,
    pub beta: Vec<f64>,
}

impl LikelihoodRegion<'_> {
    /// Searches in `direction`, from the top and from `known` points of the region. `None` if the
    /// region opens onto the basin where the likelihood is unbounded, or has no end within reach.
    pub fn frontier(
        &mut self,
        target: &dyn Quantity,
        direction: f64,
        known: &[f64],
        tolerance: f64,
    ) -> Option<Frontier> {
        let (size, max_loglik, mut stream) =
            (self.top.len(), self.model.log_posterior(self.top), Seed::new(0).stream(0));
        let (mut expansion, mut is_open) = (Quadratic::dense(size), false);
        let mut score = |beta: &[f64]| {
            let fall = max_loglik - self.model.log_posterior(beta);
            target.expand(beta, 0.0, &mut expansion);
            is_open |= fall < -self.drop;
            if fall <= self.drop && !expansion.value.is_nan() {
                direction * expansion.value
            } else {
                f64::NEG_INFINITY
            }
        };

        let mut members = vec![(score(known), known.to_vec())];
        while members.len() < MEMBERS_PER_COEFFICIENT * size {
            let mut step: Vec<f64> = (0..size).map(|_| stream.sample(StandardNormal)).collect();
            self.factors.color(&mut step);
            let at = |length: f64| {
                self.top.iter().zip(&step).map(|(top, step)| top + length * step).collect::<Vec<_>>()
            };
            let inside = (0..60)
                .map(|k| at(4.0 * 0.7f64.powi(k)))
                .map(|beta| (score(&beta), beta))
                .find(|member| member.0.is_finite());
            members.push(inside?);
        }

        let mut trial = vec![0.0; size];
        for _ in 0..MOST_GENERATIONS {
            for index in 0..members.len() {
                let [base, to, from] =
                    [0; 3].map(|_| &members[stream.random_range(0..members.len() as u64) as usize].1);
                let weight = stream.random_range(0.3..1.0);
                (0..size).for_each(|k| trial[k] = base[k] + weight * (to[k] - from[k]));
                let value = score(&trial);
                if value > members[index].0 {
                    members[index].0 = value;
                    members[index].1.copy_from_slice(&trial);
                }
            }
            members.sort_by(|a, b| b.0.total_cmp(&a.0));
            if members[0].0 - members[members.len() * 3 / 4].0 < tolerance {
                let (value, beta) = members.swap_remove(0);
                let is_limit = max_loglik - self.model.log_posterior(&beta) > 0.98 * self.drop;
                return (!is_open).then_some(Frontier { value: direction * value, is_limit, beta });
            }
        }
        None
    }
}
