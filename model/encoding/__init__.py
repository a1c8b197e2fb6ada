"""Encoders in software. Each core is built from one of them and checked against it."""
