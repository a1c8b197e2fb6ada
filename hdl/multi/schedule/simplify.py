"""Fewer and larger sums, since each block that is stored costs an instruction and a wait."""

from collections import Counter

from .blocks import Block, BlockGraph, Route, Term

_SHORT = 4  # the most terms of a sum that is merged into a shifted block


def simplify(graph: BlockGraph) -> list[Block]:
    """The blocks that the codeword needs, in the order in which it needs them."""
    _substitute(graph, {one for one in graph.blocks if _is_a_mere_shift(one)})
    order = _in_order_of_need(graph)
    uses = Counter(source for block in order for source, _ in block.terms)
    # Each term of a block that is shifted takes a clock more, so long sums stay outside those.
    shifted = {source for block in order for source, shift in block.terms if shift}
    costly = {
        source for block in shifted for source, _ in block.terms if len(source.terms) > _SHORT
    }
    _substitute(graph, {one for one in order if uses[one] == 1 and _is_a_plain_sum(one)} - costly)
    _send_as_computed(graph)
    return _in_order_of_need(graph)


def _is_a_plain_sum(block: Block) -> bool:
    reads_a_cut_block = any(source.length for source, _ in block.terms)
    return not (block.route or block.length or reads_a_cut_block)


def _is_a_mere_shift(block: Block) -> bool:
    return len(block.terms) == 1 and _is_a_plain_sum(block)


def _substitute(graph: BlockGraph, inlined: set[Block]) -> None:
    for block in graph.blocks:
        block.terms = graph.reduced(
            (inner, shift + more)
            for source, shift in block.terms
            for inner, more in (source.terms if source in inlined else [(source, 0)])
        )


def _in_order_of_need(graph: BlockGraph) -> list[Block]:
    order: dict[Block, None] = {}
    place = {block: index for index, block in enumerate(graph.blocks)}
    for sent in (block for block in graph.blocks if block.route):
        found, pending = {sent}, [sent]
        while pending:
            for source, _ in pending.pop().terms:
                if source.loaded is None and source not in order and source not in found:
                    found.add(source)
                    pending.append(source)
        order |= dict.fromkeys([*sorted(found - {sent}, key=place.__getitem__), sent])
    return list(order)


def _send_as_computed(graph: BlockGraph) -> None:
    """A block that is first needed to be sent takes no copy. Later ones then read the sent one.

    The first parity is the exception if it is shifted: with a copy, it can be computed while the
    message still leaves, which hides the wait for it.
    """
    order = _in_order_of_need(graph)
    first_parity = next((block for block in order if block.route is Route.PARITY), None)
    shifted = {source for block in order for source, shift in block.terms if shift}
    moved: dict[Block, Term] = {}
    for before, block in zip([None, *order], order, strict=False):
        block.terms = graph.reduced(
            (moved[source][0], shift + moved[source][1]) if source in moved else (source, shift)
            for source, shift in block.terms
        )
        whole_copy = block.route and not block.length and len(block.terms) == 1
        if block is first_parity and before in shifted:
            continue
        if whole_copy and before and block.terms[0][0] is before and _is_a_plain_sum(before):
            shift = block.terms[0][1]
            block.terms = graph.reduced((source, more + shift) for source, more in before.terms)
            moved[before] = block, -shift
