import re
from pathlib import Path

import pytest

import rxgui

# As in AcCoRD's own samples, a text runs over two lines, which JSON forbids.
ACCORD = """{
\t"Description": "A point
\t\tand a sphere.",
\t"Simulation Control": {"Number of Repeats": 10, "Final Simulation Time": 1e9999},
\t"Chemical Properties": {"Diffusion Coefficients": [1e-9]}
}"""
SMOLDYN = "# kb = 1 here\ndim 3\nspecies A\ndifc A 1\ntime_step 0.01\nmol 50 A 0 0 2\nend_file\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ACCORD, "file of AcCoRD"),
        (ACCORD + "[0.5]," * 4000, "file of AcCoRD"),
        (SMOLDYN, "a Smoldyn model"),
        (SMOLDYN + "panel tri 0.1 0.2 0.3\n" * 5000, "a Smoldyn model"),
        ("import smoldyn\npattern = 3\ns = smoldyn.Simulation()\n", "a Smoldyn model"),
        ('{"kf": 10}', "is JSON"),
        ('<?xml version="1.0"?>\n<sbml/>', "is XML"),
        ("{\\rtf1\\ansi kf = 10}", "is rich text"),
        ("time_step = 0.1\nkf 10\ntime_step 3\n", "line 2.*expected key = value"),
    ],
    ids=range(9),
)
def test_another_programs_file_is_named(text, words, encoding, folder):
    Path("model.txt").write_text(text, encoding)
    with pytest.raises(rxgui.InputError, match=words) as refusal:
        rxgui.load("model.txt")
    if re.search("AcCoRD|Smoldyn", words):
        page = re.search(r"docs/\S+\.md", str(refusal.value))[0]
        assert "| rxgui | AcCoRD | Smoldyn |" in (Path(__file__).parents[2] / page).read_text(
            "utf-8"
        )
