"""The schedules of the `stream` core: which bits are summed on which step, as plain numbers.

Start with `choice.py`, which lists them for a code. There is one kind for each core: `direct.py`,
`delayed.py` and `whole_frame.py`. The first two take a `Form` of the parity from `forms.py`, and
lay it out with `accumulation.py` and `readout.py`. Each has a `size()`.
"""
