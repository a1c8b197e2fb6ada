import logging
import math
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import as_completed
from unittest import mock

import pytest

import ringldpc
from ringldpc import InputError, ToolError
from ringldpc.runtime.cluster import Cluster
from ringldpc.runtime.workers import worker_pool
from support import PATIENCE, eventually, local_cluster

UNGUARDED_SCRIPT = """
from ringldpc.runtime.tools import run_tool
from ringldpc.runtime.workers import worker_pool

with worker_pool(1) as pool:
    pool.submit(print, "from a worker").result()
    tool = ["sh", "-c", "echo $$ $PPID > part; mv part pids; exec sleep 1000"]
    pool.submit(run_tool, "tool", tool, ".").result()
"""


def has_ended(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_results_and_errors_come_back():
    with worker_pool(2) as pool:
        futures = [pool.submit(pow, 2, power) for power in range(5)]
        assert sorted(future.result() for future in as_completed(futures)) == [1, 2, 4, 8, 16]
        assert pool.size == 2 and pool.submit(os.getpid).result() != os.getpid()
        with pytest.raises(ValueError, match="math domain"):
            pool.submit(math.sqrt, -1).result()


def test_all_cores_are_the_default():
    with worker_pool() as pool:
        assert pool.size == len(os.sched_getaffinity(0))


def test_a_worker_that_dies_is_reported_and_replaced():
    with worker_pool(1) as pool:
        with pytest.raises(ToolError, match="status 3"):
            pool.submit(os._exit, 3).result()
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_workers_and_their_tools_end_with_the_script(number, tmp_path):
    # A shell's background job would hand down an ignored SIGINT.
    restore = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    (tmp_path / "script.py").write_text(restore + UNGUARDED_SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, **pipes) as script:
        started = eventually((tmp_path / "pids").exists)
        script.send_signal(number)
        output, errors = script.communicate(timeout=PATIENCE)
    assert started and output == "" and "from a worker" in errors
    for pid in (tmp_path / "pids").read_text().split():
        assert eventually(lambda pid=pid: has_ended(int(pid)))


@pytest.mark.parametrize("missed", [0, 1])
def test_leaving_the_pool_lets_a_running_job_clean_up(missed, tmp_path, monkeypatch):
    monkeypatch.setattr("ringldpc.runtime.processes._UNWIND_SECONDS", PATIENCE)
    job = (
        "import os, signal, tempfile, time\n"
        "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])\n"
        "with tempfile.TemporaryDirectory(dir=folder) as own:\n"
        "    os.mkdir(own + '/begun')\n"
        "    if missed: signal.sigwait([signal.SIGTERM])\n"
        "    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])\n"
        "    time.sleep(1000)"
    )
    with worker_pool(1) as pool:
        pool.submit(exec, job, {"folder": str(tmp_path), "missed": missed})
        assert eventually(lambda: any(tmp_path.glob("*/begun")))
    assert not any(tmp_path.iterdir())


def test_a_job_cannot_disturb_the_pipes_and_may_be_larger_than_they_are():
    with worker_pool(1) as pool:
        assert pool.submit(os.read, 0, 1).result() == b""
        assert pool.submit(os.write, 1, b"noise").result() == 5
        assert pool.submit(bytes.upper, b"a\r\n" * 10**6).result() == b"A\r\n" * 10**6


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"ringldpc\[cluster\]"), worker_pool(None, "127.0.0.1:1"):
        pass


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}", "tcp://", ""])
def test_an_address_with_no_scheduler_is_refused(form, monkeypatch):
    monkeypatch.setattr("ringldpc.runtime.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # bound, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = form.format(reserved.getsockname()[1])
        with pytest.raises(InputError, match="no Dask scheduler"), worker_pool(None, address):
            pass


def test_a_cluster_with_no_workers_is_reported(monkeypatch):
    def impatient(self, count_threads=Cluster.count_threads):
        """Only now, for the connection itself must have its time."""
        with mock.patch("ringldpc.runtime.cluster._CONNECT_SECONDS", 0.1):
            return count_threads(self)

    monkeypatch.setattr(Cluster, "count_threads", impatient)
    with local_cluster(0) as cluster, pytest.raises(ToolError, match="no workers"):
        with worker_pool(None, cluster.scheduler_address):
            pass


@pytest.mark.parametrize("replaced", [True, False])
def test_the_loss_of_the_last_worker_is_told_and_not_waited_out(replaced, monkeypatch, caplog):
    monkeypatch.setattr("ringldpc.runtime.cluster._POLL_SECONDS", 0.05)
    monkeypatch.setattr(
        "ringldpc.runtime.cluster._NO_WORKERS_SECONDS", PATIENCE if replaced else 0.3
    )
    caplog.set_level(logging.INFO, "ringldpc")
    with local_cluster(1) as cluster, worker_pool(2, cluster.scheduler_address) as pool:
        pool.submit(time.sleep, 0.6).result()  # a slow job is no lost worker
        cluster.scale(0)
        assert eventually(lambda: not cluster.scheduler.workers)
        futures = [pool.submit(abs, -1), pool.submit(abs, -1)]
        assert eventually(lambda: "waiting for a worker" in caplog.text)
        if replaced:
            cluster.scale(1)
            assert [future.result(PATIENCE) for future in futures] == [1, 1]
        else:
            for future in futures:
                with pytest.raises(ToolError, match=r"last worker.* 0\.3 s\. Run `dask worker"):
                    future.result(PATIENCE)
    assert caplog.text.count("has lost its last worker") == 1


def test_a_cluster_gives_the_local_result():
    options = {"codes": "unit-60", "ebn0": 4, "frame_errors": 50}
    with local_cluster(2) as cluster:
        with worker_pool(None, cluster.scheduler_address) as pool:
            assert pool.size == 2
            with pytest.raises(InputError, match="built-in code"):
                pool.submit(ringldpc.load_code, "no such code").result()
        (remote,) = ringldpc.ber(**options, scheduler=cluster.scheduler_address)
    (local,) = ringldpc.ber(**options, jobs=1)
    assert remote | {"seconds": 0} == local | {"seconds": 0}


@pytest.mark.slow
def test_a_worker_killed_mid_run_changes_nothing(monkeypatch):
    options = {"codes": "c1", "ebn0": 2.59, "frame_errors": 40}
    killed = []

    def kill_a_busy_worker(message):
        busy = [worker for worker in cluster.scheduler.workers.values() if worker.processing]
        if busy and not killed and " in 0 frames" not in message:
            killed.append(cluster.workers[busy[0].name].pid)
            os.kill(killed[0], signal.SIGKILL)

    (local,) = ringldpc.ber(**options, jobs=1)
    with local_cluster(2, processes=True) as cluster:
        monkeypatch.setattr("ringldpc.jobs.ber.ber.progress", kill_a_busy_worker)
        (remote,) = ringldpc.ber(**options, scheduler=cluster.scheduler_address)
    assert killed and remote | {"seconds": 0} == local | {"seconds": 0}
