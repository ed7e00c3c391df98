"""The flags and subcommands that only one detector has, in a module of that detector's name.

Its ``detect`` takes the shared flags as a `Run`. With a ``train`` as well, the two make a group,
whose help is the module's docstring.
"""
