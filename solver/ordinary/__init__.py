"""The ordinary feedback capacity, and the policies by which the variable-length code reaches it."""
