"""Has Spark write the tables in `lake`, and count them into `expected.json`.

Run it in this folder, with pyspark 4.0.1, as `python write.py delta-spark_2.13-4.0.0.jar,delta-storage-4.0.0.jar`.
"""

import json
import shutil
import sys
import uuid
from pathlib import Path

from pyspark.sql import SparkSession

Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
LAKE = Path("lake").resolve()
CONTROLS = LAKE / "reference/securityhub_controls"
VECTORS = "'delta.enableDeletionVectors' = true"
BY_NAME = "'delta.columnMapping.mode' = 'name'"

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.jars", sys.argv[1])
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
    .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.shuffle.partitions", "1")
    .config("spark.sql.parquet.compression.codec", "zstd")
    .config("spark.hadoop.parquet.block.row.count.limit", "30000")
    .config("spark.databricks.delta.snapshotPartitions", "1")
    .config("spark.databricks.delta.writeChecksumFile.enabled", "false")
    .config("spark.databricks.delta.merge.repartitionBeforeWrite.enabled", "false")
    .getOrCreate()
)


def folder_of(company):
    return LAKE / company / "aws_securityhub_findings_1_0"


def findings(start, end, region="if(id % 2 = 0, 'us-east-1', 'eu-west-1')"):
    return f"""SELECT concat('f', id) finding_id, 'Security Hub' product_name,
        timestamp'2026-01-04 12:00:00' cf_processed_time, '111122223333' aws_account_id, {region} finding_region,
        '2026-01-04T10:00:00Z' updated_at, 'ACTIVE' RecordState,
        named_struct('SecurityControlId', concat('S3.', id % 7), 'Status', if(id % 5 = 0, 'FAILED', 'PASSED'),
            'AssociatedStandards', array(named_struct('StandardsId', 'standards/a/v/1'))) compliance,
        named_struct('Status', 'NEW') workflow, named_struct('Label', 'HIGH') severity,
        map('a', named_struct('b', 1)) tags
        FROM range({start}, {end}, 1, 1)"""


def write(folder, properties, rows, *statements, partitions=""):
    table = f"delta.`{folder}`"
    spark.sql(f"CREATE TABLE {table} USING delta {partitions} TBLPROPERTIES ({properties}) AS {rows}")
    for statement in statements:
        spark.sql(statement.replace("THE_TABLE", table))


def delete(condition):
    return f"DELETE FROM THE_TABLE WHERE {condition.replace('NUMBER', 'int(substr(finding_id, 2))')}"


def move_vectors_into_log(folder):
    """Spark reads a vector that is in the log, but does not write one there."""
    commit = sorted((folder / "_delta_log").glob("*.json"))[-1]
    actions = [json.loads(line) for line in commit.read_text().splitlines()]
    for vector in [action["add"]["deletionVector"] for action in actions if "add" in action]:
        number = sum(
            Z85.index(letter) * 85 ** (4 - at % 5) << 32 * (3 - at // 5)
            for at, letter in enumerate(vector["pathOrInlineDv"])
        )
        start = vector.pop("offset") + 4
        data = (folder / f"deletion_vector_{uuid.UUID(int=number)}.bin").read_bytes()
        data = data[start : start + vector["sizeInBytes"]] + bytes(-vector["sizeInBytes"] % 4)
        words = [int.from_bytes(data[at : at + 4], "big") for at in range(0, len(data), 4)]
        text = "".join(Z85[word // 85**power % 85] for word in words for power in (4, 3, 2, 1, 0))
        vector.update(storageType="i", pathOrInlineDv=text)
    commit.write_text("".join(json.dumps(action) + "\n" for action in actions))
    for file in [*folder.glob("*.bin"), *folder.rglob(".*.crc")]:
        file.unlink()
    spark._jvm.org.apache.spark.sql.delta.DeltaLog.clearCache()


shutil.rmtree(LAKE, ignore_errors=True)
MERGE = f"""MERGE INTO THE_TABLE old USING ({findings(20, 50)}) new ON old.finding_id = new.finding_id
    WHEN MATCHED AND new.finding_region = 'eu-west-1' THEN UPDATE SET compliance.Status = 'FAILED'
    WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT *"""

# Several vectors in one file, each replaced, and then known only to a checkpoint.
write(
    folder_of("merged000001"),
    f"{VECTORS}, 'delta.checkpointInterval' = 3",
    findings(0, 40),
    delete("NUMBER IN (1, 2, 3)"),
    delete("NUMBER IN (7, 8)"),
    MERGE,
    delete("NUMBER = 11"),
    partitions="PARTITIONED BY (finding_region)",
)
for version in range(3):
    (folder_of("merged000001") / f"_delta_log/{version:020}.json").unlink()
# A block of 65,536 rows is kept as a bitmap, as runs or as a list. This table has each.
write(
    folder_of("blocks000001"),
    VECTORS,
    findings(0, 200_000, "'us-east-1'"),
    delete("NUMBER < 65536 AND NUMBER % 3 = 0 OR NUMBER BETWEEN 70000 AND 131100 OR NUMBER = 199999"),
)
write(folder_of("inline000001"), VECTORS, findings(0, 30), delete("NUMBER IN (0, 9, 29)"))
move_vectors_into_log(folder_of("inline000001"))
# Mapped only later, so that the files have a column `workflow` which is not the table's.
write(
    folder_of("renamed00001"),
    VECTORS,
    findings(0, 30).replace("'NEW'", "'SUPPRESSED'"),
    f"ALTER TABLE THE_TABLE SET TBLPROPERTIES ({BY_NAME})",
    "ALTER TABLE THE_TABLE DROP COLUMN workflow",
    "ALTER TABLE THE_TABLE RENAME COLUMN compliance.Status TO Former",
    "ALTER TABLE THE_TABLE ADD COLUMNS (workflow struct<Status: string>, compliance.Status string)",
    "UPDATE THE_TABLE SET compliance.Status = compliance.Former WHERE int(substr(finding_id, 2)) < 20",
    delete("NUMBER IN (4, 25)"),
)
for company, mode in (("byname000001", "name"), ("byid00000001", "id")):
    write(
        folder_of(company),
        f"{VECTORS}, 'delta.columnMapping.mode' = '{mode}'",
        findings(0, 40),
        MERGE,
        partitions="PARTITIONED BY (finding_region)",
    )
write(
    CONTROLS,
    f"{VECTORS}, {BY_NAME}",
    "SELECT concat('S3.', id) control_id, if(id = 1, 'LOW', 'CRITICAL') severity FROM range(0, 3, 1, 1)",
    "DELETE FROM THE_TABLE WHERE control_id = 'S3.0'",
)

COUNT = """SELECT concat_ws(' ', finding_region, coalesce(compliance.Status, '-'), coalesce(workflow.Status, '-'),
    compliance.AssociatedStandards[0].StandardsId) kind, count(*), sum(int(substr(finding_id, 2)))
    FROM delta.`{}` GROUP BY 1 ORDER BY 1"""
companies = sorted(each.name for each in LAKE.iterdir() if each.name != "reference")
counts = {each: [list(row) for row in spark.sql(COUNT.format(folder_of(each))).collect()] for each in companies}
Path("expected.json").write_text(json.dumps(counts) + "\n")
for file in LAKE.rglob(".*.crc"):
    file.unlink()
shutil.rmtree("spark-warehouse", ignore_errors=True)
