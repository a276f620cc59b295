"""Reads every table, view and macro of a warehouse. It imports nothing of twmort."""

import json
import sys

import duckdb

MACRO_ARGUMENTS = {"excess_countries": "'2011-01', '2011-12'"}


def contents(path):
    """For each, the number of rows and the sum of each column of floats; the nation's, if it has areas."""
    with duckdb.connect(str(path), read_only=True) as database:
        names = database.execute(
            "select table_schema || '.' || table_name from information_schema.tables"
        ).fetchall()
        macros = database.execute(
            "select schema_name, function_name from duckdb_functions() where not internal"
        ).fetchall()
        names += [(f"{schema}.{name}({MACRO_ARGUMENTS[name]})",) for schema, name in macros]
        found = {}
        for (name,) in names:
            rows = database.sql(f"from {name}")
            if "area_code" in rows.columns:
                rows = rows.filter("area_code = 'TW'")
            floats = [c for c, t in zip(rows.columns, rows.types, strict=True) if t == "DOUBLE"]
            sums = ", ".join(["count(*)", *(f'sum("{column}")' for column in floats)])
            found[name] = list(rows.aggregate(sums).fetchall()[0])
        return found


if __name__ == "__main__":
    json.dump([duckdb.__version__, contents(sys.argv[1])], sys.stdout)
