"""What `parallel` must do."""

from ..encoder_behaviour import EncoderBehaviour


class ParallelBehaviour(EncoderBehaviour):
    lockstep = True
