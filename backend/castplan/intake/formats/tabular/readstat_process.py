"""Run as a program: parse the Stata or SPSS file on standard input, and print it as JSON.

ReadStat is written in C, and a damaged file can crash it, which must not end its caller. To start
quickly, this imports nothing of castplan's.
"""

import io
import json
import sys


def main(kind: str, encoding: str, most_columns: int, most_rows: int, most_cells: int) -> None:
    """Of a file that is over a limit, just enough is read to show that it is."""
    import pyreadstat

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A dump would put the file on disk.

    content = sys.stdin.buffer.read()
    parse = pyreadstat.read_sav if kind == "spss" else pyreadstat.read_dta
    options = {"output_format": "dict", "encoding": encoding or None}
    _, about = parse(io.BytesIO(content), metadataonly=True, **options)
    width, stated_rows = len(about.column_names), about.number_rows or 0
    most_rows = min(most_rows, most_cells // max(width, 1))
    columns = {}
    if width <= most_columns and stated_rows <= most_rows:
        columns, about = parse(io.BytesIO(content), row_limit=most_rows + 1, **options)
    variables = [
        {
            "name": name or "",
            "label": about.column_names_to_labels.get(name) or "",
            "labels": list(about.variable_value_labels.get(name, {}).items()),
            "values": columns.get(name, []),
        }
        for name in about.column_names
    ]
    print(json.dumps({"rows": stated_rows, "variables": variables}, default=str))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5]))
