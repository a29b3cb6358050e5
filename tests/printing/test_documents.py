import json
import re
import shutil
import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symoptics as so
from symoptics._cli.main import run
from symoptics._printing import latex, pdf
from symoptics._printing.article import Article, Display, Paragraph
from symoptics._printing.formula.glyphs import GREEK, glyph, spelled_out

needs_tex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
names = st.from_regex(r"[A-Za-z][A-Za-z0-9_]{0,39}", fullmatch=True) | st.builds(
    "{}{}{}".format,
    st.sampled_from([*GREEK, *"aeiEF", "Delta_sigma"]),
    st.sampled_from(["", "bar", "tilde", "bartilde"]),
    st.sampled_from(["", "1", "_1", "_", "__2", "_s", "_sat", "_mu", "_1_2"]),
)


def assert_clean(source):
    log = pdf.compiled(source)[1]
    assert not re.findall(r"Overfull \\hbox.*|Missing character.*|.*multiply defined|\.\d+pk>", log)


@needs_tex
@pytest.mark.parametrize(("narrow", "notation"), [(False, "dimensionless"), (True, "laboratory")])
def test_nothing_runs_into_the_margin_and_fragments_can_share_a_paper(narrow, notation):
    profiles = ("exponential", "saturable", "tpa", "combined", "epstein", "exp(-x**2)")
    subjects = [so.derive(profile, polarization=polarization) for profile in profiles for polarization in "sp"]
    subjects += [
        so.derive("exponential").limit("thin_film", terms=6),
        so.derive("exponential", polarization="p").limit("long_wavelength", terms=2),
        so.derive("saturable").limit("deep_saturation", terms=2),
        so.derive("combined").limit("bulk", terms=3),
        so.derive("combined").limit("weak", terms=2),
    ]
    body = "".join(subject.latex(notation=notation, narrow=narrow) for subject in subjects)
    labels = re.findall(r"\\label\{(.*?)\}", body)
    assert len(set(labels)) == len(labels)
    assert_clean(latex.document(body, narrow=narrow))


@needs_tex
@pytest.mark.parametrize(
    "profile",
    [
        "u/(1+my_scale_2*u)^2",
        f"exp(-x/{'W' * 40})/(1+{'a_' * 20}*exp(-x/{'W' * 40}))",
        "u*(w+e*u)/(1+s*u+eta_1*u**2)",
        "u*(1+1.23456789012345e-17*u)/(3.14159265358979+u)**2",
        "u/(1+g*" * 7 + "u" + ")" * 7,
    ],
    ids=["underscores", "longest names", "names in use", "long numbers", "nested fractions"],
)
def test_awkward_formulas_typeset(profile):
    assert_clean(so.derive(profile).latex(layout="document", narrow=True))


@needs_tex
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(st.lists(names, min_size=60, max_size=60, unique=True))
def test_any_legal_name_typesets(chosen):
    symbols = tuple(map(sp.Symbol, chosen))
    formulas = tuple(symbol**2 / (1 + symbol) + sp.exp(symbol) for symbol in symbols)
    assert_clean(latex.document(latex.fragment(Article((Display(formulas),), parameters=symbols), True), narrow=True))


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.lists(names, max_size=8, unique=True))
def test_no_two_names_look_alike(chosen):
    others = ("n1", "eta1", "deps", "eps")
    changed = spelled_out(chosen, others)
    looks = [changed.get(name) or glyph(name) for name in chosen] + [glyph(name) for name in (*others, "i", "e")]
    assert len({look.latex for look in looks}) == len({look.text for look in looks}) == len(looks)


@needs_tex
def test_text_stays_text():
    awkward = r"50% of $x_1^2$ & #3 ~ \input{nothing} <ξ₀> 漢"
    prose = Paragraph(awkward.replace("{", "{{").replace("}", "}}") + " {0}", (awkward,))
    source = latex.document(latex.fragment(Article((prose,))), prose)
    assert source.isascii()
    assert r"\input" not in source
    assert_clean(source)


