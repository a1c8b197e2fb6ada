"""From a plan to the wiring of a core: XOR networks and schedules, as plain numbers."""
