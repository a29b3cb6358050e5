import pytest
from experiment.synthetic import EXAMPLES, example_files


@pytest.mark.parametrize("name", ["spectrum.csv", "fluence_series.csv"])
def test_the_example_is_what_its_generator_writes(name):
    content = (EXAMPLES / name).read_text()
    assert content.startswith("# Synthetic")
    assert content == example_files()[name], "run: python tests/experiment/synthetic.py"
