"""What a channel is, and which of its capacities is meant.

Read `channel.py` first, then `hidden.py` and `problem.py`. `arrays.py` has the sparse form that the
solver works on, and `transitions.py` builds it from checked `labels.py` and `probabilities.py`.
`sources/` builds channels from Python objects, and `catalog/` builds them by name.
"""
