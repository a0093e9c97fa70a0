"""Progress on standard error: a bar at a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress(work: str, *, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share that is done."""
    if not shown:
        yield lambda _: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(work, total=1.0)
            yield lambda share: bar.update(task, completed=share)
    else:
        print(f"{work}...", file=sys.stderr)
        last = time.monotonic()

        def advance(share: float) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
                print(f"{work}: {share:.0%}", file=sys.stderr)
                last = time.monotonic()

        yield advance
