"""What is on disk: each stored format's schema, version and migrations, one module a format.

Nothing here imports a class that the program works with, so renaming one changes no file.
docs/stored-formats.md says what the fields mean, and how to change a format.
"""
