"""Messages, tables and the checks of arguments."""
