"""Securities lending: offers, closings, approvals and contracts."""
