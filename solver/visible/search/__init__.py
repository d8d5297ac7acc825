"""The search in floats for the capacity with the state seen. `solver.visible.rounding` proves it.

search     The equation, and the two iterations that solve it. Read this first.
operator   One application of the Bellman operator T, with its primal and dual solutions.
kernel     The compiled simplex method that applies T.
chains     Sparse Markov chains: their classes, and the values of a reward.
extended   Floats with an exponent of their own.
"""
