"""One state's packing program, solved exactly: in rationals, and in whole numbers.

`simplex` and `basis` pivot on a written-out inverse. For a wide program, `wide` checks what
`proposer` suggests, on a `factored` basis whose `factors` come from `elimination` and `core`.
"""
