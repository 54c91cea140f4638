import pytest

from shared.runtime.primary import url_of_each_server


@pytest.mark.parametrize(
    ("url", "each"),
    [
        ("postgresql://u:p%2Cq@db/d?sslmode=disable", ["postgresql://u:p%2Cq@db/d?sslmode=disable"]),
        ("postgresql://u:p,q@db/d", ["postgresql://u:p,q@db/d"]),
        ("postgresql:///d?host=/run/postgresql", ["postgresql:///d?host=/run/postgresql"]),
        ("postgresql://a,b:5433/d", ["postgresql://a/d", "postgresql://b:5433/d"]),
        ("postgresql://u@[fd00::1]:1,[fd00::2]:2/d", ["postgresql://u@[fd00::1]:1/d", "postgresql://u@[fd00::2]:2/d"]),
        (
            "postgresql://u:p@a:1,b:2/d?target_session_attrs=read-write&sslrootcert=/etc/%E8%A8%BC.pem",
            [f"postgresql://u:p@{address}/d?sslrootcert=/etc/%E8%A8%BC.pem" for address in ("a:1", "b:2")],
        ),
    ],
)
def test_a_url_is_split_into_one_for_each_server(url, each):
    assert url_of_each_server(url) == each
