import numpy as np

import ringldpc
from ringldpc.hdl.stream.schedule.whole_frame import table_schedules


def test_state_bits_that_feed_each_other_are_neighbours_in_the_wiring_order():
    encoder = ringldpc.encoder("s16-2048")
    accumulation, lift = table_schedules(encoder, 8)[0].accumulation, encoder.code.lift
    assert sorted(accumulation.wiring_order) == list(range(encoder.code.checks))
    # At this width the shifts join the state bits in sets of 32.
    for bits in np.reshape(accumulation.wiring_order, (-1, 32)):
        rows, places = np.divmod(bits, lift.size)
        assert len(set(rows)) == 1
        for exponent in accumulation.rotations:
            assert set(lift.add(places, exponent)) == set(places)
