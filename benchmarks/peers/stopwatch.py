"""Each streaming peer reports its own CPU time from its first record to its last, and exits."""

import os
import sys
import time

BROKER, TOPIC, FOLDER, RECORDS = *sys.argv[1:4], int(sys.argv[4])
GROUP = f"peer-{os.getpid()}"
_seen = 0
_started = 0.0


def tick():
    global _seen, _started
    _seen += 1
    if _seen == 1:
        _started = time.process_time()
    elif _seen == RECORDS:
        print(f"\nrecords per CPU second: {RECORDS / (time.process_time() - _started)}", flush=True)
        os._exit(0)
