import numpy as np
import pytest

from sigcat._analysis.portraits import portraits_of
from sigcat._analysis.profiles import Profile
from sigcat._analysis.wording import clipped

SCALE = ["Never", "Rarely", "Sometimes", "Often", "Always"]


def yes_no(name, shares, context="", answered=100):
    yes = np.multiply(shares, answered)
    return Profile(
        f"{context} {name}", name, context, ["no", "yes"], 0, False, np.array([answered - yes, yes])
    )


def subjects(portrait):
    return [trait.profile.subject for trait in portrait.traits]


def test_clusters_that_share_their_strongest_answers_are_told_apart():
    alike = [yes_no(f"q{number}", [1, 1, 0]) for number in range(8)]
    first, second, _ = portraits_of(
        [*alike, yes_no("pet", [0.6, 0.4, 0.3]), yes_no("car", [0.3, 0.6, 0.4])], np.array([100, 100, 900])
    )
    assert "car: no" in first.name and "car: yes" in second.name


def test_a_description_draws_on_several_questions():
    grid = [yes_no(f"item {number}", [0.9, 0.1], "A grid") for number in range(8)]
    others = [yes_no(name, [0.8, 0.25]) for name in ["pet", "car"]]
    assert {"item 0", "pet", "car"} <= set(subjects(portraits_of(grid + others, np.array([100, 100]))[0]))


@pytest.mark.parametrize(
    ("n_ordered", "answers"), [(5, ["Never or Rarely", "Often or Always"]), (0, ["Never", "Always"])]
)
def test_neighbouring_answers_are_joined_only_on_a_scale(n_ordered, answers):
    counts = np.array([[50, 0], [40, 0], [10, 10], [0, 40], [0, 50]])
    portraits = portraits_of([Profile("q", "q", "", SCALE, n_ordered, False, counts)], np.array([100, 100]))
    assert [portrait.name for portrait in portraits] == [f"q: {answer}" for answer in answers]


def test_a_question_that_few_were_asked_describes_no_cluster():
    profiles = [yes_no("rare", [1, 0], answered=np.array([5, 100])), yes_no("pet", [0.7, 0.4])]
    assert subjects(portraits_of(profiles, np.array([100, 100]))[0]) == ["pet"]


def test_a_clipped_question_keeps_its_start_and_its_end():
    assert (
        clipped("I do not usually look forward to meeting new people", 36)
        == "I do not … to meeting new people"
    )
    assert all(len(clipped("word " * n + "x" * m, 20)) <= 20 for n in range(9) for m in range(1, 30))
