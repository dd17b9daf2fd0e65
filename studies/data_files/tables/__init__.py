"""One reader for tables in CSV, TSV and xlsx files, as people save them."""
