"""The stages of the transmit chains. Each stands alone, and `ringldpc.stages` names them.

All have the streams `input` and `output`, which `streams.py` describes.
"""
