"""The TSO-DSO flexibility market, from the register to the verification of delivery."""
