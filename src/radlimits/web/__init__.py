"""The server of `radlimits serve`: thin routes that call the API, and the page in static/."""
