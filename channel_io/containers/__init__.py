"""The first stage of reading: a container becomes cells, named arrays or a network.

Nothing here decides what those mean; `channel_io.meanings` does. The writers are here too.
"""
