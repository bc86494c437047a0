"""The study of the report repeats its steps, to save time. They must stay the same steps."""

import numpy as np
import pandas as pd
import pytest
import reports
from _random_economies import draw

from tests.economies import quiet

ECONOMY = {"proxy": "weak", "tails": "fat", "volatility": "none", "dates": 1000}


@quiet
@pytest.mark.parametrize(("effect", "unit"), reports.EFFECTS.items())
def test_the_study_finds_what_the_report_finds(monkeypatch, effect, unit):
    # With one effect and the usual draws for the sets, the two use the same random numbers.
    monkeypatch.setattr(reports, "EFFECTS", {effect: unit})
    monkeypatch.setattr(reports, "QUICK_SETS", {})
    row = reports.replicate(np.random.default_rng(0), "fresh", **ECONOMY)
    row = reports.with_findings(pd.DataFrame([row])).iloc[0]
    row = row.rename(lambda name: name.removesuffix(f" {effect}"))

    rng = np.random.default_rng(0)
    options = {"unit": unit, "draws": reports.REPLICAS, "seed": rng, "progress": False}
    report = draw(rng, **ECONOMY).model.report(reports.HORIZONS[-1], **options)
    assert row["finding"] == report.finding
    assert row[report.evidence.index].tolist() == pytest.approx(report.evidence.tolist(), rel=1e-4)
