"""Linear programs: one state's packing program, solved exactly, and the solver's way into HiGHS.

    simplex          The dual simplex method and its tie rule. Read this first.
    basis            A basis with its inverse written out, and its pivots.
    integer          The same program in whole numbers, by cuts and branching.

A program with dozens of inputs or more is *wide*, and exact pivots alone would be too slow:

    proposals        HiGHS proposes bases, and exact arithmetic accepts or rejects each.
    factored_basis   A basis that is kept as sparse factors, and the proof that it is optimal.
    factors          Sparse Gaussian elimination in rationals.
    highs            HiGHS itself, which the searches in floats use too.
    interruptible    Long work that shows signs of life, and that Ctrl-C can end.
"""
