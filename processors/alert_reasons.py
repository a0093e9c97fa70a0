"""An alert's reason, in words that stand on their own in a message."""

from schemas.config import Part
from schemas.outputs import Forecast, Risk
from schemas.wording import counted, percent

CALM_REASONS = {
    "stock_covers_target": "The stock on hand, on order and requested now covers the target.",
    "target_fell": "The target has fallen to the stock position. Order nothing unless it rises again.",
    "target_stayed_low": "The target has stayed within the stock position.",
    "no_longer_known": "The part's stock position or forecast is no longer known.",
}


def shortage_reason(forecast: Forecast, part: Part, quantity: int, drivers: tuple[Risk, ...]) -> str:
    others = {"requested": forecast.requested, "owed": forecast.backorders}
    owed = "".join(f", {number} {word}" for word, number in others.items() if number)
    sentences = [
        f"Order {quantity} of {forecast.part}: the target is {forecast.target} and the position is "
        f"{forecast.position} ({forecast.on_hand} on hand, {forecast.on_order} on order{owed}).",
        f"The target covers the next {forecast.horizon_weeks:.4g} weeks at {part.cover * 100:.6g}%; "
        f"the expected demand is {forecast.expected:.2f}.",
    ]
    if quantity != forecast.shortage:
        sentences.append(f"The shortage of {forecast.shortage} is raised to the least order and pack size.")
    if drivers:
        sentences.append(f"Most at risk: {'; '.join(describe_risk(risk, forecast.part) for risk in drivers)}.")
    if forecast.stale_units:
        sentences.append(f"No usable count came last week for {counted(forecast.stale_units, 'unit')}.")
    if forecast.assumed:
        sentences.append(f"Assumed, not known: {'; '.join(forecast.assumed)}.")
    return " ".join(sentences)


def unit_name(risk: Risk, part: str) -> str:
    """Names the unit's own part only where it is another, as for a kit."""
    return " ".join(filter(None, (risk.asset, risk.part if risk.part != part else "", risk.place)))


def describe_risk(risk: Risk, part: str) -> str:
    facts = [
        f"{risk.age_weeks:.0f} weeks old",
        *(f"{name} {count:.0f}" for name, count in risk.counts.items()),
    ]
    if risk.stale:
        facts.append("stale")
    return f"{unit_name(risk, part)} {percent(risk.probability)} ({', '.join(facts)})"
