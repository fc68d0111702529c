"""Scenarios that plan PrEP. The PrEP list is chosen here, and the rest goes on with it fixed."""
