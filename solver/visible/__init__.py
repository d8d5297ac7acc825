"""The paper's case: both ends see the state."""
