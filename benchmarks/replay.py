"""A full replay, report included, against scripts that only count. Needs 3.5 GB of temporary space."""

import compileall
import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.measure import Verdicts, in_turns
from benchmarks.scada_files import SIGNALS, write_config, write_events, write_records

TURBINES, SLOTS = 19, 300_000
PEERS = Path(__file__).with_name("peers")


def replay_command(folder: Path, name: str) -> list:
    files = ["--scada", folder / f"{name}.csv", "--events", folder / f"{name}-events.csv"]
    return ["-m", "sparecast", "replay", folder / "fleet.toml", *files, "--out", folder / "out"]


def write_fleet(folder: Path, name: str, turbines: int, *, by_turbine: bool = False) -> None:
    write_records(folder / f"{name}.csv", turbines, SLOTS, by_turbine=by_turbine)
    write_events(folder / f"{name}-events.csv", turbines, SLOTS)


def check_same_counts(folder: Path, signals: list[str]) -> None:
    ours = pl.read_csv(folder / "out" / "weekly.csv").sort("asset", "week")
    for peer in ("polars", "pandas"):
        theirs = pl.read_csv(folder / f"{peer}.csv").sort("asset", "week")
        for signal in signals:
            own = ours.filter(threshold=signal).select("asset", "week", "valid", "exceeded")
            assert own.rows() == theirs.select("asset", "week", f"{signal}_valid", f"{signal}_exceeded").rows()


def against_peers(folder: Path, signals: list[str], verdicts: Verdicts) -> None:
    write_config(folder / "fleet.toml", signals)
    peers = {
        peer: [PEERS / f"{peer}_count.py", folder / "small.csv", folder / f"{peer}.csv", *signals]
        for peer in ("polars", "pandas")
    }
    costs = in_turns({"replay": replay_command(folder, "small"), **peers}, rounds=5)
    check_same_counts(folder, signals)
    print("  " + ", ".join(f"{name} {cost.seconds:.2f} s" for name, cost in costs.items()))
    verdicts.at_most("replay / polars", costs["replay"].seconds / costs["polars"].seconds, 2.5)
    verdicts.at_most("replay / pandas", costs["replay"].seconds / costs["pandas"].seconds, 1)


def against_german(folder: Path, by_turbine: bool, verdicts: Verdicts) -> None:
    """Semicolons, decimal commas and the day first."""
    write_records(folder / "german.csv", TURBINES, SLOTS, by_turbine=by_turbine, german=True)
    write_events(folder / "german-events.csv", TURBINES, SLOTS)
    costs = in_turns({name: replay_command(folder, name) for name in ("small", "german")}, rounds=5)
    check_same_counts(folder, SIGNALS)
    verdicts.at_most("a German dialect / clean", costs["german"].seconds / costs["small"].seconds, 2)


def ten_times(folder: Path, verdicts: Verdicts) -> None:
    print("Ten times the turbines, 5 thresholds")
    write_config(folder / "fleet.toml", SIGNALS)
    write_fleet(folder, "large", 10 * TURBINES)
    costs = in_turns({name: replay_command(folder, name) for name in ("small", "large")}, rounds=3)
    print("  " + ", ".join(f"{name} {cost.seconds:.2f} s, {cost.peak_mb:.0f} MB" for name, cost in costs.items()))
    verdicts.at_most("large / small", costs["large"].seconds / costs["small"].seconds, 11)
    verdicts.at_most("peak memory in MB", costs["large"].peak_mb, 1000)


def main() -> None:
    verdicts = Verdicts()
    # An installed package has its bytecode, as the peers' libraries do here.
    for package in ("schemas", "processors", "stream", "sparecast"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for by_turbine in (True, False):
            write_fleet(folder, "small", TURBINES, by_turbine=by_turbine)
            for signals in (SIGNALS[:1], SIGNALS):
                print(f"{TURBINES * SLOTS:,} rows by {'turbine' if by_turbine else 'time'}, thresholds: {len(signals)}")
                against_peers(folder, signals, verdicts)
            against_german(folder, by_turbine, verdicts)
        if "--quick" not in sys.argv:
            ten_times(folder, verdicts)
    verdicts.exit()


if __name__ == "__main__":
    main()
