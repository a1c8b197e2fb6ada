"""What the cores' schedules share, with no Amaranth: XOR networks, and what a circuit costs."""
