"""Real questionnaires, as people saved them."""

import pytest

DIVORCE = ["semicolon_divorce.csv", "excel_divorce.xlsx"]


def test_a_surveymonkey_export(cluster, shared, open_page):
    run = cluster(shared / "surveys/surveymonkey_starwars.csv")
    assert run.summary["n_rows"] == len(run.labels) == 1186
    assert len(run.summary["columns_used"]) == 37
    assert run.summary["columns_left_out"] == {"RespondentID": "identifier"}
    assert run.rows["RespondentID"][0] not in run.text("report.html")
    page = open_page(run.folder / "report.html")
    assert page.inner_text("#verdict h2").startswith("Evidence of clusters")
    assert "Han Solo" in page.text_content("#profiles")


# The fixture lowers --k-max, so the first case puts the default back.
@pytest.mark.parametrize("flags", [["--k-max", 10], ["-k", 2], ["--exclude", "Atr23"]])
def test_the_divorce_files_give_the_same_clusters(cluster, shared, flags):
    # They differ in the last column's name and in one cell, where the workbook has ';' for 0.
    text, workbook = (cluster(shared / "surveys" / name, *flags) for name in DIVORCE)
    differences = (text.rows.iloc[:, :55].to_numpy() != workbook.rows.iloc[:, :55].to_numpy()).nonzero()
    assert [positions.tolist() for positions in differences] == [[0], [22]]
    assert len(text.labels) == 170
    assert text.labels == workbook.labels
