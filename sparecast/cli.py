"""The command line. Each command imports its work only when run, so that all start quickly."""

import io
import os
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from schemas.errors import InputError, SparecastError
from schemas.wording import printable, quoted
from sparecast import __version__

app = typer.Typer(
    help="Tells the planner of a wind fleet which spare parts to order, how many and why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_PATHS = "A file, folder or glob; may be repeated."
ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The configuration, in TOML.")]
Scada = Annotated[list[str] | None, typer.Option(metavar="PATH", help=f"SCADA records. {_PATHS}")]
Events = Annotated[list[str] | None, typer.Option(metavar="PATH", help=f"Part and stock events. {_PATHS}")]
Port = Annotated[int, typer.Option(min=0, max=65_535, metavar="N", help="The port; 0 takes any free one.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sparecast {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def demo(
    once: Annotated[bool, typer.Option("--once", help="Print the alerts and exit.")] = False,
    port: Annotated[
        int | None, typer.Option(min=0, max=65_535, metavar="N", help="Default: 8000, or else any free port.")
    ] = None,
) -> None:
    """Stream a simulated fleet into the service and watch an alert appear."""
    from sparecast.commands.demo import run

    run(once, port)


@app.command()
def check(config: ConfigFile) -> None:
    """Explain a configuration in plain words, or name its mistakes."""
    from sparecast.commands.check import run

    run(config)


@app.command()
def replay(
    config: ConfigFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    scada: Scada = None,
    events: Events = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="The first decision. Default: the first record."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last decision. Default: the end of the input.")
    ] = None,
) -> None:
    """Run files through the planner, and write forecasts, alerts and a report."""
    from sparecast.commands.replay import run

    _need_input(scada, events)
    run(config, scada or [], events or [], _instant(start, "--from"), _instant(until, "--until"), out)


@app.command()
def serve(
    config: ConfigFile,
    state: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the database.")] = Path("sparecast-state"),
    host: Annotated[str, typer.Option(metavar="H", help="Any but loopback needs SPARECAST_TOKEN.")] = "127.0.0.1",
    port: Port = 8000,
    now: Annotated[
        str | None, typer.Option(metavar="DATE", help="Stop the clock here, to try the service on history.")
    ] = None,
) -> None:
    """Take records and events over HTTP, and decide by the clock."""
    from sparecast.commands.serve import run

    run(config, state, host, port, _instant(now, "--now"))


@app.command()
def send(
    config: ConfigFile,
    url: Annotated[str, typer.Option(metavar="URL", help="The service, such as http://127.0.0.1:8000.")],
    scada: Scada = None,
    events: Events = None,
) -> None:
    """Send files to a running service. Sending them again is harmless."""
    from sparecast.commands.send import run

    _need_input(scada, events)
    run(config, scada or [], events or [], url)


def _need_input(scada: list[str] | None, events: list[str] | None) -> None:
    if not (scada or events):
        raise InputError("There is nothing to read. Give --scada PATH, --events PATH or both.")


def _instant(written: str | None, flag: str) -> datetime | None:
    if written is None:
        return None
    try:
        time = datetime.fromisoformat(written)
    except ValueError:
        time = None
    if time is None or not 1900 <= time.year < 2200:
        raise InputError(f"{flag} {quoted(written)} is not a date from 1900 to 2199. Write it like 2024-03-04.")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _with_repeated_flags(arguments: list[str]) -> list[str]:
    """The shell turns `--scada *.csv` into several words; once CONFIG is given, each is a path."""
    if len(arguments) < 2 or arguments[1].startswith("-"):
        return arguments
    spelt: list[str] = []
    for word in arguments:
        if not word.startswith("-") and len(spelt) > 2 and spelt[-2] in ("--scada", "--events"):
            spelt.append(spelt[-2])
        spelt.append(word)
    return spelt


def main() -> None:
    # Our matrices are small, and idle BLAS threads would spin on the cores that read the files.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        app(_with_repeated_flags(sys.argv[1:]), prog_name="sparecast")
    except SparecastError as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
