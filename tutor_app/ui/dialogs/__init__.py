"""Windows that the user asks for. Trouble never opens one: it gets a banner."""
