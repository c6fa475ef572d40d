import multiprocessing
import shutil
import threading
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from making import SFREQ, add_subject

import fractaleeg as fe
from fractaleeg.engine.compute.cache import FeatureCache
from fractaleeg.engine.compute.foreground import compute
from fractaleeg.engine.compute.jobs import Jobs, plan_for
from fractaleeg.engine.compute.plans import load_table
from fractaleeg.engine.compute.scheduler import Scheduler
from fractaleeg.engine.compute.workers import Local
from fractaleeg.engine.features import windows
from fractaleeg.engine.features.methods.eigenwavelet import EigenWavelet

METHOD = EigenWavelet(window=5)


class Bench:
    """Workers that record what they compute, and compute only as much as they are allowed."""

    def __init__(self, library):
        self.library, self.computed, self.fault = library, [], None
        self.permits = threading.Semaphore(0)
        self.start()

    def start(self):
        bench = self

        class Gated(ThreadPoolExecutor):
            def submit(self, function, chunk):
                return super().submit(bench.run, function, chunk)

        self.stopping = False
        workers = SimpleNamespace(size=1, executor=lambda: Gated(1), check=lambda chunks: None)
        self.jobs = Jobs(self.library, Scheduler(self.library.cache, workers))

    def run(self, function, chunk):
        while not self.permits.acquire(timeout=0.01):
            if self.stopping:
                raise BrokenExecutor
        if self.fault:
            raise self.fault
        self.computed.append(chunk.key)
        return function(chunk)

    def stop(self):
        threading.Timer(0.1, setattr, (self, "stopping", True)).start()
        self.jobs.scheduler.close()


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture
def subject(library, tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "CHUNK_SAMPLES", 4 * 15 * SFREQ)
    return add_subject(library, tmp_path, "s")  # 4 recordings of 4 chunks


@pytest.fixture
def plan(library, subject):
    return plan_for(library, subject.id, METHOD)


@pytest.fixture
def bench(library):
    bench = Bench(library)
    yield bench
    bench.stop()


def test_chunks_from_worker_processes_give_the_estimators_own_numbers(library, plan, tmp_path):
    seen = []
    assert compute(library.cache, [plan], workers=2, progress=lambda *now: seen.append(now)) == {}
    table, whole = load_table(library.cache, plan)
    assert whole
    assert seen[-1] == (16, 16)
    assert table.start.tolist() == list(range(0, 60, 5)) * 4
    recording = fe.read(tmp_path / "0_1.edf")
    direct = fe.eigenwavelet([recording.samples(channel, 35, 40) for channel in range(4)])
    assert np.array_equal(table.values[12 + 7, table.where(["h_eigen"])], direct.h_eigen)


def test_a_job_resumes_after_a_restart_and_computes_nothing_twice(bench, plan, subject):
    first = bench.jobs.request(plan, subject.id)
    bench.permits.release(6)
    until(lambda: bench.jobs.listed()[0].progress == 6 / 16)
    assert bench.jobs.request(plan, subject.id).id == first.id
    bench.stop()
    bench.start()
    bench.jobs.resume_interrupted()
    bench.permits.release(100)
    until(lambda: not bench.jobs.listed())
    assert sorted(bench.computed) == sorted(chunk.key for chunk in plan.chunks)
    assert bench.jobs.request(plan, subject.id) is None


def test_a_cancelled_job_stays_so_until_it_is_resumed(bench, plan, subject):
    job = bench.jobs.request(plan, subject.id)
    bench.jobs.cancel(job.id)
    bench.permits.release(100)
    assert bench.jobs.request(plan, subject.id).state == "cancelled"
    time.sleep(0.3)
    assert len(bench.computed) <= 2
    bench.jobs.resume(job.id)
    until(lambda: not bench.jobs.listed())
    assert len(bench.computed) == 16


def test_the_latest_request_goes_first_and_shared_chunks_are_computed_once(
    bench, library, plan, subject
):
    last = library.catalog.entries(subject.id)[-1]
    bench.jobs.request(plan, subject.id)
    bench.jobs.request(plan_for(library, subject.id, METHOD, last.id), subject.id, last.id)
    bench.permits.release(100)
    until(lambda: not bench.jobs.listed())
    assert bench.computed[2:6] == [chunk.key for chunk in plan.chunks[-4:]]
    assert len(bench.computed) == 16


def test_names_marks_and_copies_change_no_key_but_settings_do(library, plan, subject, tmp_path):
    library.catalog.add_seizure(1, 3, 9)
    library.catalog.edit_subject(subject.id, name="renamed", group="")
    assert plan_for(library, subject.id, METHOD).key == plan.key
    copy = library.add(shutil.copy(tmp_path / "0_0.edf", tmp_path / "copy.edf"), "other").entry
    keys = {chunk.key for chunk in plan.chunks}
    assert {chunk.key for chunk in plan_for(library, copy.subject_id, METHOD).chunks} < keys
    other = plan_for(library, subject.id, EigenWavelet(window=5, weights="uniform"))
    assert keys.isdisjoint(chunk.key for chunk in other.chunks)


@pytest.mark.parametrize(
    ("fault", "words"),
    [(None, "0_2.edf is no longer at"), (MemoryError(), "MemoryError"), (BrokenExecutor(), "died")],
)
def test_a_failed_job_says_why_also_after_a_restart(bench, plan, subject, tmp_path, fault, words):
    bench.fault = fault
    (tmp_path / "0_2.edf").unlink()
    bench.jobs.request(plan, subject.id)
    bench.permits.release(100)
    until(lambda: bench.jobs.listed()[0].state == "failed")
    bench.stop()
    bench.start()
    assert words in bench.jobs.request(plan, subject.id).error


def test_a_killed_worker_costs_nothing(library, plan):
    scheduler = Scheduler(library.cache, Local(1))
    task = scheduler.submit(plan)
    until(multiprocessing.active_children)[0].kill()
    until(task.ended.is_set)
    scheduler.close()
    assert task.state == "done"
    assert load_table(library.cache, plan)[1]


@pytest.mark.slow
def test_a_recommended_job_gives_the_same_table_after_a_kill(library, subject, tmp_path):
    method = EigenWavelet.from_values({"preset": "recommended"})
    plan, calm = plan_for(library, subject.id, method), FeatureCache(tmp_path / "calm")
    scheduler = Scheduler(library.cache, Local(1))
    task = scheduler.submit(plan)
    until(lambda: task.done)
    until(multiprocessing.active_children)[0].kill()
    until(task.ended.is_set)
    scheduler.close()
    compute(calm, [plan], workers=1)
    (killed, whole), (expected, _) = load_table(library.cache, plan), load_table(calm, plan)
    calm.close()
    assert whole
    assert np.isfinite(killed.values).any()
    np.testing.assert_array_equal(killed.values, expected.values)
