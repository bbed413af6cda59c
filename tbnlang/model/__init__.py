"""Sites, monomers, networks, configurations, conditions and answers. Immutable, and imports nothing else here."""
