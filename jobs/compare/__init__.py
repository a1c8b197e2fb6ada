"""The job that measures many cores, and plots them."""
