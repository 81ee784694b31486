"""The Bulletin's own examples, against its published moments and the answers of the agency's program."""

import numpy as np
import pandas as pd
import pytest

import extremal as ex

from ..records import path, reference

EXAMPLES = [
    "1_moose",
    "2_orestimba",
    "3_back_creek",
    "4_pueblo",
    "5_bear_creek",
    "6_santa_cruz",
    "7_american",
]
RUNS = {"station_skew": "bulletin", "weighted_17C": "bulletin", "weighted_halloween": "halloween"}


def example(name):
    case = reference("laws_and_joint")["bulletin_17c"][name]
    return case, pd.read_csv(path(f"b17c/{case['file']}"))


def moments(params):
    return list(params.values())


def assert_levels(study, answer, confidence_level=0.95, tolerance=1e-4):
    table = study.to_frame(confidence_level=confidence_level)
    assert list(table.index) == reference("laws_and_joint")["bulletin_17c"]["periods"]
    assert list(table.estimate) == pytest.approx(answer["levels"], rel=tolerance)
    assert list(table.low) == pytest.approx(answer["lower"], rel=0.01)
    assert list(table.high) == pytest.approx(answer["upper"], rel=0.01)


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_seven_examples(name, run):
    case, table = example(name)
    # Nothing is censored at Moose River, so its two weightings are one.
    answer = case["weighted_17C" if (name, run) == ("1_moose", "weighted_halloween") else run]
    study = ex.bulletin_17c(
        table,
        regional_skew=answer.get("regional_skew"),
        regional_skew_mse=answer.get("regional_mse"),
        weighting=RUNS[run],
    )
    assert study.years == case["years"]
    assert (study.low_outlier_threshold, study.low_outliers) == (answer["threshold"], answer["low_outliers"])
    assert study.low_outlier_pvalues == pytest.approx(case["station_skew"]["mgbt_p_values"], abs=2e-4)
    assert moments(study.station_params) == pytest.approx(case["moments"]["station_mean_sd_skew"], abs=1e-5)
    assert study.station_skew_mse == pytest.approx(answer["station_skew_mse"], rel=1e-5)
    assert_levels(study, answer)
    # In this one case the reference's own two programs differ by more than its tolerance: see prototype_gap.
    tolerance = 3e-5 if (name, run) == ("3_back_creek", "weighted_halloween") else 1e-5
    assert moments(study.params) == pytest.approx(answer["final_mean_sd_skew"], abs=tolerance)
    if run != "station_skew":
        error = answer["W"] * answer["station_skew_mse"]
        weight = answer["regional_mse"] / (answer["regional_mse"] + error)
        assert study.station_weight == pytest.approx(weight, abs=tolerance)
    if run == "station_skew":
        assert list(study.to_frame().log_variance) == pytest.approx(answer["variance_log10"], rel=1e-4)


def test_a_station_skew_near_zero():
    case, table = example("big_sandy")
    study = ex.bulletin_17c(
        table, regional_skew=case["regional_skew"], regional_skew_mse=case["regional_mse"]
    )
    assert study.params["skew"] == pytest.approx(case["peakfq_7"]["final_mean_sd_skew"][2], abs=0.005)
    assert_levels(study, case["peakfq_7"], case["interval"], 0.005)
    assert moments(study.params) == pytest.approx(case["prototype"]["final_mean_sd_skew"], abs=1e-5)
    assert_levels(study, case["prototype"], case["interval"])


def test_the_low_outlier_of_a_texas_record():
    case, table = example("mgbt_08066300")
    study = ex.bulletin_17c(table)
    answer = case["answer"]
    assert (study.low_outlier_threshold, study.low_outliers) == (answer["threshold"], answer["count"])
    assert study.low_outlier_pvalues[0] == pytest.approx(answer["p_1_peakfq"], abs=2e-4)


def test_a_threshold_that_is_given():
    case, table = example("2_orestimba")
    answer = case["trap_exact_noncentral_t"]
    study = ex.bulletin_17c(table, low_outlier_threshold=answer["threshold"])
    assert study.low_outliers == answer["low_outliers"]
    assert study.return_level(100).estimate == pytest.approx(answer["level_100"], rel=1e-4)


@pytest.mark.parametrize("name", ["3_back_creek", "6_santa_cruz", "7_american"])
def test_a_history_says_what_the_table_does(name):
    case, table = example(name)
    gauged = table[table.kind == "gauged"].set_index("first_year").flow_low
    past = table[table.kind == "historical"]
    history = ex.History(
        past.loc[past.flow_low > 0, ["first_year", "flow_low", "flow_high"]].to_numpy(),
        past[["first_year", "last_year", "seen_low"]],
    )
    assert_levels(ex.bulletin_17c(gauged, history=history), case["station_skew"])


def test_the_plot_marks_every_kind_of_year():
    def marks(name):
        handles, labels = ex.bulletin_17c(example(name)[1]).plot().get_legend_handles_labels()
        return dict(zip(labels, handles, strict=True))

    orestimba = marks("2_orestimba")
    flows = np.sort(example("2_orestimba")[1].flow_low)
    assert sorted(orestimba["Low outliers"].get_ydata()) == list(flows[12:30])
    assert sorted(orestimba["Gauged peaks"].get_ydata()) == list(flows[30:])
    assert "Low-outlier threshold, 782 (12 at zero, not shown)" in orestimba
    assert list(marks("3_back_creek")["Historical floods"].get_ydata()) == [22000]
    assert {"Gauged intervals", "Historical intervals"} <= set(marks("4_pueblo"))
