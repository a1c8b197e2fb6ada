"""How far the paper's circuit is folded, and what it then costs."""
