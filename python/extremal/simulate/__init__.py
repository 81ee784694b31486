"""The data-generating processes of the papers behind this library, for studies with a known truth."""

from ._orders import kumaraswamy_gevr, rank_mixture
from ._spatial import gaussian_copula, schlather, smith, to_gev
from ._stability import max_autoregressive, penultimate, penultimate_rows, shifted_maximum_rows
from ._thresholds import beta_then_gpd

__all__ = [
    "beta_then_gpd",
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
]
