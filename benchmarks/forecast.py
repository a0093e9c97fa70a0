"""A first-failure forecast for 10,000 units against `scipy.stats.poisson_binom`.

Ours is a whole decision through the public API: ages, risks, distribution and target. The peer is
handed the units' probabilities, and asked only for the distribution.
"""

import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from scipy.stats import poisson_binom

import sparecast
from benchmarks.measure import Verdicts, median_seconds

UNITS = 10_000
NOW = datetime(2024, 1, 1, tzinfo=UTC)
CONFIG = """
[parts.generator]
lead_time = "10w"
renewals = false
life = { model = "weibull", shape = 1.339, scale = "43.156w" }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "fleet.toml").write_text(CONFIG)
        planner = sparecast.Planner(sparecast.load_config(Path(folder) / "fleet.toml"))
    planner.add_events(
        {"time": NOW - timedelta(weeks=age), "type": "installed", "asset": f"T{number}", "part": "generator"}
        for number, age in enumerate(np.random.default_rng(3).uniform(0, 100, UNITS))
    )
    decision = planner.decide(NOW)
    chances = np.array([risk.probability for risk in decision.risks])
    pmf = np.array(decision.forecasts[0].pmf)
    demands = np.arange(len(pmf))
    assert np.abs(pmf - poisson_binom.pmf(demands, chances)).max() < 1e-12
    ours = median_seconds(lambda: planner.decide(NOW))
    whole = median_seconds(lambda: poisson_binom.pmf(demands, chances), rounds=3)
    single = median_seconds(lambda: poisson_binom.pmf(int(chances.sum()), chances))
    verdicts = Verdicts()
    print(f"  decision {ours * 1e3:.1f} ms; scipy {whole * 1e3:.0f} ms, or {single * 1e3:.1f} ms for a single value")
    verdicts.at_most("decision / scipy", ours / whole, 1)
    verdicts.exit()


if __name__ == "__main__":
    main()