def test_the_three_layouts():
    d = so.derive("exponential")
    bare = r"-\frac{i \varrho}{\eta_{1} + \eta}\,\frac{J_{1 - \nu}(\xi_{0})}{J_{-\nu}(\xi_{0})}"
    assert bare in d.latex("Sigma") and r"\varrho = " in d.latex("Sigma")
    assert r"2 i k_{0} \Lambda \eta" in d.latex("nu", notation="laboratory")
    fragment = d.latex("Sigma", layout="fragment")
    assert bare in fragment
    assert re.findall(r"\\label\{eq:exponential-s:(.*?)\}", fragment) == [
        "Sigma",
        "eta",
        "eta1",
        "nu",
        "varrho",
        "xi-0",
    ]
    document = d.latex(layout="document")
    assert re.findall(r"\\usepackage\{(.*?)\}", document) == ["amsmath"]
    assert d.latex().strip() in document


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"quantity": "sigma"}, "did you mean 'Sigma'"),
        ({"layout": "expression"}, "one quantity"),
        ({"layout": "page"}, "unknown layout"),
        ({"notation": "lab"}, "unknown notation"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(so.SymopticsError, match=message):
        so.derive("exponential").latex(**options)


def test_terminal_and_jupyter():
    d = so.derive("tpa")
    form = d.limit("thin_film")
    assert repr(form) == "derive('tpa', polarization='s').limit('thin_film', terms=1)"
    assert "₂F₁(b, b − 2a; 1 − 2a; −u₀ u)" in str(d)
    for subject in (d, form, d.steps, d.steps[-1]):
        assert "Σ = " in str(subject)
        assert max(map(len, str(subject).splitlines())) <= 104
        assert r"$$\Sigma = " in subject._repr_markdown_()
    for subject in (d, form):  # the result stands first, under the title
        assert subject._repr_markdown_().split("$$")[1].removeprefix(r"\begin{aligned} ").startswith(r"\Sigma")


def test_derive_command(tmp_path, capsys):
    d = so.derive("saturable")
    assert run(["derive", "saturable"]) == 0
    assert capsys.readouterr().out == f"{d}\n"
    assert run(["derive", "saturable", "--quantity", "r", "--format", "latex"]) == 0
    assert capsys.readouterr().out == d.latex("r") + "\n"
    assert run(["derive", "saturable", "--narrow", "-o", str(tmp_path / "out.tex")]) == 0
    assert (tmp_path / "out.tex").read_text() == d.latex(layout="document", narrow=True)
    assert run(["derive", "saturable", "-o", str(tmp_path / "out.json")]) == 0
    record = json.loads((tmp_path / "out.json").read_text())
    assert (record["family"], list(record["definitions"])[-2:]) == ("hypergeometric", ["a", "c"])
    assert [step["title"] for step in record["steps"]] == [step.title for step in d.steps]


@needs_tex
def test_a_pdf_is_all_that_is_left_behind(tmp_path):
    assert run(["limit", "saturable", "thin_film", "-o", str(tmp_path / "form.pdf")]) == 0
    assert [path.read_bytes()[:5] for path in tmp_path.iterdir()] == [b"%PDF-"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--narrow"], "applies to LaTeX"),
        (["-o", "out.pdf", "--layout", "fragment"], "whole LaTeX document"),
        (["-o", "out.pdf"], "needs pdflatex"),
    ],
)
def test_refusals_leave_the_old_file(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "out.pdf").write_text("old")
    assert run(["derive", "exponential", *words]) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "out.pdf").read_text() == "old"


@needs_tex
def test_a_failure_of_tex_is_reported():
    with pytest.raises(so.SymopticsError, match="Undefined control sequence"):
        pdf.compiled(latex.document(r"\nosuchcommand"))


def test_a_stalled_tex_is_stopped(tmp_path, monkeypatch):
    stalled = tmp_path / "pdflatex"
    stalled.write_text(f"#!{sys.executable}\nimport time\ntime.sleep(30)\n")
    stalled.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(pdf, "TIMEOUT", 0.2)
    with pytest.raises(so.SymopticsError, match="did not finish"):
        pdf.compiled("")
