"""Pages, from their templates in assets/ to the disk."""

from pathlib import Path

import jinja2

from invaders.config.paths import ASSETS, write_atomically
from invaders.errors import InvadersError
from invaders.session.own_files import check_replaceable


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def check_page_place(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InvadersError(f"{path} is not the name of a page. Give --out a file name that ends in .html.")
    check_replaceable(path, "page")


def write_page(path: Path, text: str) -> None:
    try:
        write_atomically(path, text.encode(errors="replace"))
    except OSError as error:
        raise InvadersError(f"Cannot write {path}: {error.strerror}. Choose another place with --out.") from error
