"""The search for good group-ring codes."""
