"""What every step may need: errors, progress, files, outside tools and workers."""
