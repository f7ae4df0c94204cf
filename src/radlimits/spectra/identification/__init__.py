"""Which lines belong to which nuclides."""
