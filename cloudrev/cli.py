"""The `cloudrev` command. Results go to standard output, and everything else to standard error."""

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from . import __version__

if TYPE_CHECKING:
    import pandas as pd

TABLE_COLUMNS = ["zone", "instance_type", "os", "mean_price", "p_L", "p_H", "pi", "fits_model", "note"]


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        print(f"cloudrev: error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("cloudrev: error: out of memory. Give it fewer files at a time", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cloudrev", description="A course on revenue in the cloud's spot market."
    )
    parser.add_argument("--version", action="version", version=f"cloudrev {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)

    summary = "open the course in JupyterLab"
    lab = commands.add_parser("lab", help=summary, description=summary)
    lab.add_argument(
        "dir",
        metavar="DIR",
        nargs="?",
        type=Path,
        default=Path("cloudrev-course"),
        help="the folder for your copy of the notebooks (default: %(default)s)",
    )
    lab.set_defaults(run=_lab)

    summary = "fit the model to each product in spot price histories"
    calibrate = commands.add_parser("calibrate", help=summary, description=summary)
    calibrate.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        help="JSON, CSV or TSV, plain or compressed, or a folder of such files",
    )
    calibrate.add_argument(
        "--on-demand",
        metavar="PRICE_OR_FILE",
        help="dollars an hour, or a price list; needed unless the files carry on-demand prices",
    )
    calibrate.add_argument("--start", metavar="T", help="start of the period, such as 2015-03-01 (UTC)")
    calibrate.add_argument(
        "--end", metavar="T", help="end of the period; a date alone means its first instant"
    )
    calibrate.add_argument(
        "--format", choices=["table", "csv", "json"], default="table", help="csv and json give every column"
    )
    calibrate.set_defaults(run=_calibrate)
    return parser


def _lab(args: argparse.Namespace) -> None:
    from .course import open_lab

    open_lab(args.dir)


def _calibrate(args: argparse.Namespace) -> None:
    # Imported here, so that `cloudrev --help` does not wait for pandas.
    from .spot import DataWarning, calibrate, describe, read_history

    if sys.stderr.isatty():
        print("Reading and calibrating...", file=sys.stderr)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        history = read_history(args.files, args.on_demand, args.start, args.end)
        if args.on_demand is None and history["on_demand"].isna().all():
            raise ValueError("the files carry no on-demand prices. Give --on-demand a price or a price list")
        statistics, fits = describe(history), calibrate(history)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"cloudrev: warning: {message}", file=sys.stderr)

    results = statistics.drop(columns="note").join(fits.drop(columns=["zone", "instance_type", "os"]))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # the locale's code page may lack a label's letters
    print({"table": _as_table, "csv": _as_csv, "json": _as_json}[args.format](results))


def _as_table(results: "pd.DataFrame") -> str:
    shown = results[TABLE_COLUMNS].assign(fits_model=results["fits_model"].map({True: "yes", False: "no"}))
    if not shown["note"].any():
        shown = shown.drop(columns="note")
    rows = shown.to_string(index=False, float_format="{:.3f}".format, na_rep="-").split("\n")
    priced = results["p_L"].notna().sum()
    products_fit = "product fits" if priced == 1 else "products fit"
    summary = f"{results['fits_model'].sum():,} of {priced:,} {products_fit} the model."
    if priced < len(results):
        summary += f" No on-demand price for {len(results) - priced:,} more."
    return "\n".join([*(row.rstrip() for row in rows), "", summary])


def _as_csv(results: "pd.DataFrame") -> str:
    # A spreadsheet would run a label that starts like a formula, even after a semicolon where that is its
    # delimiter. An apostrophe keeps it text.
    labels = {
        name: results[name].str.replace(r'(^|;)([\s"]*[=+@-])', r"\1'\2", regex=True)
        for name in ("zone", "instance_type", "os")
    }
    return results.assign(**labels).to_csv(index=False, lineterminator="\n").removesuffix("\n")


def _as_json(results: "pd.DataFrame") -> str:
    rows = results.astype(object).where(results.notna(), None).to_dict("records")
    return json.dumps(rows, indent=2, allow_nan=False)
