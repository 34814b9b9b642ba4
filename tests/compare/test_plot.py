from xml.etree import ElementTree

import pytest

import rlzarc
from rlzarc.cli import main
from rlzarc.read.costs import SHARED, sample_costs
from rlzarc.read.opening import open_store
from strains import write_fasta, write_strains


@pytest.fixture
def archive(tmp_path):
    (tmp_path / "reads.fq").write_text("@r\nACGT\n+\nIIII\n")
    odd = write_fasta(tmp_path / "$odd^$.fa", {"a": "ACGT" * 9, "b": "TTGCA" * 9})
    rlzarc.pack([*write_strains(tmp_path), odd, tmp_path / "reads.fq"], tmp_path / "x.rlz")
    return str(tmp_path / "x.rlz")


def test_costs_add_up_and_fall_on_the_first_strain(archive):
    with open_store(archive) as store:
        costs, size = dict(sample_costs(store)), store.source.size
    assert sum(sum(streams.values()) for streams in costs.values()) == pytest.approx(size)
    assert costs["strain0"]["pool"] == pytest.approx(20_000 / 4, rel=0.05)
    assert costs["strain1"]["factors"] > costs["strain1"].get("pool", 0)
    assert costs["reads"].keys() == {"read names", "read bases", "read qualities"}
    assert 0 < costs[SHARED]["other"] < 2000


@pytest.mark.parametrize("samples", [[], ["strain2", "strain1"], ["$odd^$", "strain0"]])
def test_pictures(archive, tmp_path, samples):
    pytest.importorskip("matplotlib")
    png, svg = tmp_path / "a.png", tmp_path / "a.svg"
    for output in (png, svg):
        assert main(["plot", "-o", str(output), archive, *samples]) == 0
    assert png.read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(svg).getroot().tag.endswith("svg")
    assert (samples or ["strain3"])[-1] in svg.read_text()
    assert main(["plot", "-o", str(png), archive]) == 1


def test_many_samples_are_numbered():
    plots = pytest.importorskip("rlzarc.compare.plots")
    figure = plots.cost_plot([(f"sample{number}", {"pool": 9.0, "text": number}) for number in range(500)], "x.rlz")
    assert b"sample499" not in plots.render(figure, "svg")
    assert figure.axes[0].get_xlim()[1] > 508


def test_a_failure_leaves_no_picture(archive, tmp_path):
    assert main(["plot", "-o", str(tmp_path / "a.png"), archive, "strain0", "missing"]) == 1
    assert not list(tmp_path.glob("*.png")) + list(tmp_path.glob(".rlzarc*"))
