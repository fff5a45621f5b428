"""Capture, cancellation, allocation and removal: where each quantity sits."""
