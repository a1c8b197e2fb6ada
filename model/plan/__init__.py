"""The systematic encoding plan: one method for any H, which the cores turn into gates."""
