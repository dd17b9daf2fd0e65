"""Result folders of any kind: `stored` opens and filters their tables, and `export` writes rows for other tools."""
