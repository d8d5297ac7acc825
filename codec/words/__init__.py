"""Data as the words of a constraint, such as strands of DNA. It needs no feedback.

`trellis` counts and numbers the words, `spelling` turns them into text, and `code` joins the two as
`WordCode`. `pool` cuts a file into indexed words. `recovery` gets it back from whatever was read,
and `matching` decides for it which word belongs at which index.
"""
