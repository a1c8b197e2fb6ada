"""The paper's constructions of codes."""
