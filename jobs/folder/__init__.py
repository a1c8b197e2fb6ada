"""The core folder: its format, and changing it without losing anything."""
