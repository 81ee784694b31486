//! What a user should know of a result. A note is a warning at one site, and a flag in a batch.

/// The kinds of note. The caller words them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Flag {
    /// A value looks like a code for a missing one.
    MissingCode,
    /// A row of the r largest has a missing value between two others.
    MissingRank,
    /// One row is the sum of the others.
    TotalRow,
    /// The most extreme value is out of all proportion to the rest.
    Outlier,
    /// The values lie far closer together than the rounding step given.
    RoundingTooCoarse,
    /// Many of the r largest belong to one storm.
    SameStorm,
    /// Exceedances come in runs.
    Clustered,
    /// Blocks shorter than a year differ by season.
    SeasonalBlocks,
    /// Blocks that were kept lack the season of the extremes.
    GapsInSeason,
    /// Peaks fall in a month that was hardly ever observed.
    ScarceSeason,
    /// The columns do not behave as the r largest of one process.
    RanksMisfit,
    /// The shape is below −0.5.
    ShortTail,
    /// An L-moment estimate leaves values outside its support.
    OutsideSupport,
    /// The values look coarsely rounded, and the fit ignores it.
    IgnoredRounding,
    /// Some candidates could not be tested.
    SkippedCandidates,
    /// Every candidate is rejected.
    AllRejected,
    /// The choice keeps a candidate that is strongly rejected.
    StrongRejection,
    /// Many bootstrap replicates had no estimate.
    FailedReplicates,
    /// A profile limit does not exist.
    InfiniteLimit,
    /// A level lies far beyond anything in the record.
    FarLevel,
    /// A level has a sign that no value of the record has.
    ImpossibleSign,
    /// A level lies short of the threshold, where the model says nothing.
    BelowThreshold,
    /// Most of a dated series is NaN, with lone values between, as if they were events or maxima.
    SparseValues,
    /// An event lies beyond the fitted endpoint in both climates, so it has no probability ratio.
    ImpossibleEvent,
    /// Many block extremes tie at one end.
    Atom,
    /// A mean, or its upper limit, is infinite because the shape reaches 1.
    InfiniteMean,
    /// The blocks away from an atom gave no estimate of the shape without a prior.
    ShapePrior,
    /// The gauge passes a perception threshold far more often than the history does.
    ContradictedHistory,
    /// A loss measure rests on most of the values, as when the wrong tail was fitted.
    WrongTail,
    /// Some of the most extreme values lie in no whole window.
    LostToGaps,
    /// A block that was dropped for its gaps holds one of the most extreme values.
    DroppedExtreme,
    /// The rows could be read in another way, such as rare events in place of annual maxima.
    AmbiguousRows,
    /// A few great floods stand long before the other years.
    HistoricFloods,
    /// A history lies out of all proportion to the gauged years.
    HistoryUnit,
    /// The values grow until they are reset, as running totals do.
    Accumulated,
    /// A few events of a catalogue hold most of its rate.
    UnequalRates,
    /// A prior holds the shape far from where the data put it.
    ContradictedPrior,
}

/// A flag, with the numbers that raised it. Levels among them have the user's sign.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// What kind.
    pub flag: Flag,
    /// The numbers, by name.
    pub facts: Vec<(&'static str, f64)>,
}

impl Note {
    /// One bit for each flag that is raised, as a number for a table.
    pub(crate) fn bits(notes: &[Self]) -> f64 {
        notes.iter().fold(0u64, |bits, note| bits | 1 << note.flag as u8) as f64
    }
}

impl Flag {
    pub(crate) fn with<const N: usize>(self, facts: [(&'static str, f64); N]) -> Note {
        Note { flag: self, facts: facts.to_vec() }
    }
}

/// A note if more than 5% of a bootstrap's replicates had no estimate, which may bias the rest.
pub fn failed_replicates(failed: usize, total: usize) -> Option<Note> {
    (20 * failed > total)
        .then(|| Flag::FailedReplicates.with([("failed", failed as f64), ("total", total as f64)]))
}
