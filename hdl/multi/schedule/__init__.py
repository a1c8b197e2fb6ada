"""The programs of the `multi` core, and the engine that a set of codes needs.

Start with `engine.py`. It is a small compiler: `lowering.py` turns a plan into sums of shifted
blocks (`blocks.py`), `simplify.py` merges those, `code_set.py` finds the codes that can share them,
`order.py` orders them, and `program.py` makes the instructions.
"""
