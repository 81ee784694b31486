//! Years from before the gauge, as part of a model.

use super::spec::{Parameter, Spec};
use crate::error::{Error, Result};
use crate::sample::observation::Observation;

/// One entry for each historical year, oriented. Years with one perception threshold lie together.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// Which year.
    pub years: Vec<i64>,
    /// What is known of its extreme.
    pub observations: Vec<Observation>,
    /// The level above which it would have been recorded, or −∞ if it was in any case.
    pub perception: Vec<f64>,
    /// Its row of the design of each parameter that has covariates.
    pub designs: [Vec<f64>; 3],
}

impl Spec {
    /// The same model with a history. It must have no other observations.
    pub fn with_history(mut self, history: &History) -> Self {
        for (parameter, rows) in self.parameters.iter_mut().zip(&history.designs) {
            if let Parameter::Linear(matrix) = parameter {
                matrix.extend_from_slice(rows);
            }
        }
        Self {
            observations: history.observations.clone(),
            perception: history.perception.clone(),
            historical_years: history.years.clone(),
            ..self
        }
    }

    /// What is known of each historical year.
    pub(crate) fn history(&self) -> &[Observation] {
        &self.observations[..self.perception.len().min(self.observations.len())]
    }

    /// Refuses a history that has any of these years too.
    pub(crate) fn require_history_apart_from(&self, gauged: impl Iterator<Item = i64>) -> Result<()> {
        match gauged.filter(|year| self.historical_years.contains(year)).min() {
            Some(year) => Err(Error::invalid(format!(
                "the year {year} is given twice: it has a gauged value, and lies in a period of the history. \
                 Leave it out of one"
            ))),
            None => Ok(()),
        }
    }

    /// For a sample of `rows` that has an atom: the model with only those historical years that lay away from it.
    ///
    /// Which of a period's quiet years lay at a mild atom is not known. So as many are left out, evenly
    /// through the period, as the atom's share implies.
    pub(super) fn away_from_atom(&self, rows: usize) -> Result<Option<Self>> {
        let Some(atom) = self.atom.filter(|_| !self.history().is_empty()) else { return Ok(None) };
        let history = self.history();
        let mut kept: Vec<usize> = Vec::new();
        let mut start = 0;
        for period in self.perception[..history.len()].chunk_by(|a, b| a == b) {
            let years = start..start + period.len();
            start = years.end;
            let is_quiet = |year: &usize| matches!(history[*year], Observation::Below(_));
            let (quiet, floods): (Vec<usize>, Vec<usize>) =
                years.filter(|&year| !atom.holds(history[year])).partition(is_quiet);
            let unknown_at_atom =
                if atom.is_extreme { 0.0 } else { atom.share() * (quiet.len() + floods.len()) as f64 };
            let away = quiet.len().saturating_sub(unknown_at_atom.round() as usize);
            kept.extend((0..away).map(|k| quiet[(2 * k + 1) * quiet.len() / (2 * away)]));
            kept.extend(floods);
        }
        let perception = kept.iter().map(|&year| self.perception[year]).collect();
        kept.extend(history.len()..self.observations.len());
        let wanted = (0..rows).chain(kept.iter().map(|index| rows + index));
        Ok(Some(Self {
            observations: kept.iter().map(|&index| self.observations[index]).collect(),
            perception,
            ..self.with_design_rows(rows + self.observations.len(), wanted)?
        }))
    }
}
