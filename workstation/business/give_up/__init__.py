"""Give-ups (repasses) and their cancellations, as origin and as destination."""
