"""The main job on a simulated record: python -m extremal.demo"""

import extremal as ex
from extremal._base.results import table

YEARS, GOOD_RANKS, RANKS = 80, 6, 10
TRUTH = ex.GEV(loc=3.45, scale=0.24, shape=0.05)


def main() -> None:
    levels = ex.GEVr(RANKS, TRUTH.loc, TRUTH.scale, TRUTH.shape).rvs(YEARS, rng=0)
    last_storm = levels[:, [GOOD_RANKS - 1]]
    levels[:, GOOD_RANKS:] = last_storm - 0.2 * (last_storm - levels[:, GOOD_RANKS:])
    print(f"A simulated record, not real data: the {RANKS} largest sea levels (m) of each of {YEARS} years.")
    print(f"The top {GOOD_RANKS} are independent storms; the rest are echoes of the last of those.\n")

    choice = ex.select_r(levels, rng=0)
    print(f"{choice}\n\n{choice.fit}\n")
    print(
        table(
            {
                "parameter": choice.fit.params,
                "estimate": choice.fit.params.values(),
                "true": [TRUTH.loc, TRUTH.scale, TRUTH.shape],
            }
        )
    )

    periods = [10, 100, 1000]
    level = choice.fit.return_level(periods)
    print("\nReturn levels (m), with 95% profile-likelihood intervals")
    print(
        table(
            {
                "years": periods,
                "estimate": level.estimate,
                "low": level.low,
                "high": level.high,
                "true": TRUTH.return_level(periods),
            }
        )
    )


if __name__ == "__main__":
    main()
