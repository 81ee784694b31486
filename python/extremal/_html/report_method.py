"""A report's method, for a reader who is no statistician, and the papers behind it."""

from .._report.report import Report
from .markup import Markup, sentence
from .page import facts, paper, paragraphs, references, section

_ROUTES = {
    "peaks": "The most extreme value of each separate event is its peak. Peaks beyond a threshold are "
    "described by the generalised Pareto distribution (GPD), which theory gives for the tail of almost any "
    "quantity (Coles, 2001). With how often such peaks come, it gives the level for each period. A mild "
    "threshold uses more peaks but may fit worse, so the results at the thresholds that serve are averaged, "
    "and the interval allows for that choice.",
    "largest": "The few most extreme values of each block, such as a year, are described together by the "
    "generalised extreme value distribution (GEV), which theory gives for the extreme of many values (Coles, "
    "2001). Using more of them, r in each block, is more precise but may fit worse. So r is tested (Bader, "
    "Yan and Zhang, 2017), the results for several r are averaged, and the interval allows for that choice.",
    "maxima": "The most extreme value of each block, such as a year, is described by the generalised extreme "
    "value distribution (GEV), which theory gives for the extreme of many values (Coles, 2001). The level "
    "for each period is read from it.",
}
_TESTED = "The thresholds are tested in turn, to rule out any that fit badly (Bader, Yan and Zhang, 2018)."
_STORMS = (
    "How long an event lasts is judged from how long one extreme raises the chance of another (Davis and "
    "Mikosch, 2009)."
)
_HISTORY = (
    "Events from before the record count too, and so do the years in which none passed the level at which "
    "it would have been noted (Stedinger and Cohn, 1986)."
)
_HISTORY_PAPER = (
    "Stedinger and Cohn (1986). Flood frequency analysis with historical and paleoflood information. Water "
    "Resources Research 22, 785-793."
)
_BAYES = (
    "The fit is Bayesian: it weighs every curve by how well it explains the data, and by any prior, which "
    "says what shapes of tail were thought likely beforehand. The estimate is the median, as likely to be "
    "too high as too low, and the interval holds the middle 95%."
)
_STEADY = "The levels take the record as typical of the time to which they are applied."
_CHANGING = "The distribution changes with the covariates, so the levels hold only at the stated conditions."
_LIMITS = (
    "The intervals do not allow for errors of measurement, or for a kind of event that the data do not hold."
)
_CITED = (
    "Coles (2001)",
    "Bader, Yan and Zhang (2017)",
    "Bader, Yan and Zhang (2018)",
    "Davis and Mikosch (2009)",
)


def method_sections(report: Report) -> list[Markup]:
    has_peaks = report.route == "peaks"
    steps = [
        _ROUTES[report.route],
        _TESTED if has_peaks and report.selection is not None else "",
        _STORMS if has_peaks and report.extremogram is not None else "",
        _HISTORY if report.history is not None else "",
    ]
    text = " ".join(filter(None, steps))
    papers = [paper(name) for name in _CITED if name.replace(" (", ", ") in text]
    if report.history is not None:
        papers.append(_HISTORY_PAPER)
    assumed = _STEADY if report.conditions is None else _CHANGING
    return [
        section(
            "Method",
            paragraphs(text, _BAYES, f"{assumed} {_LIMITS}"),
            facts({"Model": sentence(report.method), "Prior": sentence(report.prior)}),
        ),
        references(papers),
    ]
