"""A whole link as one design that tests itself. It takes any encoder and its decoder."""
