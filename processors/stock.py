"""One part's stock: on hand, on order and owed.

Until the first count nobody knows what is on the shelf, so events move only the orders, and the
position is unknown.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from schemas.events import Event
from schemas.outputs import Note
from schemas.wording import listed, moment, quoted


class OpenOrder(NamedTuple):
    ref: str
    placed: datetime
    quantity: int


class Stock:
    def __init__(self, part: str) -> None:
        self.on_hand: int | None = None
        self.backorders = 0
        self.notes: list[Note] = []
        self._part = part
        self._outstanding: dict[str, int] = {}
        self._placed: dict[str, list[OpenOrder]] = {}
        self._received_early: Counter[str] = Counter()
        self._counted_at: datetime | None = None

    @property
    def on_order(self) -> int:
        return sum(self._outstanding.values())

    @property
    def position(self) -> int | None:
        return None if self.on_hand is None else self.on_hand + self.on_order - self.backorders

    def has_order(self, ref: str) -> bool:
        return ref in self._outstanding

    def open_orders(self) -> Iterator[OpenOrder]:
        """Newest first within each `ref`, whose receipts are taken to fill the oldest first."""
        for ref, outstanding in self._outstanding.items():
            for order in reversed(self._placed[ref]):
                if outstanding > 0 and order.quantity:
                    yield order._replace(quantity=min(order.quantity, outstanding))
                outstanding -= order.quantity

    def count(self, event: Event) -> None:
        """Counts of one instant come lowest first, and that one stands, so that no shortage is hidden."""
        if event.time == self._counted_at:
            if event.quantity != self.on_hand:
                finding = f"of {event.quantity} yields to one of {self.on_hand} at the same instant. Give each its hour"
                self._note("counts_disagree", event, finding)
            return
        self.on_hand, self._counted_at = event.quantity or 0, event.time
        if self.on_hand:
            self.backorders = 0

    def take(self, quantity: int) -> None:
        if self.on_hand is not None:
            taken = min(quantity, self.on_hand)
            self.on_hand -= taken
            self.backorders += quantity - taken

    def order(self, event: Event) -> None:
        assert event.quantity is not None
        if event.ref and self.has_order(event.ref):
            self._note("order_repeated", event, "adds to an open order of that name. Void it if it is a repeat")
        earlier = self._placed[event.ref] if self.has_order(event.ref) else []
        self._placed[event.ref] = [*earlier, OpenOrder(event.ref, event.time, event.quantity)]
        # A receipt with only a date sorts before an order of the same morning.
        arrived = min(event.quantity, self._received_early[event.ref])
        self._received_early[event.ref] -= arrived
        self._set_outstanding(event.ref, self._outstanding.get(event.ref, 0) + event.quantity - arrived)

    def receive(self, event: Event) -> None:
        outstanding = self._outstanding.get(event.ref, 0)
        quantity = outstanding if event.quantity is None else event.quantity
        if not outstanding:
            self._receive_without_order(event)
        self._set_outstanding(event.ref, outstanding - quantity)
        if self.on_hand is not None:
            filled = min(quantity, self.backorders)
            self.backorders -= filled
            self.on_hand += quantity - filled

    def cancel(self, event: Event) -> None:
        outstanding = self._outstanding.pop(event.ref, None)
        if outstanding is None:
            self._note("no_such_order", event, "matches no open order, so it has no effect")
        elif event.quantity and event.quantity < outstanding:
            finding = f"closes all {outstanding}, not only {event.quantity}. Add an `ordered` for those still to come"
            self._note("whole_order_cancelled", event, finding)

    def _receive_without_order(self, event: Event) -> None:
        if event.quantity is None:
            self._note("no_such_order", event, "has no quantity and matches no open order, so it has no effect")
            return
        if event.ref:
            self._received_early[event.ref] += event.quantity
        if self._outstanding:
            still_open = listed(ref or "one without a name" for ref in self._outstanding)
            self._note(
                "receipt_without_order",
                event,
                f"fills none of the open orders ({still_open}). If it is their delivery, give the order "
                "in `ref`, or the parts count twice",
            )

    def _set_outstanding(self, ref: str, quantity: int) -> None:
        if quantity > 0:
            self._outstanding[ref] = quantity
        else:
            self._outstanding.pop(ref, None)

    def _note(self, code: str, event: Event, finding: str) -> None:
        ref = f" with ref {quoted(event.ref)}" if event.ref else ""
        self.notes.append(Note(code, f"The `{event.type}` of {self._part} on {moment(event.time)}{ref} {finding}."))
