"""Zero error with no deadline: whether a code exists, and the policies that it follows.

docs/variable.md has the method. The code itself is in `codec.variable`.
"""
