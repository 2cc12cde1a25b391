"""The public names. `core/__init__.py` lists them, and loads each when it is first used."""
