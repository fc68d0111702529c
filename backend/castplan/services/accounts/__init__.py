"""Members, tokens and workspaces, and finding out who is asking."""
