"""The `b3ws` command. It shows and asks; the service decides."""
