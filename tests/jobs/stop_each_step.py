"""Publishes core NEW over copies of OLD, and stops each time one file operation later.

python stop_each_step.py kill|interrupt|full OLD NEW RESULTS
"""

import errno
import json
import os
import shutil
import sys
from itertools import count
from pathlib import Path

from ringldpc import InputError
from ringldpc.jobs.folder.publish import staged

FINISHED = 7


def stop_at(step, manner):
    steps = count()

    def hook(event, arguments):
        writing = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if writing or event in ("os.mkdir", "os.rename", "os.remove", "os.rmdir"):
            now = next(steps)
            if now == step and manner == "kill":
                os._exit(0)
            if now == step and manner == "interrupt":
                raise KeyboardInterrupt
            new = event == "os.rename" or not os.path.exists(arguments[0])
            if now >= step and manner == "full" and new and event != "os.remove":
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sys.addaudithook(hook)
    return steps


def main(manner, old, new, results):
    ledger = json.loads(Path(new, ".ringldpc", "written.json").read_text())
    files = {file: Path(new, file).read_text() for file in ledger}
    for step in count():
        folder = shutil.copytree(old, Path(results, str(step)))
        if not os.fork():
            steps = stop_at(step, manner)
            try:
                with staged(folder, files):
                    pass
            except (KeyboardInterrupt, InputError):
                os._exit(0)
            os._exit(FINISHED if next(steps) <= step else 0)
        status = os.waitstatus_to_exitcode(os.wait()[1])
        if status:
            sys.exit(status != FINISHED)


if __name__ == "__main__":
    main(*sys.argv[1:])
