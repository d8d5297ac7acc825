"""The last stage of reading: a matrix, a network or named arrays become a channel.

Where they could mean two things and the user has not said which, they are refused.
"""
