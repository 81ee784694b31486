"""Records and samples with a known truth, for examples and studies."""

from ._durations import duration_maxima
from ._orders import kumaraswamy_gevr, rank_mixture
from ._records import daily_record, true_level
from ._spatial import gaussian_copula, schlather, smith, to_gev
from ._stability import max_autoregressive, penultimate, penultimate_rows, shifted_maximum_rows
from ._thresholds import beta_then_gpd

__all__ = [
    "beta_then_gpd",
    "daily_record",
    "duration_maxima",
    "gaussian_copula",
    "kumaraswamy_gevr",
    "max_autoregressive",
    "penultimate",
    "penultimate_rows",
    "rank_mixture",
    "schlather",
    "shifted_maximum_rows",
    "smith",
    "to_gev",
    "true_level",
]
