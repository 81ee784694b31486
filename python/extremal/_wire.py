"""Everything that crosses into and out of the core.

The core reads fields by name, and tells alternatives apart by the name of their class. Values are
*oriented* where that is said: negated for the lower tail, so that extremes are always large.
"""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, NewType, TypeAlias, TypedDict, TypeVar

from ._base.types import Booleans, Floats, Integers, Scheme, Tail

Season: TypeAlias = tuple[bool, ...]
"""Which months count, from January."""
Counting: TypeAlias = Literal["years", "storms"]
"""Whether an averaged period is one over a year's chance, or over the mean number of storms."""


class Run(NamedTuple):
    """Which replicates to compute, and on how many threads."""

    entropy: int = 0
    size: int = 1
    workers: int | None = None
    first: int = 0
    site: int = 0
    candidate: int = 0
    advance: Callable[[int], object] | None = None


# Sites


class Dates(NamedTuple):
    ticks: Floats
    first_year: int
    month_starts: Floats
    year: float
    block: float | None
    """The length of a block, if each row is one's extreme dated by its own day."""


class Times(NamedTuple):
    length: int
    dates: Dates | None = None
    are_events: bool = False
    """Whether the user says so. Otherwise the dates show it."""


class Window(NamedTuple):
    length: "Span"
    is_sum: bool
    bridges_gaps: bool = False


class BlockLabels(NamedTuple):
    """What is known of rows that are blocks already."""

    years: Floats
    """When each was. The whole part is the year's own number."""
    coverage: Floats


class Sites(NamedTuple):
    values: Floats
    """In shape (sites, rows, width), with the user's sign."""
    width: int
    times: Times
    tail: Tail
    season: Season | None
    rows_per_year: float | None
    window: Window | None = None
    labels: BlockLabels | None = None
    years: float | None = None
    """How long each site was observed, if that is stated."""
    is_selected: bool = False
    """Whether each site's least extreme value stands for the times that where= leaves out."""
    frequencies: Floats | None = None
    """The rate a year of each row, if they are unequal. They take the place of years."""


# Samples


class Steps(NamedTuple):
    length: float


class Ticks(NamedTuple):
    length: float


Span: TypeAlias = Steps | Ticks


class Years(NamedTuple):
    first_month: int
    """0 for January."""


class Months(NamedTuple):
    pass


class StepBlocks(NamedTuple):
    steps: int


class TickBlocks(NamedTuple):
    length: float


Block: TypeAlias = Years | Months | StepBlocks | TickBlocks


class BlockRule(NamedTuple):
    block: Block
    r: int
    storm_length: Span | None
    min_coverage: float
    follows_season: bool


class GivenRows(NamedTuple):
    r: int
    per_year: float | None


class TakenBlocks(NamedTuple):
    rule: BlockRule


class DefaultLevels(NamedTuple):
    pass


class Levels(NamedTuple):
    levels: Floats
    """From the least extreme on."""


class QuantileLevel(NamedTuple):
    share: float


class VaryingLevel(NamedTuple):
    levels: Floats


class Curves(NamedTuple):
    """Several varying thresholds, from the least extreme on."""

    names: list[float]
    levels: list[Floats]


Thresholds: TypeAlias = DefaultLevels | Levels | QuantileLevel | VaryingLevel | Curves


class TakenPeaks(NamedTuple):
    positions: list[int]
    threshold: float


class PeakRule(NamedTuple):
    thresholds: Thresholds
    run_length: Span | None
    taken: TakenPeaks | None
    is_tested: bool


class Lengths(NamedTuple):
    lengths: list[int]
    m: int | None


Sampling: TypeAlias = GivenRows | TakenBlocks | PeakRule | Lengths

# Models


class Free(NamedTuple):
    pass


class Fixed(NamedTuple):
    value: float


class Linear(NamedTuple):
    matrix: Floats


class Density(NamedTuple):
    name: str
    shapes: tuple[float, ...]
    loc: float
    scale: float


class Process(NamedTuple):
    """What makes values the points of a process. Designs have a row for each, and then for each stretch."""

    thresholds: Floats
    """Oriented, for each value."""
    exposed_above: Floats
    """The same for each stretch of observed time."""
    exposed_blocks: Floats
    """The length of each, in years."""


