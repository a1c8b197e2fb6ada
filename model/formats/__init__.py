"""Readers and writers for codes and frames."""
