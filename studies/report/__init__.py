"""The HTML pages.

A kind gives its `content`, `page` fills the template, and `writing` puts the files in the folder. `sheet` is the
one page of a one-off question. Both templates extend base.html, which has the style, and use the macros of parts.html.
"""
