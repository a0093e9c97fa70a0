"""A real service on a loopback port: in this process with a clock that tests set, or as its own."""

import re
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from threading import Event

import httpx

from sparecast.http.app import create_app
from sparecast.http.server import listen, serving, url_of
from stream.config_file import parse_config
from stream.service import Service
from stream.store.database import Database
from tests.support import PUBLISHED, at

LISTS = ("weekly", "risk", "forecasts", "alerts", "rejected", "notes")


class Client:
    def __init__(self, url):
        self.url = url
        self.http = httpx.Client(base_url=url, trust_env=False, timeout=60)

    def post(self, route, body):
        reply = self.http.post(f"/v1/{route}", **{"content" if isinstance(body, str | bytes) else "json": body})
        assert reply.status_code == 200, reply.text
        return reply.json()

    def items(self, route):
        items, path = [], f"/v1/{route}"
        while path:
            page = self.http.get(path).raise_for_status().json()
            items += page["items"]
            path = page["next"]
        return items

    def everything(self):
        return {route: self.items(route) for route in LISTS}

    def alerts(self):
        return [(each["status"], each["quantity"]) for each in self.items("alerts")]


class Embedded(Client):
    def __init__(self, folder):
        self.folder, self.now = folder, at(1)
        self._stack = ExitStack()
        self.restart()

    def restart(self, config=PUBLISHED, token=None):
        self.stop()
        database = self._stack.enter_context(closing(Database(self.folder)))
        self.service = Service(parse_config(config), database, lambda: self.now)
        listener = self._stack.enter_context(listen("127.0.0.1", 0, token))
        self._stack.enter_context(serving(create_app(self.service, token), listener, Event()))
        super().__init__(url_of(listener))
        self._stack.callback(self.http.close)

    def stop(self):
        self._stack.close()


@contextmanager
def serve_process(*arguments):
    command = [sys.executable, "-m", "sparecast", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            log = []
            for line in process.stderr:
                log.append(line)
                if match := re.search(r"Serving on (\S+)", line):
                    break
            else:
                raise AssertionError("".join(log))
            client = Client(match[1])
            with closing(client.http):
                yield client, process
        finally:
            process.kill()
