"""Build the website in book/html. No flow is run."""

import shutil
import sys

from tools.website.build import build
from tools.website.sources import ROOT

SITE = ROOT / "book" / "html"

shutil.rmtree(SITE, ignore_errors=True)
warnings = build(SITE)
if warnings:
    sys.exit(f"{warnings}\ndocs: Sphinx found the faults above")
print(f"The documentation: {SITE.relative_to(ROOT)}/index.html")
