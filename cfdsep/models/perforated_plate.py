"""The pressure loss of a perforated plate."""


def loss_coefficient(open_fraction: float) -> float:
    """Idelchik's ζ = Δp/(ρ U²/2) = (1 - f + 0.707 sqrt(1 - f))²/f², on the approach velocity.

    For a thin plate with sharp edges, normal approach and turbulent flow in the holes. A plate that
    is 40 % open gives 8.23.
    """
    closed = 1 - open_fraction
    return (closed + 0.707 * closed**0.5) ** 2 / open_fraction**2
