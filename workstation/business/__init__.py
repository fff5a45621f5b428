"""The desk's states and rules, folded from the journal. No Qt, no network, no clock."""
