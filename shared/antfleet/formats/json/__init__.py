"""The messages as JSON: parsing, conversion and schemas. It uses no other part of `formats`."""
