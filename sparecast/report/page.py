"""Gathers what the report shows, and fills its template."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from processors.alert_reasons import unit_name
from processors.planner import Assessment, Outcome, Planner
from schemas.outputs import Forecast, Note, Rejection, Risk
from schemas.wording import counted, moment, percent
from sparecast.advice import Advice, advice_for, most_urgent_first, other_alerts
from sparecast.report.charts import Chart, Level, demand_chart, history_chart
from sparecast.report.heat_map import heat_maps

_MOST_UNITS = 300
_MOST_NOTES = 200


class History:
    """Each part's target and position, at the decisions that changed them."""

    def __init__(self) -> None:
        self.levels: dict[str, list[Level]] = {}

    def add(self, outcome: Outcome) -> None:
        for assessment in outcome.assessments:
            forecast = assessment.forecast
            levels = self.levels.setdefault(forecast.part, [])
            if not levels or levels[-1][1:] != (forecast.target, forecast.position):
                levels.append(Level(forecast.as_of, forecast.target, forecast.position))


class Run(NamedTuple):
    now: datetime
    notes: Sequence[Note]
    rejected: int
    first_rejections: Sequence[Rejection]
    summary: str = ""
    history: History | None = None
    simulated: bool = False


class _PartView(NamedTuple):
    advice: Advice
    service_level: float
    age_only: Forecast | None
    demand: Chart
    history: Chart | None
    covariates: list[str]
    risks: list[Risk]
    units: int


def render_report(planner: Planner, run: Run) -> str:
    assessments = {name: planner.assess(name, run.now) for name in planner.planned_parts}
    advice = most_urgent_first([advice_for(each, planner.config) for each in assessments.values()])
    monitored = planner.monitored_parts
    parts = [
        _part_view(planner, run, assessments[each.forecast.part], each, each.forecast.part in monitored)
        for each in advice
    ]
    template = _environment().get_template("report.html")
    maps = heat_maps(planner.weekly, run.now)
    return template.render(run=run, parts=parts, concerns=other_alerts(planner), maps=maps, most_notes=_MOST_NOTES)


def _part_view(planner: Planner, run: Run, assessment: Assessment, advice: Advice, monitored: bool) -> _PartView:
    forecast, own = assessment.forecast, assessment.own_risks
    age_only = planner.assess(forecast.part, run.now, age_only=True).forecast if monitored else None
    levels = run.history.levels.get(forecast.part, []) if run.history else []
    return _PartView(
        advice=advice,
        service_level=planner.config.parts[forecast.part].service_level,
        age_only=age_only,
        demand=demand_chart(forecast, age_only),
        history=history_chart(levels, run.now) if levels and levels[0].time < run.now else None,
        covariates=own.covariates if own else [],
        risks=own.likeliest(_MOST_UNITS) if own else [],
        units=len(own.probability) if own else 0,
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sparecast.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "moment": moment, "counted": counted, "unit_name": unit_name}
    return environment
