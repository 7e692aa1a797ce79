"""One module for each kind of file. Each has `read(path, lead, fs)`, which gives a `Recording`."""
