"""Grids of channels, block lengths, codes and Natures, run in parallel and saved as they go.

`grid` lays out the points, and `workers` hands them to processes, which run `jobs`. Each point
becomes one of the `rows`, which `storage` keeps in a CSV file.
"""
