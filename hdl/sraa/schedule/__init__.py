"""The rows and steps of `sraa`, as plain numbers."""
