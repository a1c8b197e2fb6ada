"""The blocks that several cores share."""
