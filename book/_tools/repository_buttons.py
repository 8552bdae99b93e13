"""A Sphinx extension that adds the source and Binder buttons once the book has an address.

The GitHub workflow sets BOOK_REPOSITORY and BOOK_BRANCH. Without them there is no button.
"""

import os

from sphinx.application import Sphinx
from sphinx.config import Config


def add_buttons(app: Sphinx, config: Config) -> None:
    if not (address := os.environ.get("BOOK_REPOSITORY")):
        return
    config.html_theme_options.update(
        repository_url=address,
        repository_provider="github",
        repository_branch=os.environ.get("BOOK_BRANCH") or "main",
        use_repository_button=True,
        use_source_button=True,
        launch_buttons={
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", add_buttons)
    return {"parallel_read_safe": True}
