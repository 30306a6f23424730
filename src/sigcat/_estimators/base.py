"""What scikit-learn expects of both estimators."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from sigcat._encoding import as_rows
from sigcat._searches import ScoreTable
from sigcat._threads import thread_count


class CategoricalClusterer(ClusterMixin, BaseEstimator):
    n_jobs: int | None
    _score_table: ScoreTable

    def predict(self, X: Any) -> np.ndarray:
        """The best cluster for each row. Values that were not seen in `fit` are skipped."""
        X = self._checked(X)
        return self._score_table.labels(X, thread_count(self.n_jobs))

    def _checked(self, X: Any, fitting: bool = False) -> Any:
        if not fitting:
            check_is_fitted(self, "labels_")
        return validate_data(self, as_rows(X), reset=fitting, skip_check_array=True)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.categorical = tags.input_tags.string = tags.input_tags.allow_nan = True
        return tags
