"""Random formulas: each is refused, or gives the model that R gives."""

import itertools
import subprocess

import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.plan.formulas import parsed

SHEET = pd.DataFrame(itertools.product("pq", "rst", "uv", range(3)), columns=[*"abc", "repeat"])
SHEET["age"] = np.random.default_rng(0).uniform(20, 70, len(SHEET)).round(1)
SHEET["tested"] = np.random.default_rng(1).normal(size=len(SHEET)).round(2)
ATOMS = ["a", "b", "c", "age", "poly(age, 2)", "log(age)"]
OPERATORS = [*"++**::/-", "%in%", "- -", "+ -", ":-"]


def expression(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(ATOMS)
    text = f"{expression(rng, depth - 1)} {rng.choice(OPERATORS)} {expression(rng, depth - 1)}"
    return rng.choice([text, text, f"({text})", f"({text})^2"])


def our_matrix(text):
    formula = parsed({"design": text}, "tested", {}, "here")["design"]
    cells = SHEET.astype(str)
    formula = formula._replace(known={name: tuple(cells[name].unique()) for name in cells})
    return formula.design(dict(enumerate(cells[list(formula.columns)].to_numpy()))).matrix


@pytest.mark.tools("Rscript")
def test_what_is_not_refused_agrees(tmp_path):
    rng, ours = np.random.default_rng(0), {}
    for terms in ["a:poly(age, 2)", *(expression(rng, 2) for _ in range(300))]:
        try:
            ours[f"~ {terms} + tested"] = our_matrix(f"~ {terms} + tested")
        except InputError:
            continue
    assert "~ a:poly(age, 2) + tested" in ours and len(ours) > 50
    SHEET.to_csv(tmp_path / "sheet.csv", index=False)
    (tmp_path / "formulas.txt").write_text("".join(f"{text}\n" for text in ours))
    script = (
        's <- read.csv("sheet.csv"); for (f in readLines("formulas.txt")) '
        'cat(qr.fitted(qr(model.matrix(as.formula(f), s)), sin(seq_len(nrow(s))^2)), "\\n")'
    )
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=tmp_path, text=True)
    probe = np.sin(np.arange(1, len(SHEET) + 1) ** 2)
    differing = [
        text
        for (text, matrix), line in zip(ours.items(), printed.splitlines(), strict=True)
        if not np.allclose(
            matrix @ np.linalg.lstsq(matrix, probe)[0], np.array(line.split(), float), atol=1e-5
        )
    ]
    assert not differing, differing
