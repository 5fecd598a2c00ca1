"""A population's large packed chains go from actor to actor through Ray's object store.

A *parcel* is such a chain, of which the driver has only a reference. It is one of the values that
an actor's call returns, and so belongs to the driver and outlives the actor; what an actor `put`
would not. It is still lost with its node.
"""

from collections.abc import Sequence

from fairtt.search.population import Packed
from fairtt.sweeps.messages import Order, Reference, Report

LARGE_BYTES = 100 * 1024  # Ray sends a smaller value to the caller in any case


class ParcelLostError(Exception):
    """A parcel cannot be fetched."""


def detach(report: Report, legs: int) -> list[bytes | None]:
    """On the actor: takes the large chains out of the report. Returns an entry for each leg."""
    parcels: list[bytes | None] = [None] * legs
    for index, arrival in enumerate(report.arrivals):
        if len(arrival.packed) > LARGE_BYTES:
            parcels[index] = arrival.packed
            report.arrivals[index] = arrival._replace(packed=None)
    return parcels


def attach(report: Report, parcels: Sequence[Reference]) -> None:
    """On the driver: puts references in the place of what `detach` took out."""
    for index, arrival in enumerate(report.arrivals):
        if arrival.packed is None:
            report.arrivals[index] = arrival._replace(packed=parcels[index])


def with_chains(order: Order) -> Order:
    """The order with the chains themselves in the place of references."""
    chains = fetch([leg.packed for leg in order.legs])
    legs = (leg._replace(packed=chain) for leg, chain in zip(order.legs, chains, strict=True))
    resumed = zip(order.resumed, fetch(list(order.resumed.values())), strict=True)
    return order._replace(legs=tuple(legs), resumed=dict(resumed))


def fetch(chains: list[Packed], seconds: float | None = None) -> list[bytes]:
    """All as bytes. A parcel that has not come within `seconds` counts as lost."""
    references = list({chain for chain in chains if not isinstance(chain, bytes)})
    if not references:
        return chains
    import ray  # not before `runtime` has set it up

    try:
        fetched = dict(zip(references, ray.get(references, timeout=seconds), strict=True))
    except ray.exceptions.RayError as error:
        raise ParcelLostError(f"a chain was lost: {type(error).__name__}") from None
    return [chain if isinstance(chain, bytes) else fetched[chain] for chain in chains]
