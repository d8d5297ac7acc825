"""The search in floating point. It proposes; only `rounding` decides anything."""
