"""A backtest of 100 turbines over ten years of 10-minute records, against their replay, as whole processes."""

import tempfile
from pathlib import Path

from benchmarks import fleets
from benchmarks.measure import Verdicts, in_turns

LIFE = 'life = { model = "weibull", shape = 1.8, scale = "400w", coefficients = { hot = 0.005 } }\n'


def main():
    verdicts = Verdicts()
    with tempfile.TemporaryDirectory() as name:
        folder, simulated = Path(name), fleets.with_weather(1_000)
        fleets.write_files(simulated, folder, config=simulated.config(more=LIFE))
        files = [folder / "fleet.toml", "--scada", folder / "scada.csv", "--events", folder / "events.csv"]
        commands = {"replay": ["-m", "sparecast", "replay", *files, "--out", folder / "out"]}
        for years, weeks in (("five", 261), ("nine", 52)):
            start = f"{fleets.at(weeks):%Y-%m-%d}"
            commands[years] = ["-m", "sparecast", "backtest", *files, "--from", start, "--out", folder / "out"]
        costs = in_turns(commands, 3)
    replay = costs.pop("replay")
    for years, cost in costs.items():
        what = f"backtest of the last {years} years ({cost.seconds:.1f} s) / replay ({replay.seconds:.1f} s)"
        verdicts.at_most(what, cost.seconds / replay.seconds, 5)
    verdicts.exit()


if __name__ == "__main__":
    main()
