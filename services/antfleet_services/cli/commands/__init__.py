"""One file for each command, named after it. `main` imports only the one that is run."""
