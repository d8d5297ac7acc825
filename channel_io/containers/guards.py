"""Guards round a library's parser, and checks on what it would take on trust."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError


@contextmanager
def parsing(path: object, kind: str) -> Iterator[None]:
    """Report whatever a library raises on a damaged file, which can be any exception at all."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ZeroErrorError:
        raise
    except Exception as error:
        raise ZeroErrorError(f"{path} is not a readable {kind}: {error!s:.200}") from None


def open_zip(data: bytes) -> zipfile.ZipFile:
    """Open an archive that is within the limit unpacked. `zipfile` holds it to its stated sizes."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
    return archive


def checked_sparse(matrix: Any) -> Any:
    """A file's sparse matrix, if its indices are sound: SciPy follows them blindly."""
    limits.STATES.check(max(matrix.shape))
    if hasattr(matrix, "indptr"):
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("a sparse matrix is damaged")
        matrix.check_format(full_check=True)
    return matrix.tocoo()
