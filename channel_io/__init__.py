"""Reading channels from users' files and objects, and writing them."""
