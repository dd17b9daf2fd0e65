"""The curve that fits best. Read `links`, `likelihood` and `maximum`; `condensing` shortens very long data."""
