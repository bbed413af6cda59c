"""Given a price for each monomer, the polymers that come under a ceiling."""
