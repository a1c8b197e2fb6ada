from ringldpc.hdl.blocks.framer import MessageFramer
from support import run_amaranth


def test_short_and_long_packets_become_whole_messages():
    framer = MessageFramer(8, 3)
    sent = [(1, 0), (2, 0), (3, 1), (4, 1), (5, 0), (6, 0), (7, 0), (8, 1)]
    taken, errors = [], []

    async def bench(context):
        context.set(framer.allow, 1)
        for _ in range(14):
            data, last = sent[0] if sent else (9, 0)
            context.set(framer.message.valid, bool(sent))
            context.set(framer.message.payload, {"data": data, "last": last})
            if context.get(framer.take):
                taken.append((context.get(framer.data), context.get(framer.last)))
            if context.get(framer.message.ready):
                del sent[:1]
            await context.tick()
            errors.append(context.get(framer.error))

    run_amaranth(framer, bench)
    assert [data for data, _ in taken] == [1, 2, 3, 4, 0, 0, 5, 6, 7, 8, 0, 0]
    assert [last for _, last in taken] == [0, 0, 1] * 4 and sum(errors) == 3
