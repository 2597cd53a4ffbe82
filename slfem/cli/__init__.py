"""The command line. Imports no numerical library until a command runs."""
