"""Print the names of the first pages that lie where the window's Help looks."""

from quakeline.resources import MANUAL

if __name__ == "__main__":
    print(*sorted(page.name for page in MANUAL.glob("index*.html")))
