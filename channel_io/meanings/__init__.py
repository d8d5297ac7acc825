"""The second stage of reading: cells, named arrays or a network become a channel.

Where they could mean two things and the user has not said which, they are refused.
"""
