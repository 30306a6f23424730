"""An invented travel survey, written as a form service would export it."""

import csv
import io
import random
from datetime import datetime, timedelta

_N_ROWS = 600
_DRIVERS_RIDERS_CYCLISTS = [0.46, 0.33, 0.21]
_MEAN_AGES = [48, 39, 35]
_STOP_EARLY = 0.1
_OFTEN = ["Never", "Rarely", "Sometimes", "Often", "Always"]
_AGREE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]

# Each question's answers, and their odds in each group.
_CHOICES = {
    "Way to work": (
        ["Car", "Bus", "Train", "Bicycle", "On foot"],
        [[16, 1, 2, 1, 1], [2, 9, 8, 1, 1], [1, 1, 1, 12, 6]],
    ),
    "Cars at home": (["None", "One", "Two or more"], [[1, 9, 12], [10, 8, 2], [8, 10, 2]]),
    "Season ticket": (["Yes", "No"], [[1, 9], [8, 2], [2, 8]]),
    "Home": (["Centre", "Suburb", "Village"], [[1, 5, 5], [4, 6, 1], [8, 3, 1]]),
}
# Each scale's answers, and the typical one in each group.
_RATINGS = {
    "I drive to the shops": (_OFTEN, [3.3, 1.2, 0.9]),
    "I check timetables": (_OFTEN, [0.8, 3.2, 1.5]),
    "I cycle at weekends": (_OFTEN, [0.9, 1.1, 3.1]),
    "Parking costs too much": (_AGREE, [3.2, 1.9, 1.2]),
    "Buses should run later": (_AGREE, [1.7, 3.3, 2.2]),
    "We need more cycle lanes": (_AGREE, [1.1, 2.2, 3.5]),
}
_TICKS = "What matters on a trip?"
_TICKED = {
    "Speed": [0.8, 0.4, 0.4],
    "Cost": [0.2, 0.7, 0.5],
    "Comfort": [0.7, 0.3, 0.1],
    "Exercise": [0.1, 0.2, 0.8],
}


def survey_csv() -> str:
    draw = random.Random(0)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Timestamp", "Duration (in seconds)", *_CHOICES, _TICKS, *_RATINGS, "Age"])
    sent = datetime(2025, 3, 3, 8)
    for group in draw.choices(range(3), _DRIVERS_RIDERS_CYCLISTS, k=_N_ROWS):
        sent += timedelta(seconds=draw.randrange(60, 3000))
        answers = [draw.choices(values, odds[group])[0] for values, odds in _CHOICES.values()]
        answers.append(
            "; ".join(option for option, chances in _TICKED.items() if draw.random() < chances[group])
        )
        answers += [
            scale[min(max(round(draw.gauss(typical[group], 0.95)), 0), 4)]
            for scale, typical in _RATINGS.values()
        ]
        answers.append(str(min(max(round(draw.gauss(_MEAN_AGES[group], 11)), 18), 80)))
        n_given = draw.randrange(1, len(answers)) if draw.random() < _STOP_EARLY else len(answers)
        blanks = [""] * (len(answers) - n_given)
        writer.writerow([sent, round(n_given * draw.uniform(8, 25)), *answers[:n_given], *blanks])
    return text.getvalue()
