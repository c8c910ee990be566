"""For each chapter, ``BENDS`` maps every check to a fault that it must notice."""


def spoil(owner, name, change):
    """Pass what a function returns, and its arguments, through ``change``."""

    def bend(monkeypatch):
        exact = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: change(exact(*a, **k), *a))

    return bend
