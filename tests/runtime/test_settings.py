import pytest
from pydantic import ValidationError

from antfleet_services.runtime.settings import Settings

SECRET = "a-secret-of-some-length"


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"kafka": "kafka://broker:9092"}, "host:port"),
        ({"kafka_password": SECRET}, "must be set together"),
        ({"kafka_ca_file": __file__}, "ANTFLEET_KAFKA_TLS=true"),
        ({"kafka_tls": True, "kafka_key_file": __file__}, "ANTFLEET_KAFKA_CERT_FILE"),
        ({"redis": f"http://:{SECRET}@cache"}, "redis://"),
        ({"redis": f"redis://:{SECRET}/x@cache:6379/0"}, "percent-encode"),
        ({"redis": f"redis://:12/{SECRET}@cache"}, "percent-encode"),
        ({"redis": f"redis://:{SECRET}@cache", "redis_ca_file": __file__}, "rediss://"),
    ],
)
def test_a_half_made_setting_is_refused_without_showing_a_secret(settings, complaint):
    with pytest.raises(ValidationError, match=complaint) as refusal:
        Settings(**settings)
    assert SECRET not in str(refusal.value)


def test_printed_settings_show_no_secret():
    settings = Settings(
        redis=f"redis://:{SECRET}@cache",
        tokens=f"{SECRET}:read",
        kafka_sasl_mechanism="PLAIN",
        kafka_username="antfleet",
        kafka_password=SECRET,
    )
    assert SECRET not in repr(settings)
