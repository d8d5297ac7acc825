"""The first stage of reading, and the writers: a file or object becomes cells, arrays or edges."""
