"""The local page of `notchwise serve`.

The server only passes requests to worker processes, which it can stop. They run the `jobs`, and the page in `static/`
shows what those send.
"""
