"""Threads, processes and Ctrl-C."""

import multiprocessing
import os
import pickle
import resource
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import random_bases

import rlz2lz77
from rlz2lz77 import _opened

# Forking beside other threads is what these tests are about.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

STARTS = range(0, 12_000_000, 60_000)


def fetch_at(archive, start):
    return archive.fetch("r", start, start + 100)


def test_threads_share_an_archive(large):
    path, letters = large
    with rlz2lz77.Archive(path) as archive, ThreadPoolExecutor(4) as pool:
        whole = pool.submit(archive.fetch, "r")
        parts = list(pool.map(lambda start: fetch_at(archive, start), STARTS))
    assert parts == [letters[start : start + 100] for start in STARTS]
    assert whole.result() == letters


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pickle_opens_the_file_again_from_any_directory(folder, method, tmp_path, monkeypatch):
    monkeypatch.chdir(folder)
    archive = rlz2lz77.Archive("genomes.lz77", max_memory=10**8)
    monkeypatch.chdir(tmp_path)
    assert pickle.loads(pickle.dumps(archive)).references == archive.references
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map(archive.fetch, archive.references) == [
            text for _, text in archive.records()
        ]


def works_in_a_child(check):
    child = multiprocessing.get_context("fork").Process(target=check)
    child.start()
    child.join(120)
    child.kill()
    return child.exitcode == 0


def test_every_call_works_after_a_fork_even_in_the_middle_of_a_load(large, folder, tmp_path):
    path, letters = large

    def check():
        assert archive.fetch("r") == letters
        assert next(archive.locate(letters[500:530])).start == 500
        rlz2lz77.pack(folder / "a.fa", tmp_path / "x.lz77", force=True)
        assert len(rlz2lz77.parse(random_bases(300_000, 1), [5, 9], [900, 900]).last) > 1000

    archive = rlz2lz77.Archive(path)
    check()
    assert works_in_a_child(check)

    archive = rlz2lz77.Archive(path)
    loader = threading.Thread(target=archive.fetch, args=["r"])
    loader.start()
    while loader.is_alive() and not archive._open().is_busy():
        pass
    assert works_in_a_child(check)
    loader.join()


@pytest.fixture
def ctrl_c_soon():
    """An alarm that acts as Ctrl-C does."""
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield lambda: signal.setitimer(signal.ITIMER_REAL, 0.01)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, before)


@pytest.mark.parametrize("call", ["Archive", "phrases", "pack"])
def test_ctrl_c_ends_a_call_that_waits_for_a_pipe(tmp_path, ctrl_c_soon, call):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        getattr(rlz2lz77, call)(tmp_path / "pipe", *([tmp_path / "x"] if call == "pack" else []))
    assert [path.name for path in tmp_path.iterdir()] == ["pipe"]


def test_an_archive_reads_on_after_ctrl_c(large, ctrl_c_soon):
    path, letters = large
    archive = rlz2lz77.Archive(path)
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        while True:
            archive.read("r.fa")
    assert archive.fetch("r") == letters


def test_an_iterator_of_records_goes_on_in_a_child_that_was_forked_during_a_load(large):
    path, letters = large
    archive = rlz2lz77.Archive(path)
    records = archive.records()
    loader = threading.Thread(target=archive.fetch, args=["r"])
    loader.start()
    while loader.is_alive() and not archive._open().is_busy():
        pass

    def check():
        assert list(records) == [("r@r.fa", letters)]

    assert works_in_a_child(check)
    loader.join()


def test_a_signal_handler_that_reads_a_loading_archive_gets_the_read_or_an_error(large, folder):
    path, letters = large

    def check():
        archive, other = rlz2lz77.Archive(path), rlz2lz77.Archive(folder / "genomes.lz77")
        outcomes = []

        def handler(*_):
            assert len(other.fetch("plasmid")) == 300
            try:
                outcomes.append(archive.fetch("r", 0, 9_000_000) == letters[:9_000_000])
            except RuntimeError as error:
                outcomes.append("signal handler" in str(error))

        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        assert archive.fetch("r") == letters
        assert outcomes == [True]

    assert works_in_a_child(check)


def test_pickles_share_one_load_until_the_file_changes(folder, tmp_path):
    path = tmp_path / "x.lz77"
    rlz2lz77.pack(folder / "a.fa", path)
    with rlz2lz77.Archive(path) as archive:
        pickled = pickle.dumps(archive)
    with pickle.loads(pickled) as first:
        native = first._open()
    assert pickle.loads(pickled)._open() is native
    rlz2lz77.pack(folder / "b.fa", path, force=True)
    assert pickle.loads(pickled).files == ("b.fa",)


def test_the_default_memory_bound_follows_the_limits_of_the_process():
    def check():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 31, 1 << 31))
        assert _opened.default_memory() <= 1 << 30

    assert works_in_a_child(check)


def test_a_call_that_waits_lets_other_threads_run(folder, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        opening = pool.submit(rlz2lz77.Archive, tmp_path / "pipe")
        (tmp_path / "pipe").write_bytes((folder / "genomes.lz77").read_bytes())
        assert opening.result().read("a.fa") == (folder / "a.fa").read_bytes()
