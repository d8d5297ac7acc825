"""The block codes for late feedback and for none. docs/feedback.md describes them."""
