"""The page loads whatever types Windows' registry gives to its files."""

import mimetypes

import pytest

from radlimits.web.app import create_app


@pytest.mark.parametrize(
    ("suffix", "kind"), [(".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")]
)
def test_the_types_of_the_pages_files_do_not_depend_on_the_system(tmp_path, suffix, kind):
    mimetypes.add_type("text/plain", suffix)
    create_app(tmp_path)
    assert mimetypes.guess_type(f"file{suffix}")[0] == kind
