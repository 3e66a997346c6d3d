"""Track tables: CSV files with one row for each body and time."""
