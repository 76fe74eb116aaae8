"""Runs SQL on Spark or DuckDB for helper-connection.R. Usage: engine.py ENGINE FOLDER

Each line of input is a statement, as a JSON string. Each line of output is its reply.
"""

import json
import os
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal

Reply = tuple[Sequence[str], Sequence[Sequence[object]]]
Engine = Callable[[str], Reply]


def start_spark(folder: str) -> Engine:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
    from pyspark.sql import SparkSession

    # Short queries end before the optimising compiler would pay for itself.
    java = f"-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir={folder}"
    settings = {
        "spark.master": "local[2]",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": java,
        "spark.local.dir": folder,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": os.path.join(folder, "warehouse"),
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()

    def run(statement: str) -> Reply:
        frame = session.sql(statement)
        return frame.columns, frame.collect()

    return run


def start_duckdb(folder: str) -> Engine:
    import duckdb

    connection = duckdb.connect(
        config={"threads": 2, "temp_directory": folder, "autoinstall_known_extensions": False}
    )

    def run(statement: str) -> Reply:
        cursor = connection.execute(statement)
        return [column[0] for column in cursor.description or []], cursor.fetchall()

    return run


def as_column(values: Sequence[object]) -> dict[str, object]:
    """As R's drivers do, gives decimals and long integers as doubles."""
    known = [value for value in values if value is not None]
    if all(isinstance(value, bool) for value in known):
        kind = "logical"
    elif all(isinstance(value, int) and abs(value) < 2**31 for value in known):
        kind = "integer"
    elif all(isinstance(value, (int, float, Decimal)) for value in known):
        kind = "double"
    else:
        kind = "character"

    def text(value: object) -> str:
        # R reads hexadecimal without rounding.
        return float(str(value)).hex() if kind == "double" else str(value)

    return {"kind": kind, "values": [None if value is None else text(value) for value in values]}


def main(engine: str, folder: str) -> None:
    # What the engine prints must not mix with the replies.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    run = {"Spark": start_spark, "DuckDB": start_duckdb}[engine](folder)
    for line in sys.stdin:
        reply: dict[str, object]
        try:
            names, rows = run(json.loads(line))
            columns = [as_column([row[at] for row in rows]) for at in range(len(names))]
            reply = {"names": names, "columns": columns}
        except Exception as error:
            reply = {"error": str(error)[:2000]}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
