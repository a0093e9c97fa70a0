"""`serve`: the embedded service."""

import logging
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

from schemas.wording import moment
from sparecast.environment import service_token
from sparecast.http.app import create_app
from sparecast.http.server import listen, serving, stop_signal, url_of, wait_for
from stream.admission import wall_clock
from stream.config_file import load_config
from stream.service import Service
from stream.store.database import Database

_log = logging.getLogger("sparecast")


def run(path: Path, state: Path, host: str, port: int, now: datetime | None) -> None:
    config = load_config(path)
    token = service_token()
    logging.Formatter.converter = time.gmtime
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%SZ")
    _log.setLevel(logging.INFO)
    with stop_signal() as stop, listen(host, port, token) as listener, closing(Database(state)) as database:
        service = Service(config, database, (lambda: now) if now else wall_clock)
        service.decide(everything=now is not None)
        with service.deciding(on_failure=stop.set), serving(create_app(service, token), listener, stop):
            _log.info("Serving on %s with state in %s", url_of(listener), database.name)
            if now:
                _log.warning("The clock stands at %s UTC", moment(now))
            wait_for(stop)
