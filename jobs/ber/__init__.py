"""The error-rate job: its limits, its workers, and the folder of results."""
