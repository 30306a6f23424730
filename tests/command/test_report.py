"""The report in a browser, and users' text in every output."""

import csv
import io

import numpy as np
import pandas as pd

from sigcat import CategoricalMixture

MARKUP = '"><script>alert(1)</script><img src=x onerror=alert(2)>'


def test_the_report_shows_every_part(cluster, table, open_page):
    run = cluster(table.assign(id=range(150), age=np.arange(150) % 47))
    page = open_page(run.folder / "report.html")
    assert page.inner_text("#verdict h2") == run.stdout.splitlines()[0]
    headings = page.locator(".card h3").all_inner_texts()
    assert [int(heading.split()[3]) for heading in headings] == run.summary["cluster_sizes"]
    assert page.locator("#curve circle").count() == 5
    assert page.locator("#null rect").first.is_visible()
    assert "id\tLeft out: it looks like an identifier." in page.inner_text("#columns")

    trait = page.locator(".card tbody tr").first
    column, value = trait.locator("bdi").all_inner_texts()
    inside, agrees = np.array(run.labels) == 1, table[column] == value
    assert trait.locator("td").all_inner_texts() == [
        f"{agrees[rows].mean():.0%}" for rows in (inside, ~inside)
    ]

    block = page.locator(".heatmap tbody").first
    column, value = block.locator("bdi").all_inner_texts()[:2]
    shares = (table[column] == value).groupby(run.labels).mean()
    assert block.locator("td").all_inner_texts()[:3] == [f"{share:.0%}" for share in shares]

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_users_text_stays_text(cluster, save, table, open_page):
    words = {"Never": MARKUP, "Rarely": "=1+1", "Often": "\x1b[2J{{ 7*7 }}", "Always": "@SUM(A1)"}
    table = table.replace(words).rename(columns={"q1": MARKUP, "q2": "-A1", "q3": "\x1b]0;title\x07"})
    run = cluster(save(table.assign(**{"<i>\x1b[31m": "same"}), "a&amp;b.csv"))
    page = open_page(run.folder / "report.html")
    assert page.locator("script, img, i").count() == 0
    assert MARKUP in page.inner_text("#profiles")
    assert "{{ 7*7 }}" in page.inner_text("#profiles")
    assert page.title() == "Clusters in a&amp;b.csv"
    assert r"\x1b[31m" in run.stderr
    assert "\x1b" not in run.stdout + run.stderr + run.text("report.html")
    for name in ["labels.csv", "profiles.csv"]:
        cells = {cell for row in csv.reader(io.StringIO(run.text(name))) for cell in row}
        assert {"'=1+1", "'@SUM(A1)", "'-A1"} <= cells
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)


def test_an_empty_cluster_is_shown_as_empty(cluster, table, monkeypatch):
    fit = CategoricalMixture.fit

    def fit_and_empty_one(self, X):
        fit(self, X)._score_table.bias[0] = -1000
        self.labels_ = self.predict(X)
        return self

    monkeypatch.setattr(CategoricalMixture, "fit", fit_and_empty_one)
    run = cluster(table, "-k", 3)
    assert run.summary["cluster_sizes"][2] == 0
    assert "No row fits this cluster best" in run.text("report.html")
    assert "nan" not in run.text("profiles.csv")


def test_a_tick_box_is_shown_as_ticked(cluster, questionnaire):
    table, truth = questionnaire(strength=0.7)
    run = cluster(table.assign(**{"Pets [Cat]": pd.Series("Cat", table.index).where(truth == 1)}))
    assert "Pets [Cat] = ticked" in run.stdout
    assert "Pets [Cat],Cat," in run.text("profiles.csv")
