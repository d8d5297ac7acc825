"""The codes for a state that both ends see."""
