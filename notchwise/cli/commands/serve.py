"""`notchwise serve`: the local page."""

import click


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), help="By default 8642, or any free one if that is taken.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def serve(port: int | None, no_browser: bool) -> None:
    """A page in your browser, where Kt and the life follow the dimensions as you drag them.

    It is served to this machine alone, and needs no internet.
    """
    import threading
    import webbrowser

    from notchwise.web.server import HOST, listen, serve_page

    with listen(port) as listener:
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        click.echo(f"notchwise is at {address} (Ctrl-C stops it)")
        if not no_browser:  # a browser in the terminal would keep this thread
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        serve_page(listener)
