"""Matrix products on one thread, so that their last bits cannot depend on the machine's cores."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (It brings a BLAS of its own, which must be loaded to be found.)
from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[Any]:
    return _libraries().limit(limits=1, user_api="blas")