class History(NamedTuple):
    """One entry for each historical year, oriented. A year that stayed below its threshold has no low."""

    lows: Floats
    highs: Floats
    perception: Floats
    """The level above which the year would have been recorded, or -inf if it was in any case."""
    years: list[int]
    designs: tuple[Floats, ...]
    """The years' rows of each parameter's design; empty for a constant."""


class Durations(NamedTuple):
    """Makes a scaling that of a rain's duration. What is None is estimated."""

    exponent: float | None
    offset: float | None
    years: list[int]
    """The number of each value's year."""


class Law(NamedTuple):
    """A law of maxima. Excesses keep the default."""

    name: str = "gev"
    is_negated: bool = False
    """Whether the values are minima with their sign changed."""


class Spec(NamedTuple):
    """A model of oriented values."""

    scheme: Scheme
    parameters: tuple[Free | Fixed | Linear, ...] = (Free(), Free(), Free())
    scale_link: str = "log"
    estimator: str = "mle"
    rounding: float = 0.0
    censor_below: float | None = None
    prior: tuple[Density | None, ...] = (None, None, None)
    marginal: int | None = None
    """The row length, for the marginal likelihood."""
    scaling: bool = False
    """Whether the location's covariates multiply it and the scale."""
    process: Process | None = None
    history: History | None = None
    durations: Durations | None = None
    atom: "Atom | None" = None
    """Set if blocks at an atom were left out of the sample."""
    law: Law = Law()
    frequencies: Floats | None = None
    """The rate a year of each row, if they are unequal."""


class Problem(NamedTuple):
    rows: Floats
    """Descending rows of r oriented values, or excesses."""
    r: int
    spec: Spec


class Solution(NamedTuple):
    problem: Problem
    coefficients: Floats


# Tests and recipes


class OrderTest(NamedTuple):
    statistic: str
    calibration: str


class ThresholdTest(NamedTuple):
    statistic: str
    bootstrap: bool


class StabilityTest(NamedTuple):
    m: int
    freedom: int
    published: bool
    bootstrap: bool


Test: TypeAlias = OrderTest | ThresholdTest | StabilityTest


class TestSequence(NamedTuple):
    test: Test
    rule: str
    alpha: float


class QuantileDiscrepancy(NamedTuple):
    pass


Selector: TypeAlias = TestSequence | QuantileDiscrepancy


class Recipe(NamedTuple):
    sampling: Sampling
    find_rounding: bool
    selector: Selector | None
    spec: Spec
    atom: float | None = None
    """Oriented."""


# Questions


class Scenario(NamedTuple):
    """Covariate values at which to evaluate a model."""

    bases: Floats
    """For each row, what is added to the location: the oriented threshold of a GPD."""
    matrices: tuple[Floats, ...]


class WeightedSum(NamedTuple):
    weights: Floats


class ReturnLevel(NamedTuple):
    scenario: Scenario
    frequency: float


class ReturnPeriod(NamedTuple):
    scenario: Scenario
    level: float


class ExceedanceProbability(NamedTuple):
    scenario: Scenario
    level: float
    periods: float


class ProbabilityRatio(NamedTuple):
    scenario: Scenario
    """The factual row, then the counterfactual."""
    event: float


class IntensityChange(NamedTuple):
    scenario: Scenario
    event: float


class ValueAtRisk(NamedTuple):
    scenario: Scenario
    chance: float
    """That one observation lies beyond it."""


class ExpectedShortfall(NamedTuple):
    scenario: Scenario
    chance: float


class MaximumMean(NamedTuple):
    scenario: Scenario
    periods: float


Question: TypeAlias = (
    WeightedSum
    | ReturnLevel
    | ReturnPeriod
    | ExceedanceProbability
    | ProbabilityRatio
    | IntensityChange
    | ValueAtRisk
    | ExpectedShortfall
    | MaximumMean
)


class Atom(NamedTuple):
    level: float
    """Oriented."""
    ties: int
    total: int
    is_extreme: bool
    """Whether it is the extreme end of the blocks, and not the mild one."""
    evidence: list[float]
    """The blocks' worth of evidence for it and against it, which gives its share."""


class Context(NamedTuple):
    """What a fit alone does not know of its record."""

    tail: Tail
    lowest: float
    highest: float
    per_period: float
    events: int | None
    trials: int
    atom: Atom | None = None
    counting: Counting = "years"


