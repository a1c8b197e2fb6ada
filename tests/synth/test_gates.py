import json

import ringldpc


def test_the_count_of_pmc_follows_the_circuit(tmp_path):
    folder = tmp_path / "a b; c"
    ringldpc.generate("unit-60", folder, arch="pmc")
    report = ringldpc.synthesize(folder)
    n, b = 4, 15
    measured = {row["item"]: row["measured"] for row in report["paper"]}
    assert measured["2-to-1 multiplexers"] == measured["1-to-2 demultiplexers"] == n * b
    assert measured["Ψ LUTs"] == n * b + 1
    assert measured["XOR gates of b inputs"] == measured["1-to-n demultiplexers"] == n
    assert report["ram_bits"] == 2 * n * b * b
    assert report["blocks"]["ro"]["flip_flops"] == n * b

    # With u constant, only the MMs of its nonzero coefficients remain.
    weight = int(ringldpc.load_code("unit-60").design.element.inverse().coefficients.sum())
    assert report["constant_u"]["ram_bits"] == 2 * weight * b
    assert report["constant_u"]["blocks"]["mm_adder"]["instances"] == weight

    assert json.loads((folder / "reports" / "gates.json").read_text()) == report
    assert "| RAM bits | 2nb² | 1,800 | 1,800 |" in (folder / "reports" / "gates.md").read_text()
