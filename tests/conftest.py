from hypothesis import HealthCheck, settings

# The deadline and `too_slow` would fail a test for the machine's speed. A test may use one folder throughout.
settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
    database=None,
    max_examples=60,
)
settings.load_profile("quick")
