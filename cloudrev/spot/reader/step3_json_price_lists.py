"""The three JSON price lists that are not made of records, rewritten as records."""

from collections.abc import Iterator
from typing import Any

from ..problems import warn

SOUND_LIBCLOUD = "1635099165"  # the "updated" stamp of the copy that aws-2022 pins

Listing = tuple[str, str, str, Any]  # an instance type, a region, an operating system and a price


def as_records(value: Any) -> Any:
    """The records of such a list. Any other value stays as it is."""
    try:
        listings = list(_listings(value))
    except (AttributeError, KeyError, TypeError):
        return value
    records = [
        {"type": instance_type, "region": region, "os": system, "on_demand": price}
        for instance_type, region, system, price in listings
        if price
    ]
    return records or value


def _listings(value: Any) -> Iterator[Listing]:
    if isinstance(value, list):
        yield from _from_ec2instances(value)
    elif "compute" in value:
        yield from _from_libcloud(value)
    elif all(
        "." in instance_type and isinstance(price, str | None) for instance_type, price in value.items()
    ):
        yield from ((instance_type, "", "", price) for instance_type, price in value.items())


def _from_ec2instances(instances: list[Any]) -> Iterator[Listing]:
    """Besides operating systems, a region may list surcharges, which have no on-demand price."""
    for instance in instances:
        for region, by_system in instance["pricing"].items():
            for system, cost in by_system.items():
                price = cost.get("ondemand") if isinstance(cost, dict) else cost
                yield instance["instance_type"], region, system, price


def _from_libcloud(pricing: dict[str, Any]) -> Iterator[Listing]:
    """Its Windows table is left out, since that has held several times the real prices."""
    for instance_type, by_region in pricing["compute"]["ec2_linux"].items():
        for region, price in by_region.items():
            yield instance_type, region, "linux", price
    if pricing.get("updated") != SOUND_LIBCLOUD:
        warn("The price list is Apache Libcloud's, whose prices can be 25% off. Use another list.")
