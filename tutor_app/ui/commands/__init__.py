"""What each action does: ask the user whatever is needed, and pass it on to the session."""
