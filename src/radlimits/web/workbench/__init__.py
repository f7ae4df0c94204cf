"""What the web page and its JSON API do, apart from HTTP."""
