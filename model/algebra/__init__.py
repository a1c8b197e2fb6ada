"""Groups, group rings and linear algebra over GF(2)."""
