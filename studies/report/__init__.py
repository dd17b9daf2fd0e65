"""The HTML page.

A kind gives its `content`, `page` fills the template, and `writing` puts the files in the folder.
"""
