"""The body that is analysed: its mesh, its named sets and its probes."""
