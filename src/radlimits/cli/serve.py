"""`radlimits serve`: the workbench in a browser."""

import click

from radlimits.base.language import tr
from radlimits.cli import console, options


@click.command()
@click.argument("folder", default=".", type=options.PATH)
@click.option(
    "--port",
    default=8929,
    type=click.IntRange(0, 65535),
    show_default=True,
    metavar="N",
    help="0 picks a free one.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the page.")
def serve(folder: str, port: int, no_browser: bool) -> None:
    """Open the workbench: a web page on this computer.

    It reads and writes only inside FOLDER, by default the current one. Its JSON API is described at
    /openapi.json.
    """
    import threading
    import webbrowser

    from radlimits.web import app

    def announce(address: str) -> None:
        console.tell(tr("The workbench is at {address} (Ctrl+C stops it).", address=address))
        if not no_browser:
            # Opening some browsers returns only when they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    app.serve(folder, port, announce)
