import ssl

import pytest
import trustme

from tests.service.harness import Server

from .conftest import LIST, TOKEN, Site


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "localhost:80@rebound.example"},
    ],
)
def test_other_sites_can_neither_read_nor_submit(site, headers):
    before = [job["id"] for job in site.json("api/v1/jobs")["jobs"]]
    for path, body in [
        ("", None),
        ("metrics", None),
        ("api/v1/jobs", None),
        ("api/v1/jobs?stock=6000", LIST),
    ]:
        assert site.fetch(path, body, headers)[0] == 403
    assert [job["id"] for job in site.json("api/v1/jobs")["jobs"]] == before


def test_a_link_may_be_followed_but_no_form_sent(site):
    navigation = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    with site.open("", None, navigation) as response:
        assert response.status == 200
        assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    assert site.fetch("api/v1/jobs?stock=6000", LIST, navigation)[0] == 403


@pytest.mark.parametrize("host", ["localhost:8080", "[::1]:8080", "127.0.0.1"])
def test_our_own_origin_passes(site, host):
    assert site.fetch("api/v1/jobs", None, {"Host": host, "Origin": f"http://{host}"})[0] == 200


def test_tls_and_tokens_cover_every_route(tmp_path):
    authority, anonymous, known = trustme.CA(), ssl.create_default_context(), ssl.create_default_context()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem := tmp_path / "server.pem")
    authority.configure_trust(anonymous)
    authority.configure_trust(known)
    authority.issue_cert("planner.example").configure_cert(known)
    (tmp_path / "tokens").write_text(TOKEN)
    flags = ["--tls-cert", pem, "--tls-key", pem, "--tls-client-ca", tmp_path / "ca.pem"]
    with Server(tmp_path, "--http", "127.0.0.1:0", "--token-file", tmp_path / "tokens", *flags) as server:
        site = Site(server.dashboard, known, Authorization=f"Bearer {TOKEN}")
        job = site.submit()
        reads = ["", "metrics", "api/v1/jobs", job, f"{job}/events", f"{job}/order", f"{job}/plan.csv"]
        reads += [f"{job.replace('api/v1', 'page')}/{name}" for name in ("view", "history")]
        for path, body in [
            *((path, None) for path in reads),
            (f"{job}/stop", b""),
            ("api/v1/jobs?stock=6000", LIST),
        ]:
            assert site.fetch(path, body)[0] in (200, 201)
            for wrong in ("", "Bearer wrong", f"Basic {TOKEN}"):
                assert site.fetch(path, body, {"Authorization": wrong})[0] == 401
        for stranger in (Site(site.url, anonymous), Site(site.url.replace("https", "http"))):
            with pytest.raises(OSError):
                stranger.fetch("metrics", None, site.headers)
    assert TOKEN not in server.log.read_text()
