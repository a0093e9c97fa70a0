"""PostgreSQL in a folder of its own, which demands a password."""

import os
import shutil
import signal
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg

from tests.servers.process import Server, free_port, program

PASSWORD = "pg-s3cret"


class Postgres(Server):
    stop_signal = signal.SIGINT

    def __init__(self, parent=None):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        initdb = Path(program("initdb", *installed))
        # It refuses to run as root, and another user cannot enter pytest's folders.
        options = {"user": "nobody"} if os.getuid() == 0 else {}
        self.folder = Path(tempfile.mkdtemp(prefix="sparecast-postgres-", dir=parent))
        (self.folder / "password").write_text(PASSWORD)
        if options:
            shutil.chown(self.folder, options["user"])
        options["cwd"] = self.folder
        self.port, self._names = free_port(), count()
        login = ["-U", "planner", "-A", "scram-sha-256", "--pwfile", "password"]
        # A collation that sorts unlike Python, as most installations have.
        locale = ["-E", "UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en"]
        create = [initdb, "-D", "data", "--no-sync", "--wal-segsize=1", *login, *locale]
        subprocess.run(create, check=True, capture_output=True, **options)
        command = [initdb.with_name("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        super().__init__(command, self.folder / "postgres.log", **options)

    def url(self, name="postgres"):
        return f"postgresql://planner:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def ready(self):
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def new_database(self):
        name = f"fleet{next(self._names)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def crash(self):
        """Ends it with no checkpoint, so that the next start has to recover."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait(60)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)
