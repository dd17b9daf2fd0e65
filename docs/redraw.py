"""`make pictures`: runs each page of the manual that has pictures, and keeps the figures that it draws."""

import shutil
import tempfile
from contextlib import chdir

from tests.manual import PAGES, ROOT, pictures, run_page

for page in PAGES:
    if drawn := {path: source for path, source in pictures(page).items() if source}:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            run_page(page)
            for path, source in drawn.items():
                shutil.copyfile(source, path)
                print(path.relative_to(ROOT))
