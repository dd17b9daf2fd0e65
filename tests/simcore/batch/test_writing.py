import errno
import io
import os
import random

import numpy as np
import pyarrow.parquet as pq
import pytest

from simcore.batch import columns, files
from simcore.batch.encoding import encode_table


@pytest.mark.parametrize("size", [0, 5, 2**20 - 1, 2**20, 2**20 + 1, 3 * 2**20 + 4096, 2_500_001])
def test_a_part_is_written_to_the_byte(tmp_path, size):
    content = random.Random(size).randbytes(size)
    files.write_part(tmp_path / "part", memoryview(content))
    assert (tmp_path / "part").read_bytes() == content


@pytest.mark.skipif(not hasattr(os, "O_DIRECT"), reason="no direct writes here")
def test_only_a_refusal_of_direct_writes_is_passed_over(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError(cause, os.strerror(cause))

    monkeypatch.setattr(files, "_write_directly", refuse)
    content, cause = bytes(2**21), errno.EINVAL
    files.write_part(tmp_path / "part", memoryview(content))
    assert (tmp_path / "part").read_bytes() == content
    cause = errno.ENOSPC
    with pytest.raises(OSError, match=os.strerror(cause)):
        files.write_part(tmp_path / "other", memoryview(content))


def test_a_table_that_is_larger_on_disk_than_in_memory():
    # Every row group repeats the dictionary of labels.
    texts = [random.Random(number).randbytes(150_000).hex() for number in range(8)]
    codes = np.zeros(2**20, np.int32)
    codes[np.arange(0, codes.size, 2**15)] = np.arange(32) % 8
    labels = columns.coded_labels(columns.labels(texts), codes)
    table = columns.table(columns.schema({"label": columns.LABEL}), {"label": labels})
    encoded = encode_table("rows", table)
    assert encoded.content.size > table.nbytes + 2**16
    read = pq.read_table(io.BytesIO(encoded.content), read_dictionary=["label"])["label"]
    assert len(read) == codes.size and read[3 * 2**15].as_py() == texts[3]
