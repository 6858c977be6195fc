"""Measurements of antfleet beside its peers and the published results."""
