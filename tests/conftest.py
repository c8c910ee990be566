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
def digits():
    """Compare with numbers as they are printed, give or take one in the last digit."""

    def expected(printed):
        return [
            pytest.approx(float(text), abs=1.0001 * 10.0 ** -len(text.partition(".")[2]))
            for text in printed.split()
        ]

    return expected
