"""The fixed-point decoder that `arch='decoder'` carries out, bit for bit."""
