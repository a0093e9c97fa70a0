"""The dashboard. The server draws each page whole, and a small script swaps it in when the state has moved."""
