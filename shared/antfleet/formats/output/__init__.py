"""A planned day as JSON, CSV, GeoJSON or a picture. It may use `instances` and `json`."""
