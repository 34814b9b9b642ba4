"""An archive in place, for other programs: as a mounted folder, and over HTTP."""
