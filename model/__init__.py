"""The golden model: groups, group rings, codes, file formats and encoders."""
