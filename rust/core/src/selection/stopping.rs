//! Stopping rules for ordered hypotheses (G'Sell, Wager, Chouldechova and Tibshirani, 2016).

/// How a sequence of p-values is turned into a number of rejections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// ForwardStop, which controls the false discovery rate.
    Forward,
    /// StrongStop, which controls the family-wise error rate.
    Strong,
    /// Each p-value on its own.
    Unadjusted,
}

impl Rule {
    /// The values that the rule compares with α, for p-values in the order of rejection.
    pub fn adjust(self, pvalues: &[f64]) -> Vec<f64> {
        let (mut adjusted, mut sum) = (pvalues.to_vec(), 0.0);
        let numbered = adjusted.iter_mut().enumerate().map(|(index, p)| ((index + 1) as f64, p));
        match self {
            Self::Forward => numbered.for_each(|(k, p)| {
                sum -= (-*p).ln_1p();
                *p = sum / k;
            }),
            Self::Strong => numbered.rev().for_each(|(k, p)| {
                sum += p.ln() / k;
                *p = sum.exp() * pvalues.len() as f64 / k;
            }),
            Self::Unadjusted => {}
        }
        adjusted
    }

    /// The largest `k` whose adjusted value is at most `alpha`: the first `k` hypotheses are rejected.
    pub fn rejections(self, pvalues: &[f64], alpha: f64) -> usize {
        self.adjust(pvalues).iter().rposition(|&value| value <= alpha).map_or(0, |index| index + 1)
    }
}

/// The way the hypotheses of a scan run through its candidates, which are in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// From the largest down, as for r.
    Downward,
    /// From the smallest up, as for thresholds and block lengths.
    Upward,
}

/// What a rule makes of a scan.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    /// The index of the chosen candidate, or `None` if all are rejected.
    pub selected: Option<usize>,
    /// The rule's adjusted value for each candidate; NaN for one that was left out.
    pub adjusted: Vec<f64>,
}

impl Scan {
    /// Applies `rule` to the candidates' p-values. NaN marks a candidate to leave out.
    pub fn choose(self, pvalues: &[f64], rule: Rule, alpha: f64) -> Choice {
        let mut tested: Vec<usize> = (0..pvalues.len()).filter(|&index| !pvalues[index].is_nan()).collect();
        if self == Self::Downward {
            tested.reverse();
        }
        let sequence: Vec<f64> = tested.iter().map(|&index| pvalues[index]).collect();
        // Unadjusted, both scans go up from the smallest candidate: that for r until a
        // rejection, that for thresholds until an acceptance.
        let rejected = match (self, rule) {
            (Self::Upward, Rule::Unadjusted) => sequence.iter().take_while(|&&p| p <= alpha).count(),
            _ => rule.rejections(&sequence, alpha),
        };
        let mut adjusted = vec![f64::NAN; pvalues.len()];
        tested.iter().zip(rule.adjust(&sequence)).for_each(|(&index, value)| adjusted[index] = value);
        Choice { selected: tested.get(rejected).copied(), adjusted }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unadjusted_scans_stop_where_the_papers_say() {
        let pvalues = [0.01, f64::NAN, 0.6, 0.01, 0.7];
        assert_eq!(Scan::Upward.choose(&pvalues, Rule::Unadjusted, 0.05).selected, Some(2));
        assert_eq!(Scan::Downward.choose(&pvalues, Rule::Unadjusted, 0.05).selected, None);
        assert_eq!(Scan::Downward.choose(&pvalues[1..], Rule::Unadjusted, 0.05).selected, Some(1));
    }
}
