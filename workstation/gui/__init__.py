"""The window. It shows and asks; the service decides."""
