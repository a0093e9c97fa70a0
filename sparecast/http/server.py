"""Runs the routes and the decider until told to stop."""

import os
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

import uvicorn
from fastapi import FastAPI

from schemas.errors import InputError, SparecastError
from stream.addresses import is_loopback


def listen(host: str, port: int, token: str | None) -> socket.socket:
    """Takes the port first, so that a busy one is reported before any other work."""
    if not token and not is_loopback(host):
        raise InputError(f"--host {host} would open the service to the network. Set SPARECAST_TOKEN first.")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise SparecastError(f"Cannot listen on {host} port {port}: {cause}. Choose another with --port.") from None
    # asyncio leaves this to sockets that name their protocol; without it each reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def serving(app: FastAPI, listener: socket.socket, stopped: Event) -> Iterator[None]:
    """Answers requests in the background. On leaving, those in hand are finished."""
    server = uvicorn.Server(
        uvicorn.Config(app, log_config=None, log_level="warning", access_log=False, timeout_graceful_shutdown=30)
    )

    def run() -> None:
        try:
            server.run([listener])
        finally:
            stopped.set()

    thread = Thread(target=run, name="http")
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def stop_signal() -> Iterator[Event]:
    """An event that Ctrl-C and SIGTERM set, so that the work in hand can finish."""
    stop = Event()
    earlier = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def wait_for(stop: Event) -> None:
    # In steps, since Windows delivers Ctrl-C only between them.
    while not stop.wait(0.5):
        pass
