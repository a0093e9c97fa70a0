"""Notices when several records per slot are the norm, which means that `interval` is wrong."""

import numpy as np

from processors.weeks import slots_of
from schemas.config import Scada
from schemas.outputs import Note
from schemas.records import RecordBatch
from schemas.wording import quoted

_FEWEST_TIMES = 12
_MOST_TIMES = 2_000
_CROWDED = 1.5


class Crowding:
    """Samples one asset's distinct times, so that repeats do not count and batch sizes do not matter."""

    def __init__(self, scada: Scada) -> None:
        self.note: Note | None = None
        self._scada = scada
        self._asset: str | None = None
        self._times: set[int] = set()

    def observe(self, batch: RecordBatch) -> None:
        if not len(batch) or len(self._times) >= _MOST_TIMES:
            return
        self._asset = self._asset or batch.assets[batch.asset_index[0]]
        if self._asset not in batch.assets:
            return
        own = batch.time_us[batch.asset_index == batch.assets.index(self._asset)]
        self._times.update(np.sort(own)[:_MOST_TIMES].tolist())
        slots = slots_of(np.fromiter(self._times, np.int64), self._scada)
        per_slot = len(self._times) / len(set(slots.tolist()))
        self.note = None
        if len(self._times) >= _FEWEST_TIMES and per_slot >= _CROWDED:
            self.note = Note(
                "crowded_slots",
                f"{quoted(self._asset)} sends about {per_slot:.0f} records per slot of {self._scada.interval.text}, "
                "and they merge into one. Set `interval` under [scada] to the time between records.",
            )
