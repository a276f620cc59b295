"""A root certificate without a Subject Key Identifier verifies, and nothing else is let through."""

import ssl
import threading
from datetime import UTC, datetime, timedelta
from http.server import ThreadingHTTPServer
from ipaddress import ip_address

import pytest
import requests
import urllib3
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.fetch.site import Handler, Site, events

PEM = serialization.Encoding.PEM
KEY = ec.generate_private_key(ec.SECP256R1())


def certificate(subject, extension, days=1):
    now = datetime.now(UTC)
    return (
        x509.CertificateBuilder()
        .subject_name(x509.Name.from_rfc4514_string(f"CN={subject}"))
        .issuer_name(x509.Name.from_rfc4514_string("CN=root"))
        .public_key(KEY.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(2))
        .not_valid_after(now + timedelta(days))
        .add_extension(extension, critical=subject == "root")
        .sign(KEY, hashes.SHA256())
        .public_bytes(PEM)
    )


@pytest.fixture
def strict(monkeypatch):
    """The defaults of Python 3.13, on any version."""

    def stricter(make):
        def made(*arguments, **options):
            context = make(*arguments, **options)
            context.verify_flags |= ssl.VERIFY_X509_STRICT
            return context

        return made

    for module, name in [
        (ssl, "create_default_context"),
        (urllib3.connection, "create_urllib3_context"),
    ]:
        monkeypatch.setattr(module, name, stricter(getattr(module, name)))


@pytest.mark.parametrize("fault", [None, "untrusted", "expired", "another host"])
def test_only_the_strict_flag_is_dropped(strict, home, tmp_path, monkeypatch, fault):
    host = (
        x509.DNSName("a.invalid")
        if fault == "another host"
        else x509.IPAddress(ip_address("127.0.0.1"))
    )
    leaf = certificate("site", x509.SubjectAlternativeName([host]), -1 if fault == "expired" else 1)
    key = KEY.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "site.pem").write_bytes(leaf + key)
    (tmp_path / "root.pem").write_bytes(certificate("root", x509.BasicConstraints(True, None)))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    if fault != "untrusted":
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "root.pem"))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "site.pem")

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        site = server.site = Site(f"127.0.0.1:{server.server_port}", home)
        site.settings.update(workbooks_url=f"https://{site.host}/file", retries=0)
        site.workbook("m0s2", "11301", events())
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            report = site.fetch("m0s2")
            with pytest.raises(requests.exceptions.SSLError):
                requests.get(site.settings["workbooks_url"], timeout=10)
        finally:
            server.shutdown()
    assert len(report.new) == (fault is None)
    assert ["no secure connection" in each for each in report.failed] == [True] * bool(fault)
