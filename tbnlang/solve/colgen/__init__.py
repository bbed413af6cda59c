"""Column generation: master LPs, their duals, and the pricers that find the polymers under a reduced cost."""
