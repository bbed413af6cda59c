"""One module for each query. `table.py` lists them, and docs/development.md shows how to add one."""
