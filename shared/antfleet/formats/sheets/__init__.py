"""Orders from spreadsheets, as people export and type them."""
