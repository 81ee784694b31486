import gc

import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import HealthCheck, settings

# The search for doctests would import this script, whose module `resource` Windows lacks.
collect_ignore = ["capped.py"]

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # What has been imported stays to the end, so the collector need not walk it again and again.
    gc.freeze()


@pytest.fixture(autouse=True)
def _no_figures_from_other_tests():
    plt.close("all")
