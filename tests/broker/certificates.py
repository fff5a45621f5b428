"""A private authority with a certificate for the broker and one for a client, and a stranger's."""

import subprocess

CLIENT = "certified"
_KEY = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "30"]
_AUTHORITY = ["basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign"]
_LEAF = ["basicConstraints=CA:FALSE"]


def make(folder, variables):
    """The broker's names 127.0.0.1 alone, so "localhost" is a wrong host name."""
    for name, signer, extensions in [
        ("ca", None, _AUTHORITY),
        ("stranger", None, _AUTHORITY),
        ("broker", "ca", [*_LEAF, "subjectAltName=IP:127.0.0.1"]),
        (CLIENT, "ca", _LEAF),
    ]:
        command = ["openssl", "req", "-x509", "-config", "/dev/null", "-subj", f"/CN={name}", *_KEY]
        command += ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
        command += ["-CA", f"{signer}.pem", "-CAkey", f"{signer}.key"] if signer else []
        command += [word for each in extensions for word in ("-addext", each)]
        subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
