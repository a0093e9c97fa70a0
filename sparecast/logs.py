"""The service's log on standard error: a line for each entry, as text or as JSON."""

import json
import logging
from datetime import UTC, datetime

from schemas.wording import printable

# They repeat each failed attempt many times a second, and may quote their settings. We report the cause.
_SILENCED = ("kafka", "aiokafka", "faust", "mode", "asyncio", "sqlalchemy.pool", "psycopg", "stream.kafka", "apprise")


class _Lines(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        trace = self.formatException(record.exc_info) if record.exc_info else None
        if not self._as_json:
            line = printable(record.getMessage()).replace("\n", " ")
            return "\n".join(filter(None, (f"{time} {record.levelname} {line}", trace)))
        entry = {"time": time, "level": record.levelname.lower(), "message": record.getMessage()}
        return json.dumps(entry | getattr(record, "details", {}) | ({"exception": trace} if trace else {}))


def start_logging(log_format: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(log_format == "json"))
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("sparecast").setLevel(logging.INFO)
    silence_libraries()


def silence_libraries() -> None:
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
