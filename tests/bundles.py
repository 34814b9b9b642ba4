"""Tar and zip files, made in memory."""

import io
import tarfile
import zipfile


def tar_of(files, form=tarfile.GNU_FORMAT):
    made = io.BytesIO()
    with tarfile.open(fileobj=made, mode="w", format=form) as bundle:
        for path, content in files.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mode, entry.mtime = len(content), 0o640, 1_700_000_000
            bundle.addfile(entry, io.BytesIO(content))
    return made.getvalue()


def zip_of(files):
    made = io.BytesIO()
    with zipfile.ZipFile(made, "w") as bundle:
        for path, content in files.items():
            bundle.writestr(zipfile.ZipInfo(path, (2024, 1, 1, 0, 0, 0)), content, zipfile.ZIP_DEFLATED)
    return made.getvalue()
