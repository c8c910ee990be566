"""Fixtures that several test files share."""

import os
import pickle

import pytest

#: The files that take longest. They start first, so that no worker is left alone with one.
LONGEST = ("test_book.py", "test_released.py", "test_claims.py", "test_run.py", "test_project.py")


def pytest_collection_modifyitems(items):
    rank = {name: index for index, name in enumerate(LONGEST)}
    items.sort(key=lambda item: rank.get(item.path.name, len(rank)))


@pytest.fixture(scope="session")
def judge_once(tmp_path_factory):
    """Judge a chapter's claims once in a run of the tests, for all of its workers."""
    from tailplan_book.claims import judge

    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent

    def verdicts(chapter):
        stored = folder / f"{chapter}.verdicts"
        if not stored.exists():
            draft = stored.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps(judge(chapter)))
            draft.replace(stored)
        return pickle.loads(stored.read_bytes())

    return verdicts


@pytest.fixture
def without_kernel(monkeypatch, judge_once):
    """Have ``tailplan run`` run its notebook in this process, with the claims judged once."""
    import in_process
    from tailplan_book import claims
    from tailplan_book.runner import parameters, run

    def execute(name, values, row):
        return in_process.execute(parameters.source(name), values)

    monkeypatch.setattr(run, "execute", execute)
    monkeypatch.setattr(claims, "judge", judge_once)


@pytest.fixture
def keep_positions(monkeypatch):
    """Return a function that has every slider pass through ``fewer`` before it is computed."""
    from tailplan_book import show

    def keep(fewer):
        def live(state, *sliders, caption):
            whole(state, *map(fewer, sliders), caption=caption)

        whole = show.live
        monkeypatch.setattr(show, "live", live)

    return keep


@pytest.fixture
def words_only(without_kernel, keep_positions, monkeypatch):
    """Also leave the sliders where they start, and draw pictures without rendering them."""
    import in_process
    from tailplan_book import chart

    keep_positions(in_process.at_its_start)
    monkeypatch.setattr(chart, "png", lambda panel: b"")


@pytest.fixture
def digits():
    """Compare with numbers as they are printed, give or take one in the last digit."""

    def expected(printed):
        return [
            pytest.approx(float(text), abs=1.0001 * 10.0 ** -len(text.partition(".")[2]))
            for text in printed.split()
        ]

    return expected
