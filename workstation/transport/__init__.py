"""Moving bytes to and from the firm's gateway. Nothing here knows what they mean."""
