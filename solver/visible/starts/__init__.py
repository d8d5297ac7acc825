"""The capacity from one start, which can be above the worst start's."""
