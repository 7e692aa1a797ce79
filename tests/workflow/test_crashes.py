"""One run, killed in each kind of step, beside one that is left alone."""

import os
import signal
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest

STUDY = {"model": "detector", "space": {"threshold": [0.3, 0.4]}, "fixed": {"training.epochs": 1}}


@pytest.fixture
def source(mirror):
    """The mirror on loopback. It stalls once, in the middle of a file."""
    stalled = threading.Event()

    class Handler(SimpleHTTPRequestHandler):
        def copyfile(self, content, out):
            if self.path.endswith("/111.dat") and not stalled.is_set():
                out.write(content.read(9000))
                stalled.set()
                self.rfile.read()
            else:
                super().copyfile(content, out)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", stalled
        server.shutdown()


@contextmanager
def stopped(command, when):
    """Freezes the run once `when` holds, and kills all of it on leaving."""
    with subprocess.Popen(command, start_new_session=True) as run:
        try:
            while not when():
                assert run.poll() is None
                time.sleep(0.01)
            os.killpg(run.pid, signal.SIGSTOP)
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


@pytest.mark.system
def test_a_run_that_is_killed_in_every_step_ends_as_an_unbroken_one(
    root, sh, small, outcome, source, tmp_path
):
    (url, stalled), folder, unbroken = source, tmp_path / "killed", tmp_path / "unbroken"
    for each in (folder, unbroken):
        small(each, "detector", simulated=False, studies={"study": STUDY})
    run = ["beatforge", "run", "--source", url, "--dir", folder]

    def has(pattern):
        return lambda: any(folder.glob(pattern))

    with stopped(run, stalled.is_set):
        assert "another run" in sh(*run, code=2)
        assert "another run" in sh("snakemake", "-n", "-s", root / "Snakefile", cwd=folder, code=1)
    assert not (folder / "data/mitdb/111.dat").exists()
    with stopped([*run, "train"], has("work/training/*/last.ckpt")):
        pass
    with stopped([*run, "search", "--", "--cores", "1"], has("work/studies/study/*.done")):
        finished = (folder / "work/studies/study/journal.log").read_bytes()
    with stopped([*run, "export"], has("work/logs/export_model_detector.log")) as launcher:
        # Killing the launcher alone frees the folder, so its jobs must end too.
        jobs = psutil.Process(launcher.pid).children(recursive=True)
        launcher.kill()
        os.killpg(launcher.pid, signal.SIGCONT)
        for job in jobs:
            with suppress(psutil.NoSuchProcess):
                while job.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.05)
    assert not (folder / "results/models/detector/export/manifest.json").exists()

    sh(*run)
    assert (folder / "work/studies/study/journal.log").read_bytes().startswith(finished)
    assert (folder / "results/journals/study.log").read_bytes().count(b'"outcome"') == 2
    assert "resuming" in (folder / "work/logs/train_model_detector.log").read_text()
    sh(*run[:-1], unbroken)
    assert outcome(folder) == outcome(unbroken)
