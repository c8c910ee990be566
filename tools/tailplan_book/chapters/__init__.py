"""One module or package for each notebook, with all that is that chapter's alone.

Its ``__all__`` lists what the notebook takes from it, inner parts of the library included. Saved
copies of the notebook rely on those names. No chapter imports another.
"""
