"""How many spares to have on hand or on order, and how many to order to get there."""

import numpy as np

from schemas.config import Part
from schemas.records import Floats

# So that a chance which equals the service level on paper also reaches it in floating point.
_ROUNDING = 1e-12


def target_stock(demand: Floats, part: Part) -> int:
    """The smallest stock that covers the demand with the part's service level."""
    return min(int(np.searchsorted(np.cumsum(demand), part.cover - _ROUNDING)), len(demand) - 1)


def stockout_probability(demand: Floats, position: int) -> float:
    """The chance that the demand is greater than the position."""
    return 1.0 if position < 0 else min(float(demand[position + 1 :].sum()), 1.0)


def order_quantity(shortage: int, part: Part) -> int:
    """The shortage, raised to the least order and then to whole packs."""
    if shortage <= 0:
        return 0
    return -(-max(shortage, part.min_order) // part.pack) * part.pack
