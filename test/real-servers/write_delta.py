"""Copies a Parquet file to a Delta table, and deletes one finding before a checkpoint and one after it."""

import sys
from pathlib import Path

import pyarrow.parquet
from deltalake import DeltaTable, write_deltalake

source, folder, first_id, second_id = sys.argv[1:]
rows = pyarrow.parquet.read_table(source, partitioning=None)
for half in (rows.slice(0, 10), rows.slice(10)):
    write_deltalake(folder, half, mode="append", partition_by=["finding_region", "cf_processed_time"])
DeltaTable(folder).delete(f"finding_id = '{first_id}'")
DeltaTable(folder).create_checkpoint()
DeltaTable(folder).delete(f"finding_id = '{second_id}'")
# As the log's clean-up does, so that only the checkpoint knows the earlier files.
for version in range(3):
    (Path(folder) / "_delta_log" / f"{version:020}.json").unlink()
