"""Region maps: how a method fares over all rates, on the plane λ + μ₁ + μ₂ = 1."""
