"""The `stream` core: a codeword beat on every clock. docs/stream.md has the block diagrams.

`schedule/` lists the circuits that suit a code, and `core.py` builds the smallest as one of:

    direct_core.py   The message leaves as it comes, and the parity straight after.
    delayed_core.py  The same arithmetic, with the codeword waiting in two FIFOs.
    table_core.py    A whole frame is solved at once, while the next comes in.

Start with `direct_core.py`, and follow a step through `issue_control.py`, `accumulators.py` and
`parity_solver.py`. Only the issue of a step ever waits. After that nothing stalls, so each block
states its latency and its parent adds them up.
"""
