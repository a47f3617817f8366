"""Lets `python -m cloudrev` stand in for the `cloudrev` command."""

from .cli import main

raise SystemExit(main())
