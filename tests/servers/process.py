"""What the servers have in common."""

import os
import random
import shutil
import signal
import socket
import subprocess
import time

# Below the range that the system hands to clients, so that none takes a restarting server's port.
_PORTS = iter(random.SystemRandom().sample(range(12_000, 32_000), 20_000))


class NotInstalled(Exception):
    pass


def program(name, *folders):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)]))
    if not found:
        raise NotInstalled(f"`{name}` is not on the PATH")
    return found


def free_port():
    for port in _PORTS:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return port
    raise AssertionError("no port is free")


def eventually(check, seconds=90):
    """The first true result of `check`, which may also fail an assertion while it is not yet so."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            result = check()
            assert result, f"still {result!r} after {seconds} s"
            return result
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.1)


class Server:
    """A process with its output in a file. Subclasses say when it is ready."""

    stop_signal = signal.SIGTERM

    def __init__(self, command, log, **options):
        self.command, self.log_file, self._options = list(map(str, command)), log, options
        self.process = None

    @property
    def log(self):
        """What it has written since its last start."""
        return self.log_file.read_bytes()[self._log_start :].decode(errors="replace")

    def ready(self):
        return True

    def launch(self):
        with self.log_file.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )
        return self

    def start(self):
        self.launch()
        try:
            eventually(lambda: self.process.poll() is not None or self.ready(), 180)
            assert self.process.poll() is None, self.log[-4_000:]
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self):
        """Returns the exit code."""
        if self.process is None:
            return None
        self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(self.stop_signal)
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