class ReportOptions(NamedTuple):
    prior: Density | None = None
    first_month: int = 0
    bound: float | None = math.inf
    """Oriented, or infinite for none. With None, a lower tail that is never negative ends at 0."""
    at: Scenario | None = None
    counting: Counting = "years"
    checked_period: float | None = None


# Batches


class CovariateField(NamedTuple):
    parameter: int
    column: int
    values: Floats
    """In shape (sites, rows)."""


class Choices(NamedTuple):
    items: Sequence[History | Density]
    indices: Floats
    """That of each site's own item, or NaN."""


class Overrides(NamedTuple):
    """What each site of a group has for itself."""

    numbers: Floats
    thresholds: Floats | None = None
    events: Floats | None = None
    fields: tuple[CovariateField, ...] = ()
    histories: Choices | None = None
    priors: Choices | None = None


class Group(NamedTuple):
    sites: Sites
    recipe: Recipe
    options: ReportOptions | None
    """If set, the answers are averaged over the candidates."""
    overrides: Overrides


class Fits(NamedTuple):
    coefficients: int
    method: str | None


class Reports(NamedTuple):
    pass


class BatchQuery(NamedTuple):
    product: Fits | Reports
    questions: list[Question]
    confidence_level: float


class RegionalProblem(NamedTuple):
    """A cell is one site in one year; cells run site by site."""

    values: Floats
    years: int
    covariates: Floats
    widths: tuple[int, ...]
    method: str


# What comes back


class Note(TypedDict):
    flag: str
    facts: dict[str, float]


class Failure(TypedDict):
    status: str
    cause: str
    message: str
    facts: dict[str, float]
    columns: list[int]


class Schedule(TypedDict):
    spacing: Literal["regular", "scheduled", "scattered", "events"]
    step: float
    after_gaps: Integers
    observed: float
    steps: list[float]
    """The sampling interval of each stretch that has one."""


class Extraction(TypedDict):
    positions: Integers
    labels: Integers
    coverage: Floats
    first_month: int
    per_year: float | None


class Peaks(TypedDict):
    positions: Integers
    years: float | None
    present: int
    missing: int


class SampleAtom(TypedDict):
    level: float
    ties: int
    total: int
    is_extreme: bool
    evidence: list[float]


class Sample(TypedDict):
    rows: Floats
    r: int
    sources: Integers
    thresholds: Floats
    rounding: float
    per_year: float | None
    missing: int
    in_runs: int
    run_length: int
    atom: SampleAtom | None


class Estimate(TypedDict):
    coefficients: Floats
    covariance: Floats | None
    loglik: float


class Finding(TypedDict):
    statistic: float
    pvalue: float
    resamples: int
    failed: int


class Candidate(TypedDict):
    value: float
    sample: Sample | None
    estimate: Estimate | None
    beta_prior: list[float] | None
    """The arguments of scipy.stats.beta, if the shape was fitted with such a prior."""
    finding: Finding | None
    failure: Failure | None


class Analysis(TypedDict):
    candidates: list[Candidate]
    selected: int | None
    extraction: Extraction | None
    years: float | None
    """Those observed, with no weight for the season of a gap."""
    lowest: float
    highest: float
    present: int


class Component(TypedDict):
    value: float
    size: int
    weight: float
    nodes: int


class Check(TypedDict):
    name: str
    passed: bool | None
    """None if it could not be made."""
    case: str
    """Which of its wordings applies, or what it lacks."""
    facts: dict[str, float]


class Extremogram(TypedDict):
    step: float
    chance: Floats
    seasonal: Floats
    margin: float


class Storms(TypedDict):
    reach: float | None
    extremogram: Extremogram | None


class Maxima(TypedDict):
    values: Floats
    """Oriented, in order of time, with those at an atom."""
    shares: Floats
    """Of each year's extremes, that would have been seen."""
    per_year: float | None
    calm_years: int
    """Those that a list of events leaves empty."""


class Bound(TypedDict):
    level: float
    """Oriented."""
    is_logged: bool
    is_unasked: bool
    is_reached: bool
    """Whether values at it were censored."""


Mixture = NewType("Mixture", object)
"""An averaged law, as arrays that only the core reads."""


