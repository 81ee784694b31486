//! What a user asks of an averaged law.

use crate::analysis::answers::{Question, check_level};
use crate::averaging::mixture::Mixture;
use crate::interrupt::checkpoint;
use crate::notes::Note;
use crate::sample::tail::{Extent, Tail};

impl Mixture {
    /// The median and the equal-tailed limits for each question, in the user's terms. Periods are years.
    pub fn answer(
        &self,
        tail: Tail,
        extent: Extent,
        questions: &[Question],
        confidence: f64,
        notes: &mut Vec<Note>,
    ) -> Vec<[f64; 3]> {
        let mut highest = f64::NAN;
        let answer = |question: &Question| {
            checkpoint();
            match *question {
                Question::Level { frequency, .. } => {
                    let [median, low, high] = self.level(frequency, confidence);
                    highest = highest.max(median);
                    if tail == Tail::Upper {
                        [median, low, high]
                    } else {
                        [median, high, low].map(|x| tail.orient(x))
                    }
                }
                Question::Probability { level, periods, .. } => {
                    self.probability(tail.orient(level), periods, confidence)
                }
                _ => [f64::NAN; 3],
            }
        };
        let answers = questions.iter().map(answer).collect();
        notes.extend(check_level(
            tail,
            extent,
            extent.highest - self.mean(self.laws.locs.iter().copied()),
            highest,
        ));
        answers
    }
}
