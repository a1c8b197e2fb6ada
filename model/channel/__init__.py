"""Error-rate simulation: the channel, the decoders and their statistics."""