class Report(TypedDict):
    route: str
    fallback: str | None
    mixture: Mixture
    components: list[Component]
    choice: Analysis | None
    storms: Storms | None
    storm_length: float | None
    """In days or, without dates, in steps."""
    peaks: Integers
    maxima: Maxima
    atom: SampleAtom | None
    bound: Bound | None
    latest_row: int | None
    """Under covariates without seasons."""
    checks: list[Check]
    rounding: float
    years: float
    bridged: int
    windowed: Floats | None
    lowest: float
    highest: float


class Answers(TypedDict):
    values: Floats
    notes: list[Note]


class Expansion(TypedDict):
    value: float
    gradient: Floats
    hessian: Floats


class Verdict(TypedDict):
    statistic: float
    pvalue: float
    null: Floats
    failed: int


class Rejections(TypedDict):
    count: int
    adjusted: Floats


class Choice(TypedDict):
    selected: int | None
    adjusted: Floats


class PivotTable(TypedDict):
    observed: Floats
    replicates: Floats


class Pickands(TypedDict):
    m: int
    threshold: float
    scale: float
    shape: float
    distance: float


class RegionalEstimate(TypedDict):
    coefficients: Floats
    loglik: float


_Result = TypeVar("_Result")

if TYPE_CHECKING:  # A TypedDict can be generic only from Python 3.11 on.

    class Outcome(TypedDict, Generic[_Result]):
        notes: list[Note]
        result: _Result | None
        failure: Failure | None


# Pooling


class Network(NamedTuple):
    values: Floats
    """In shape (sites, years), with the user's sign."""
    places: Floats
    """In shape (sites, 3)."""
    descriptors: Floats
    tail: Tail
    covariate: Floats | None
    scales: bool
    law: Law = Law()
    shape: float | None = None
    """The law's, if it is not estimated."""


class Pooled(TypedDict):
    misfits: list[int]
    """The sites whose pooled L-skewness is that of no member of the law."""
    is_ratio: bool
    is_never_negative: bool
    laws: Floats
    """A row for each site, which ends with its oriented slope and that slope's standard error."""
    own: Floats
    borrowings: list[list[float]]
    """Worth, distance and spread, for the skewness, the spread, the mean and any slope."""
    distances: Floats


class PooledLaws(NamedTuple):
    table: Floats
    tail: Tail
    is_ratio: bool
    is_never_negative: bool
    scales: bool
    law: Law = Law()
    shape: float | None = None
    """The law's, if it is not estimated."""


class FloodStudy(NamedTuple):
    rows: Floats
    """For each year: the limits of its flow and of its perception, and 1 if it is gauged."""
    low_outlier_threshold: float | None
    regional: tuple[float, float] | None
    """The skew and its mean square error."""
    weighting: str


class FloodSolution(TypedDict):
    moments: list[float]
    """The mean, standard deviation and skew of the base-10 logarithms."""
    station: list[float]
    station_skew_mse: float
    station_weight: float
    low_outlier_threshold: float
    is_low_outlier: Booleans
    pvalues: Floats


class FloodCurve(NamedTuple):
    study: FloodStudy
    moments: list[float]
    low_outlier_threshold: float
    confidence: float


# Two variables

JointModel: TypeAlias = Literal["weighted", "conditional", "lasting", "logistic"]


class JointSampling(NamedTuple):
    """Each list has an entry for x and one for y. None leaves the choice to the core."""

    are_events: bool
    reaches: list[Span | None]
    run_length: Span | None
    lag: Span | None
    thresholds: list[float | None]
    quantiles: list[float | None]
    dependence_quantiles: list[float | None]


class JointEvents(TypedDict):
    values: list[Floats]
    is_peak: list[Booleans]
    blocks: Integers
    block_years: Floats
    block_trials: Floats
    thresholds: list[float]
    dependence_thresholds: list[float]


class JointStorms(TypedDict):
    events: JointEvents
    rows: Integers
    reaches: list[float]
    is_reach_assumed: list[bool]
    lag: float
    is_delayed: bool
    windows: list[float]


class JointParameters(TypedDict):
    margins: list[list[float]]
    conditional: list[list[float]]
    laplace_pairs: list[Floats]
    logistic: tuple[list[float], list[float], float] | None
    eta: float
    lasting_weight: float
    is_distinct: Booleans


class JointChi(NamedTuple):
    quantiles: Floats


class JointRates(NamedTuple):
    model: JointModel
    levels: Floats


class WeightedStorms(NamedTuple):
    model: JointModel
    each_side: int
    period: float


JointQuestion: TypeAlias = JointChi | JointRates | WeightedStorms
