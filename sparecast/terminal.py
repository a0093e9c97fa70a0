"""Results for people at a terminal. Users' text is never taken for markup."""

import sys
import textwrap
from collections import Counter
from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from processors.alert_reasons import describe_risk
from schemas.backtest import Backtest
from schemas.outputs import Note, Rejection
from schemas.wording import counted, percent, printable
from sparecast.advice import Advice, most_urgent_first
from sparecast.model_words import figure

_NOTES_OF_A_KIND = 5
_DRIVERS = 3


def say(text: str) -> None:
    print(printable(text))


def show_notes(notes: Sequence[Note], where_all: str) -> None:
    seen: Counter[str] = Counter()
    for note in notes:
        seen[note.code] += 1
        if seen[note.code] <= _NOTES_OF_A_KIND:
            _warn(f"Warning: {note.text}")
    if hidden := sum(max(number - _NOTES_OF_A_KIND, 0) for number in seen.values()):
        _warn(f"{counted(hidden, 'more warning')} of these kinds; {where_all}.")


def show_rejections(first: Sequence[Rejection], total: int, where_all: str) -> None:
    for each in first:
        _warn(f"Rejected: {each.source}, line {each.line}: {each.reason}")
    if total:
        _warn(f"{counted(total, 'row')} rejected{f'; {where_all}' if total > len(first) else ''}.")


def show_advice(advice: list[Advice]) -> None:
    if not advice:
        return
    advice = most_urgent_first(advice)
    table = _table("Part", "Order", "Needed by", "Target", "Position", "Demand", "Runs out")
    for each in advice:
        forecast = each.forecast
        cells = (
            forecast.part,
            each.action,
            each.needed_by or "",
            forecast.target,
            "unknown" if forecast.position is None else forecast.position,
            f"{forecast.expected:.2f}",
            "" if forecast.stockout_probability is None else percent(forecast.stockout_probability),
        )
        table.add_row(*(Text(str(cell)) for cell in cells), style="bold" if each.quantity else None)
    _show(table)
    for each in advice:
        forecast = each.forecast
        if each.quantity and each.drivers:
            say(f"\nMost likely to need {forecast.part} within {forecast.horizon_weeks:.4g} weeks:")
            for risk in each.drivers[:_DRIVERS]:
                say(f"  {describe_risk(risk, forecast.part)}")
        if forecast.stale_units:
            stale = f"{forecast.stale_units} of {counted(forecast.units, 'unit')}"
            say(f"Stale for {forecast.part}: {stale} had no usable count last week.")
        if forecast.assumed:
            say(f"Assumed for {forecast.part}: {'; '.join(forecast.assumed)}.")


def show_paragraph(title: str, sentences: Sequence[str]) -> None:
    say(f"\n{title}")
    for sentence in sentences:
        say(textwrap.fill(sentence, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))


def show_backtest(result: Backtest) -> None:
    for name, part in result.parts.items():
        table = _table(name, "Cost", "Mean stock", "Fill rate", "Predicted", "Observed")
        for method, score in part.methods.items():
            rate = "" if score.fill_rate is None else f"{score.fill_rate:.0%}"
            failures = (f"{each:.1f}" for each in (score.predicted_failures, score.observed_failures))
            table.add_row(method, figure(score.cost), f"{score.mean_stock:.1f}", rate, *failures)
        _show(table)
        say(textwrap.fill(part.verdict, 100))


def _table(first: str, *others: str) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(Text(first), overflow="fold")
    for title in others:
        table.add_column(title, justify="right", no_wrap=True)
    return table


def _show(table: Table) -> None:
    print()
    Console(width=None if sys.stdout.isatty() else 250).print(table)


def _warn(text: str) -> None:
    print(printable(text), file=sys.stderr)
