"""The service's HTTP face: routes, guards and the server that runs them."""
