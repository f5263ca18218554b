"""Every canceller, behind one interface. Start at `interface` and `methods`."""
