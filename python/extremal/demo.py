"""The main job on a simulated record: python -m extremal.demo"""

import extremal as ex
from extremal._base.results import table
from extremal.simulate._records import dated_values

WORLD = "river"
YEARS = 50


def main() -> None:
    # The plain arrays behind ex.simulate.daily_record, so that the demo needs no pandas.
    dates, flow = dated_values(WORLD, YEARS, rng=0)
    print(f"A simulated record, not real data: {YEARS} years of a river's daily flow.\n")
    report = ex.analyze(flow, times=dates)
    print(f"{report}\n\n{report.checks}\n")
    periods = report.levels.at["period"]
    print("The true levels of this river, from 100,000 more years of it")
    print(table({"years": periods, "level": ex.simulate.true_level(WORLD, periods)}))


if __name__ == "__main__":
    main()
